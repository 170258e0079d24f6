import type { ModelProfile } from '../../catalog/profile.js';
import type { Content } from '../../core/conversation.js';
import type { MediaPart, PartReport } from '../../core/media.js';
import { kindOfMime } from '../../core/mime.js';
import { estimateTextTokens } from '../../core/text-tokens.js';
import type { Warnings } from '../../core/warnings.js';
import { fileTokens } from '../plan/tokens.js';
import { fitHints } from './hints.js';
import type { FileItem, Item, Parcel } from './parcel.js';

/** The parts that stand in the conversation where the attachment was. */
export function contentOf(parcel: Parcel, profile: ModelProfile, warnings: Warnings): Content[] {
  const { param, filename, cache, native } = parcel.attachment;
  const mediaPart = ({ mime, delivery }: FileItem): MediaPart => {
    const kind = kindOfMime(mime);
    const hints = fitHints(parcel.hints, kind, profile, warnings);
    const isOriginalType = mime === parcel.subject?.facts.mime;
    return { type: 'media', param, kind, mime, delivery, hints, ...(isOriginalType && { filename, native }) };
  };

  const parts: Content[] = [];
  for (const item of framed(parcel)) {
    const last = parts.at(-1);
    if (item.type === 'file') parts.push(mediaPart(item));
    else if (last?.type === 'text') last.text += `\n${item.text}`;
    else parts.push({ type: 'text', text: item.text });
  }
  const last = parts.at(-1);
  if (last) last.cache = cache;
  return parts;
}

/** Text that came from a file is marked off from the caller's own words. */
function framed({ items, attachment: { filename }, isPlaceholder }: Parcel): Item[] {
  if (items[0]?.type !== 'text' || isPlaceholder) return items;
  const name = filename ? ` name=${JSON.stringify(filename.slice(0, 255))}` : '';
  return [{ type: 'text', text: `<file${name}>` }, ...items, { type: 'text', text: '</file>' }];
}

export function reportOf(parcel: Parcel, profile: ModelProfile): PartReport {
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
      return { mime, bytes: delivery.via === 'inline' ? delivery.payload.size : undefined, width, height };
    }),
    tokens: items.reduce((sum, item) => sum + tokensOf(item), 0),
    cache,
  };
}
