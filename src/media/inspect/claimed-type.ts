import type { Labels } from '../formats/labels.js';
import { canonicalType } from '../formats/lookup.js';

/** What a file claims to be, before anything of it is read. */
export function claimedType({ declaredKind, declaredType, filename }: Labels): string | undefined {
  const mime = canonicalType(declaredType) ?? canonicalType(filename?.slice(filename.lastIndexOf('.') + 1));
  return mime === 'audio/webm' && declaredKind !== 'audio' && !declaredType?.startsWith('audio/') ? 'video/webm' : mime;
}

/** What to assume of a file when only the kind of its part is known. */
export const STAND_IN_TYPES = {
  image: 'image/jpeg',
  audio: 'audio/mpeg',
  video: 'video/mp4',
  document: 'application/pdf',
};
