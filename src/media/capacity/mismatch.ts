import { takesType } from '../../catalog/modalities.js';
import type { ModelProfile } from '../../catalog/profile.js';
import type { MediaKind } from '../../core/media.js';
import { extensionOf } from '../../core/mime.js';
import { formatBytes } from '../../core/units.js';

/** Why a model does not take a file as it is. `reason` reads on from "because". */
export interface Mismatch {
  code: 'unsupported_media' | 'media_too_large' | 'invalid_request';
  reason: string;
}

export const unsupported = (reason: string): Mismatch => ({ code: 'unsupported_media', reason });
export const tooLarge = (reason: string): Mismatch => ({ code: 'media_too_large', reason });

export function maxBytesOf(profile: ModelProfile, kind: MediaKind, mime: string): number {
  return (kind === 'document' ? profile.document.maxBytesByType[mime] : undefined) ?? profile[kind].maxBytes;
}

/** Why a file's type or size rules it out, if it does. Its format checks the rest. */
export function mismatchOf(
  { facts, extension }: { facts: { mime: string; bytes: number }; extension: string },
  kind: MediaKind,
  profile: ModelProfile,
): Mismatch | undefined {
  if (!takesType(profile, facts.mime)) {
    const taken = profile[kind].types.filter((mime) => takesType(profile, mime)).map(extensionOf);
    if (taken.length === 0)
      return unsupported(`the model takes no ${kind === 'image' || kind === 'document' ? `${kind}s` : kind}`);
    return unsupported(`the model takes ${taken.join(', ')}, and not ${extension}`);
  }
  const maxBytes = maxBytesOf(profile, kind, facts.mime);
  if (facts.bytes > maxBytes)
    return tooLarge(`it is ${formatBytes(facts.bytes)}, and the model takes ${formatBytes(maxBytes)}`);
  return undefined;
}
