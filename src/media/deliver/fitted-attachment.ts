import type { Attachment, Delivery, PartReport, Step, ViewingHints } from '../../core/media.js';
import { BytesPayload, base64Length, type Payload } from '../../core/payload.js';
import type { InspectedFile } from '../inspect/inspected-file.js';
import type { FilePiece, Piece, TextPiece } from '../run/piece.js';

/** The JSON around one piece, and a note on its size. */
const PIECE_OVERHEAD_BYTES = 512;

export interface OutgoingFile extends Omit<FilePiece, 'bytes'> {
  delivery: Delivery;
  /** What the gateway has to upload before `delivery` is real. */
  toUpload?: Payload;
}

export interface OutgoingText extends TextPiece {
  /** The gateway's own words, with nothing of the file in them. */
  isNote?: boolean;
  /** For a stand-in, the tokens that the real text is expected to have. */
  tokens?: number;
}

/**
 * A `Piece` on its way to the provider. A converter's piece holds a file's bytes, so that it can be cached; this holds
 * the way the file travels instead, which may be a slice of the request, a link or an upload.
 */
export type OutgoingPiece = OutgoingText | OutgoingFile;

/** All that the model gets for one attachment, while the request is being fitted. */
export interface FittedAttachment {
  attachment: Attachment;
  /** Absent when the attachment could not be read. */
  inspected?: InspectedFile;
  pieces: OutgoingPiece[];
  steps: Step[];
  hints: ViewingHints;
  cache?: PartReport['cache'];
  isPlaceholder?: boolean;
}

/** A copy that can be changed without changing the original. */
export function copyOf(fitted: FittedAttachment): FittedAttachment {
  return { ...fitted, pieces: fitted.pieces.map((piece) => ({ ...piece })), steps: [...fitted.steps] };
}

export function toOutgoing(piece: Piece): OutgoingPiece {
  if (piece.type === 'text') return piece;
  const { bytes, ...file } = piece;
  return { ...file, delivery: { via: 'inline', payload: new BytesPayload(bytes) } };
}

export function inlineBytes({ delivery }: OutgoingFile): number {
  return delivery.via === 'inline' ? delivery.payload.size : 0;
}

/** Notes the steps of some work on the attachment. One that was done to several of its pictures is listed once. */
export function addSteps(fitted: FittedAttachment, steps: Step[], cache?: FittedAttachment['cache']): void {
  for (const step of steps) {
    if (!fitted.steps.some(({ action, reason }) => action === step.action && reason === step.reason))
      fitted.steps.push(step);
  }
  if (fitted.cache !== 'miss') fitted.cache = cache ?? fitted.cache;
}

/** Adds the planner's reason to the first of a converter's steps. */
export function because(steps: Step[], why: string | undefined): Step[] {
  const [first, ...rest] = steps;
  return first && why ? [{ ...first, reason: `${first.reason}, because ${why}` }, ...rest] : steps;
}

/** What an attachment adds to the JSON body. Text grows a little when it is escaped. */
export function encodedBytesOf({ pieces }: FittedAttachment): number {
  const bytesOf = (piece: OutgoingPiece): number =>
    piece.type === 'text' ? Buffer.byteLength(piece.text) * 1.1 : base64Length(inlineBytes(piece));
  return pieces.reduce((sum, piece) => sum + bytesOf(piece) + PIECE_OVERHEAD_BYTES, 0);
}
