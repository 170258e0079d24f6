import type { Content } from '../../core/conversation.js';
import { invalidRequest } from '../../core/errors.js';
import { isObject, type JsonObject } from '../../core/json.js';
import type { Attachment, MediaKind } from '../../core/media.js';
import { cacheMark, listAt, objectAt, quoted, stringAt, unmodelled } from '../fields.js';
import { decodeAttachment } from '../media-fields.js';
import { refuseProviderFileIds } from '../provider-ids.js';

/** Each spelling of a media part: the field that holds the file, and what kind of file the spelling suggests. */
const SPELLINGS = new Map<unknown, { field: string; kind?: MediaKind }>([
  ['image_url', { field: 'image_url', kind: 'image' }],
  ['input_image', { field: 'image_url', kind: 'image' }],
  ['input_audio', { field: 'input_audio', kind: 'audio' }],
  ['audio_url', { field: 'audio_url', kind: 'audio' }],
  ['video_url', { field: 'video_url', kind: 'video' }],
  ['input_video', { field: 'video_url', kind: 'video' }],
  ['document_url', { field: 'document_url' }],
  ['file', { field: 'file' }],
  ['input_file', { field: 'file' }],
]);

export function decodeContent(content: unknown, param: string): Content<Attachment>[] {
  if (typeof content === 'string') return [{ type: 'text', text: content }];
  if (content != null && !Array.isArray(content)) throw invalidRequest(param, 'must be a string or an array of parts.');
  return listAt(content, param).map((part, index) => decodePart(part, `${param}[${index}]`));
}

function decodePart(value: unknown, param: string): Content<Attachment> {
  if (typeof value === 'string') return { type: 'text', text: value };
  const { type, cache_control: cacheControl, ...fields } = objectAt(value, param);
  const cache = cacheMark(cacheControl);

  if (type === 'text' || type === 'input_text' || type === 'refusal') {
    const { text, refusal, ...rest } = fields;
    refuseProviderFileIds(rest, param);
    return { type: 'text', text: stringAt(text ?? refusal, `${param}.text`), cache, native: unmodelled(rest) };
  }
  const spelling = SPELLINGS.get(type);
  if (!spelling) {
    const known = 'text, image_url, file, input_audio, video_url, audio_url or document_url';
    throw invalidRequest(param, `has the type ${quoted(type)}, which is not known. Use ${known}.`);
  }
  const { [spelling.field]: holder, ...beside } = fields;
  // The file is an object, a bare string, or spread over the part itself.
  const file: JsonObject = isObject(holder) ? { ...beside, ...holder } : { ...beside, url: holder };
  return {
    ...decodeAttachment(file, param, spelling.kind),
    cache,
    native: unmodelled({ prompt_cache_breakpoint: beside.prompt_cache_breakpoint ?? null }),
  };
}
