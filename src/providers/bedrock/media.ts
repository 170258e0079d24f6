import type { ModelProfile } from '../../catalog/profile.js';
import type { TextPart } from '../../core/conversation.js';
import type { MediaPart } from '../../core/media.js';
import { extensionOf } from '../../core/mime.js';
import { base64Of } from '../../core/spliced-json.js';
import type { TextDocument } from './citable-documents.js';

/** The formats that are not named for their usual extension. */
const FORMATS: Readonly<Record<string, string>> = { jpg: 'jpeg', '3gp': 'three_gp' };
/** Leaves room for a number within the 200 characters that a name may have. */
const MAX_NAME_LENGTH = 180;
/** A title is repeated in every citation of its document. */
const MAX_TITLE_LENGTH = 500;

export function needsCitations(part: MediaPart, profile: ModelProfile): boolean {
  return part.mime === 'application/pdf' && profile.document.visionNeedsCitations;
}

/** Spells the media of one request, which has to be given in order. */
export class MediaBlocks {
  /** The caller's titles, by the names of the documents so far. */
  readonly titles = new Map<string, string | undefined>();

  constructor(
    private readonly profile: ModelProfile,
    /** The text documents that go as documents, so that the model can cite them. */
    private readonly citable: ReadonlyMap<TextPart, TextDocument> = new Map(),
  ) {}

  encode(part: MediaPart): object {
    const extension = extensionOf(part.mime);
    const block = { format: FORMATS[extension] ?? extension, source: encodeSource(part) };
    if (part.kind !== 'document') return { [part.kind]: block };
    const citations = needsCitations(part, this.profile) ? { enabled: true } : undefined;
    return { document: { ...block, name: this.nextName(part.filename), citations } };
  }

  encodeText(part: TextPart): object {
    const cited = this.citable.get(part);
    if (!cited) return { text: part.text };
    const { text, title, context } = cited;
    const name = this.nextName(title);
    return { document: { format: 'txt', source: { text }, name, context, citations: { enabled: true } } };
  }

  /** Names must be unique. Numbering by position does that without a later turn renaming an earlier document. */
  private nextName(title: string | undefined): string {
    const name = `${plainName(title)} (${this.titles.size + 1})`;
    this.titles.set(name, title?.slice(0, MAX_TITLE_LENGTH));
    return name;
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
