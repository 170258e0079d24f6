import type { Content } from '../../core/conversation.js';
import { invalidRequest } from '../../core/errors.js';
import { isObject, type JsonObject } from '../../core/json.js';
import type { Attachment, MediaKind } from '../../core/media.js';
import { cacheMark, objectAt, quoted, stringAt } from '../fields.js';
import { decodeAttachment } from '../media-fields.js';

const TEXT_TYPES = new Set<unknown>(['input_text', 'output_text', 'text', 'refusal']);
/** Each type of media part, and what kind of file it suggests. */
const MEDIA_TYPES = new Map<unknown, MediaKind | undefined>([
  ['input_image', 'image'],
  ['computer_screenshot', 'image'],
  ['input_audio', 'audio'],
  ['input_video', 'video'],
  ['input_file', undefined],
]);

export function decodeContent(content: unknown, param: string): Content<Attachment>[] {
  if (typeof content === 'string') return [{ type: 'text', text: content }];
  if (!Array.isArray(content)) throw invalidRequest(param, 'must be a string or an array of parts.');
  return content.map((part, index) => decodePart(part, `${param}[${index}]`));
}

export function decodePart(value: unknown, param: string): Content<Attachment> {
  const part = objectAt(value, param);
  const cache = cacheMark(part.cache_control ?? part.prompt_cache_breakpoint);
  if (TEXT_TYPES.has(part.type)) {
    return { type: 'text', text: stringAt(part.text ?? part.refusal, `${param}.text`), cache };
  }
  if (!MEDIA_TYPES.has(part.type)) {
    const known = 'input_text, input_image, input_file, input_audio or input_video';
    throw invalidRequest(param, `has the type ${quoted(part.type)}, which is not known. Use ${known}.`);
  }
  const holder = part.image_url ?? part.input_audio ?? part.audio_url ?? part.video_url;
  const file: JsonObject = isObject(holder) ? { ...part, ...holder } : { ...part, url: holder };
  return { ...decodeAttachment(file, param, MEDIA_TYPES.get(part.type)), cache };
}
