import { isObject, type JsonObject } from '../core/json.js';
import type { Attachment, MediaKind } from '../core/media.js';
import { BytesPayload } from '../core/payload.js';
import { stringAt } from './fields.js';
import { decodeAttachment } from './media-fields.js';

/** Each spelling of a media part: the field that holds the file, and what kind of file the spelling suggests. */
const SPELLINGS = new Map<unknown, { field: string; kind?: MediaKind }>([
  ['image_url', { field: 'image_url', kind: 'image' }],
  ['input_image', { field: 'image_url', kind: 'image' }],
  ['computer_screenshot', { field: 'image_url', kind: 'image' }],
  ['input_audio', { field: 'input_audio', kind: 'audio' }],
  ['audio_url', { field: 'audio_url', kind: 'audio' }],
  ['video_url', { field: 'video_url', kind: 'video' }],
  ['input_video', { field: 'video_url', kind: 'video' }],
  ['document_url', { field: 'document_url' }],
  ['file', { field: 'file' }],
  ['input_file', { field: 'file' }],
  // Anthropic's blocks have a `source`. LangChain's and MCP's, under the same types, have the file beside the type.
  ['image', { field: 'source', kind: 'image' }],
  ['audio', { field: 'source', kind: 'audio' }],
  ['video', { field: 'source', kind: 'video' }],
  ['document', { field: 'source' }],
]);

/** Reads a media part of any door, and gives the fields that describe its file. Undefined for a part of another type. */
export function decodeMediaPart(
  part: JsonObject,
  param: string,
): { attachment: Attachment; file: JsonObject } | undefined {
  const spelling = SPELLINGS.get(part.type);
  if (!spelling) return undefined;
  const holder = part[spelling.field] ?? part.image_url ?? part.input_audio ?? part.audio_url ?? part.video_url;
  // The file is an object, a bare string, or spread over the part itself.
  const file: JsonObject = isObject(holder) ? { ...part, ...holder } : { ...part, url: holder ?? part.url };
  file.mime_type ??= file.media_type ?? file.mimeType ?? file.mediaType;
  file.filename ??= part.title;
  const attachment = decodeAttachment({ data: file.base64, ...file }, param, spelling.kind);
  if (spelling.field === 'source' && file.type === 'text') {
    const payload = new BytesPayload(Buffer.from(stringAt(file.data, `${param}.source.data`)));
    attachment.source = { type: 'payload', payload };
  }
  return { attachment, file };
}
