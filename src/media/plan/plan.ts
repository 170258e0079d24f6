import type { ModelProfile } from '../../catalog/profile.js';
import type { MediaKind } from '../../core/media.js';
import { base64Length } from '../../core/payload.js';
import { formatBytes } from '../../core/units.js';
import { mediaKindOf, type Subject } from '../subject.js';
import { type Misfit, misfitOf, tooLarge, unsupported } from './misfit.js';

export type PartPlan = { action: 'pass'; kind: MediaKind } | { action: 'text' } | { action: 'refuse'; misfit: Misfit };

/** Decides what becomes of each part. Pure. `textBytes` is the size of the rest of the request. */
export function plan(subjects: readonly Subject[], profile: ModelProfile, textBytes: number): PartPlan[] {
  const counts = { image: 0, audio: 0, video: 0, document: 0, youtube: 0 };
  const bytes = { image: 0, audio: 0, video: 0, document: 0, request: textBytes };
  let pages = 0;
  const { many } = profile.image;
  const crowd = subjects.filter(({ facts }) => {
    const kind = mediaKindOf(facts);
    return kind === 'image' || (kind === 'document' && many?.countsDocuments);
  }).length;

  const overLimit = ({ facts }: Subject, kind: MediaKind): Misfit | undefined => {
    const limits = profile[kind];
    if (++counts[kind] > limits.maxCount)
      return tooLarge(`the model takes ${limits.maxCount} ${kind} files in a request`);
    if (facts.kind === 'link') {
      if (facts.via !== 'youtube' || ++counts.youtube <= profile.delivery.youtube) return undefined;
      return unsupported(`the model takes ${profile.delivery.youtube || 'no'} YouTube links in a request`);
    }
    bytes[kind] += facts.bytes;
    bytes.request += base64Length(facts.bytes);
    pages += facts.kind === 'pdf' ? facts.pages : 0;
    if (bytes[kind] > limits.maxTotalBytes)
      return tooLarge(`the model takes ${formatBytes(limits.maxTotalBytes)} of such files`);
    if (bytes.request > profile.delivery.maxRequestBytes) {
      return tooLarge(`the model takes requests of ${formatBytes(profile.delivery.maxRequestBytes)}`);
    }
    if (pages > profile.document.maxPages)
      return tooLarge(`the model takes ${profile.document.maxPages} pages in a request`);
    if (facts.kind === 'image' && many && crowd > many.count && Math.max(facts.width, facts.height) > many.maxSide) {
      return tooLarge(`with more than ${many.count} images the model takes ${many.maxSide} px a side`);
    }
    return undefined;
  };

  return subjects.map((subject): PartPlan => {
    const { facts } = subject;
    if (facts.kind === 'text') return { action: 'text' };
    const kind = mediaKindOf(facts);
    if (!kind) return { action: 'refuse', misfit: unsupported('no model reads files of this type') };
    const misfit = (facts.kind === 'link' ? undefined : misfitOf(facts, kind, profile)) ?? overLimit(subject, kind);
    return misfit ? { action: 'refuse', misfit } : { action: 'pass', kind };
  });
}
