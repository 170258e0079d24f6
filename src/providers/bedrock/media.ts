import type { ModelProfile } from '../../catalog/profile.js';
import type { MediaPart } from '../../core/media.js';
import { extensionOf } from '../../core/mime.js';
import { base64Of } from '../../core/spliced-json.js';

/** The formats that are not named for their usual extension. */
const FORMATS: Readonly<Record<string, string>> = { jpg: 'jpeg', '3gp': 'three_gp' };
/** Leaves room for a number within the 200 characters that a name may have. */
const MAX_NAME_LENGTH = 180;

export function needsCitations(part: MediaPart, profile: ModelProfile): boolean {
  return part.mime === 'application/pdf' && profile.document.visionNeedsCitations;
}

/** Spells the media of one request, which has to be given in order. */
export class MediaBlocks {
  private documents = 0;

  constructor(private readonly profile: ModelProfile) {}

  encode(part: MediaPart): object {
    const extension = extensionOf(part.mime);
    const block = { format: FORMATS[extension] ?? extension, source: encodeSource(part) };
    if (part.kind !== 'document') return { [part.kind]: block };
    // Names must be unique. Numbering by position does that without a later turn renaming an earlier document.
    const name = `${plainName(part.filename)} (${++this.documents})`;
    const citations = needsCitations(part, this.profile) ? { enabled: true } : undefined;
    return { document: { ...block, name, citations } };
  }
}

function encodeSource({ delivery }: MediaPart): object {
  if (delivery.via === 'inline') return { bytes: base64Of(delivery.payload) };
  // Bedrock has no file store of its own, so an upload is a copy in S3.
  return { s3Location: { uri: delivery.via === 'upload' ? delivery.id : delivery.uri } };
}

/** A name may hold only ASCII letters, digits, hyphens, brackets and single spaces. */
function plainName(filename = ''): string {
  const name = filename
    .slice(0, 4 * MAX_NAME_LENGTH)
    .replace(/\.\w{1,5}$/, '')
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/[^A-Za-z0-9()[\]-]+/g, ' ');
  return name.slice(0, MAX_NAME_LENGTH).trim() || 'Document';
}
