import { withSource } from '../../core/caller-json.js';
import type { Content } from '../../core/conversation.js';
import { invalidRequest } from '../../core/errors.js';
import type { Attachment } from '../../core/media.js';
import { cacheMark, objectAt, quoted, stringAt } from '../fields.js';
import { decodeMediaPart } from '../media-parts.js';
import { checked, rewritten } from '../source.js';

const TEXT_TYPES = new Set<unknown>(['input_text', 'output_text', 'text', 'refusal']);

/** `textType` is what the provider calls text in that place. */
export function decodeContent(content: unknown, param: string, textType = 'input_text'): Content<Attachment>[] {
  if (typeof content === 'string') return [{ type: 'text', text: content }];
  if (!Array.isArray(content)) throw invalidRequest(param, 'must be a string or an array of parts.');
  return content.map((part, index) => decodePart(part, `${param}[${index}]`, textType));
}

export function decodePart(value: unknown, param: string, textType = 'input_text'): Content<Attachment> {
  const part = objectAt(value, param);
  const cache = cacheMark(part.cache_control ?? part.prompt_cache_breakpoint);
  if (TEXT_TYPES.has(part.type)) {
    const text = part.text ?? part.refusal;
    const isRefusal = part.type === 'refusal' && textType === 'output_text';
    const source = rewritten(checked(part), isRefusal ? {} : { type: textType, text });
    return withSource({ type: 'text', text: stringAt(text, `${param}.text`), cache }, source);
  }
  const media = decodeMediaPart(part, param);
  if (!media) {
    const known = 'input_text, input_image, input_file, input_audio or input_video';
    throw invalidRequest(param, `has the type ${quoted(part.type)}, which is not known. Use ${known}.`);
  }
  return withSource({ ...media.attachment, cache }, { json: media.file });
}
