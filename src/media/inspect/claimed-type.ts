import { isCanonicalMime, mimeOfExtension } from '../../core/mime.js';
import type { Labels } from '../formats/facts.js';

/** Other names that people and servers use for our canonical types and extensions. */
const SYNONYMS = new Map([
  ['image/jpg', 'image/jpeg'],
  ['image/heif', 'image/heic'],
  ['audio/mp3', 'audio/mpeg'],
  ['audio/x-wav', 'audio/wav'],
  ['audio/wave', 'audio/wav'],
  ['audio/m4a', 'audio/mp4'],
  ['audio/x-m4a', 'audio/mp4'],
  ['video/mov', 'video/quicktime'],
  ['jpeg', 'image/jpeg'],
  ['tif', 'image/tiff'],
  ['opus', 'audio/ogg'],
  ['mpeg', 'video/mpeg'],
]);

/** The canonical type that a label or an extension stands for, if any. */
export function canonicalType(label: string | undefined): string | undefined {
  const name = label?.split(';', 1)[0]?.trim().toLowerCase() ?? '';
  return isCanonicalMime(name) ? name : (SYNONYMS.get(name) ?? mimeOfExtension(name));
}

/** What a file claims to be, before anything of it is read. */
export function claimedType({ declaredKind, declaredType, filename }: Labels): string | undefined {
  const mime = canonicalType(declaredType) ?? canonicalType(filename?.slice(filename.lastIndexOf('.') + 1));
  return mime === 'audio/webm' && declaredKind !== 'audio' && !declaredType?.startsWith('audio/') ? 'video/webm' : mime;
}
