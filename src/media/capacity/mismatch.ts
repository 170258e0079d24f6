import { takesType } from '../../catalog/modalities.js';
import type { ModelProfile } from '../../catalog/profile.js';
import type { MediaKind } from '../../core/media.js';
import { extensionOf } from '../../core/mime.js';
import { formatBytes, formatClock } from '../../core/units.js';
import type { Facts, ImageFacts, PdfFacts } from '../formats/facts.js';

/** Why a model does not take a file as it is. `reason` reads on from "because". */
export interface Mismatch {
  code: 'unsupported_media' | 'media_too_large';
  reason: string;
}

export const unsupported = (reason: string): Mismatch => ({ code: 'unsupported_media', reason });
export const tooLarge = (reason: string): Mismatch => ({ code: 'media_too_large', reason });

export function maxBytesOf(profile: ModelProfile, kind: MediaKind, mime: string): number {
  return (kind === 'document' ? profile.document.maxBytesByType[mime] : undefined) ?? profile[kind].maxBytes;
}

/** What is wrong with one file taken alone, if anything. */
export function mismatchOf(facts: Facts, kind: MediaKind, profile: ModelProfile): Mismatch | undefined {
  if (!takesType(profile, facts.mime)) {
    const taken = profile[kind].types.filter((mime) => takesType(profile, mime)).map(extensionOf);
    if (taken.length === 0)
      return unsupported(`the model takes no ${kind === 'image' || kind === 'document' ? `${kind}s` : kind}`);
    return unsupported(`the model takes ${taken.join(', ')}, and not ${extensionOf(facts.mime)}`);
  }
  const maxBytes = maxBytesOf(profile, kind, facts.mime);
  if (facts.bytes > maxBytes)
    return tooLarge(`it is ${formatBytes(facts.bytes)}, and the model takes ${formatBytes(maxBytes)}`);
  if (facts.kind === 'image') return imageMismatch(facts, profile.image);
  if (facts.kind === 'pdf') return pdfMismatch(facts, profile.document);
  if (facts.kind !== 'audio' && facts.kind !== 'video') return undefined;
  const { maxSeconds } = profile[facts.kind];
  if (!facts.seconds || facts.seconds <= maxSeconds) return undefined;
  return tooLarge(`it runs ${formatClock(facts.seconds)}, and the model takes ${formatClock(maxSeconds)}`);
}

function imageMismatch({ width, height, animated }: ImageFacts, limits: ModelProfile['image']): Mismatch | undefined {
  const size = `it is ${width}x${height}`;
  if (animated && !limits.animated) return unsupported('the model takes no animation');
  if (Math.max(width, height) > limits.maxSide)
    return tooLarge(`${size}, and the model takes ${limits.maxSide} px a side`);
  if (width * height > limits.maxPixels) {
    return tooLarge(`${size}, and the model takes ${(limits.maxPixels / 1e6).toFixed(1)} megapixels`);
  }
  if (Math.min(width, height) < limits.minSide || width * height < limits.minPixels) {
    return unsupported(`${size}, and the model needs ${limits.minSide} px a side and ${limits.minPixels} px in all`);
  }
  return undefined;
}

function pdfMismatch({ encrypted, filters, pages }: PdfFacts, limits: ModelProfile['document']): Mismatch | undefined {
  if (encrypted && !limits.encrypted) return unsupported('it is encrypted, which the model refuses');
  const refused = filters.find((filter) => limits.refusedFilters.includes(filter));
  if (refused) return unsupported(`its pictures use ${refused}, which the model cannot read`);
  return pages > limits.maxPages
    ? tooLarge(`it has ${pages} pages, and the model takes ${limits.maxPages}`)
    : undefined;
}
