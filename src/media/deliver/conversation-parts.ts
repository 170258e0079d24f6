import type { ModelProfile } from '../../catalog/profile.js';
import type { Content } from '../../core/conversation.js';
import type { MediaPart, PartReport, Step } from '../../core/media.js';
import { kindOfMime } from '../../core/mime.js';
import type { Payload } from '../../core/payload.js';
import { estimateTextTokens } from '../../core/text-tokens.js';
import type { Warnings } from '../../core/warnings.js';
import { escapeClosingTags, quoteName } from '../../core/wrapper-text.js';
import { fileTokens } from '../plan/tokens.js';
import type { FileItem, Item, Parcel } from './fitted-attachment.js';
import { fitHints } from './hints.js';

/** A part whose delivery waits for a copy at the provider. */
export interface PendingUpload {
  part: MediaPart;
  payload: Payload;
  /** The caller's file, of which `payload` may be a conversion. */
  origin: Payload;
  isStored: boolean;
  report: PartReport;
}

export interface Unpacked {
  /** What stands in the conversation where the attachment was. */
  parts: Content[];
  report: PartReport;
  uploads: PendingUpload[];
}

const ESCAPE_STEP: Step = {
  action: 'escape',
  reason: 'the text holds a tag that would end its wrapper, so a backslash was put inside that tag',
};

export function unpack(parcel: Parcel, profile: ModelProfile, warnings: Warnings): Unpacked {
  const report = reportOf(parcel, profile);
  const uploads: PendingUpload[] = [];
  const { param, filename, cache, native, source } = parcel.attachment;
  const mediaPart = ({ mime, delivery, toUpload: payload }: FileItem): MediaPart => {
    const kind = kindOfMime(mime);
    const hints = fitHints(parcel.hints, kind, profile, warnings);
    const isOriginalType = mime === parcel.subject?.facts.mime;
    const part: MediaPart = {
      type: 'media',
      param,
      kind,
      mime,
      delivery,
      hints,
      ...(isOriginalType && { filename, native }),
    };
    if (payload)
      uploads.push({
        part,
        payload,
        origin: parcel.subject?.payload ?? payload,
        isStored: source.type === 'file',
        report,
      });
    return part;
  };

  const parts: Content[] = [];
  const { items, isEscaped } = withoutClosingTags(parcel);
  if (isEscaped) report.steps = [...report.steps, ESCAPE_STEP];
  for (const item of framed({ ...parcel, items })) {
    const last = parts.at(-1);
    if (item.type === 'file') parts.push(mediaPart(item));
    else if (last?.type === 'text') last.text += `\n${item.text}`;
    else parts.push({ type: 'text', text: item.text });
  }
  const last = parts.at(-1);
  if (last) last.cache = cache;
  return { parts, report, uploads };
}

/** Neighbouring texts are joined first, since a tag could start in one and end in the next. */
function withoutClosingTags(parcel: Parcel): { items: Item[]; isEscaped: boolean } {
  const items: Item[] = [];
  for (const item of parcel.items) {
    const last = items.at(-1);
    if (item.type === 'text' && last?.type === 'text') last.text += `\n${item.text}`;
    else items.push({ ...item });
  }
  const { enclosingTag } = parcel.attachment;
  let isEscaped = false;
  for (const item of items) {
    if (item.type !== 'text') continue;
    const escaped = escapeClosingTags(item.text, enclosingTag ? ['file', enclosingTag] : ['file']);
    isEscaped ||= escaped.length > item.text.length;
    item.text = escaped;
  }
  return { items, isEscaped };
}

/** Text that came from a file is marked off from the caller's own words. */
function framed({ items, attachment: { filename }, isPlaceholder }: Parcel): Item[] {
  if (items[0]?.type !== 'text' || isPlaceholder) return items;
  const name = filename ? ` name=${quoteName(filename.slice(0, 255))}` : '';
  return [{ type: 'text', text: `<file${name}>` }, ...items, { type: 'text', text: '</file>' }];
}

function reportOf(parcel: Parcel, profile: ModelProfile): PartReport {
  const { attachment, subject, items, steps, hints, cache } = parcel;
  const facts = subject?.facts;
  const tokensOf = (item: Item): number =>
    item.type === 'text' ? (item.tokens ?? estimateTextTokens(item.text)) : fileTokens(item, hints, profile);
  return {
    param: attachment.param,
    detected:
      !facts || facts.kind === 'link'
        ? { mime: facts?.mime ?? 'unknown' }
        : { ...facts, sha256: subject.payload?.knownSha256 },
    steps,
    delivery: parcel.isPlaceholder
      ? 'placeholder'
      : (items.find((item) => item.type === 'file')?.delivery.via ?? 'text'),
    outputs: items.map((item) => {
      if (item.type === 'text') return { mime: 'text/plain', bytes: Buffer.byteLength(item.text) };
      const { mime, width, height, delivery } = item;
      return { mime, bytes: delivery.via === 'inline' ? delivery.payload.size : item.toUpload?.size, width, height };
    }),
    tokens: items.reduce((sum, item) => sum + tokensOf(item), 0),
    cache,
  };
}
