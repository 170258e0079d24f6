import type { Attachment, Delivery, PartReport, Step, ViewingHints } from '../../core/media.js';
import { BytesPayload, base64Length, type Payload } from '../../core/payload.js';
import type { Subject } from '../inspect/inspected-file.js';
import type { FilePiece, Piece, TextPiece } from '../run/piece.js';

/** The JSON around one item. */
const ITEM_OVERHEAD_BYTES = 256;

export interface FileItem extends Omit<FilePiece, 'bytes'> {
  delivery: Delivery;
  /** What the gateway has to upload before `delivery` is real. */
  toUpload?: Payload;
}

export interface TextItem extends TextPiece {
  /** For a stand-in, the tokens that the real text is expected to have. */
  tokens?: number;
}

export type Item = TextItem | FileItem;

/** All that the model gets for one attachment, while the request is being fitted. */
export interface Parcel {
  attachment: Attachment;
  /** Absent when the attachment could not be read. */
  subject?: Subject;
  items: Item[];
  steps: Step[];
  hints: ViewingHints;
  cache?: PartReport['cache'];
  isPlaceholder?: boolean;
}

/** One that can be changed without changing the original. */
export function copyOf(parcel: Parcel): Parcel {
  return { ...parcel, items: parcel.items.map((item) => ({ ...item })), steps: [...parcel.steps] };
}

export function itemOf(piece: Piece): Item {
  if (piece.type === 'text') return piece;
  const { bytes, ...file } = piece;
  return { ...file, delivery: { via: 'inline', payload: new BytesPayload(bytes) } };
}

export function inlineBytes({ delivery }: FileItem): number {
  return delivery.via === 'inline' ? delivery.payload.size : 0;
}

/** Notes the steps of some work on the parcel. One that was done to several of its pictures is listed once. */
export function addSteps(parcel: Parcel, steps: Step[], cache?: Parcel['cache']): void {
  for (const step of steps) {
    if (!parcel.steps.some(({ action, reason }) => action === step.action && reason === step.reason))
      parcel.steps.push(step);
  }
  if (parcel.cache !== 'miss') parcel.cache = cache ?? parcel.cache;
}

/** Adds the planner's reason to the first of a converter's steps. */
export function because(steps: Step[], why: string | undefined): Step[] {
  const [first, ...rest] = steps;
  return first && why ? [{ ...first, reason: `${first.reason}, because ${why}` }, ...rest] : steps;
}

/** What a parcel adds to the JSON body. Text grows a little when it is escaped. */
export function weightOf({ items }: Parcel): number {
  const weigh = (item: Item): number =>
    item.type === 'text' ? Buffer.byteLength(item.text) * 1.1 : base64Length(inlineBytes(item));
  return items.reduce((sum, item) => sum + weigh(item) + ITEM_OVERHEAD_BYTES, 0);
}
