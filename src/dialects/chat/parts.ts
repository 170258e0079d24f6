import { withSource } from '../../core/caller-json.js';
import type { Content } from '../../core/conversation.js';
import { invalidRequest } from '../../core/errors.js';
import type { Attachment } from '../../core/media.js';
import { cacheMark, listAt, objectAt, quoted, stringAt, unmodelled } from '../fields.js';
import { decodeMediaPart } from '../media-parts.js';
import { refuseProviderFileIds } from '../provider-ids.js';
import { checked, rewritten } from '../source.js';

export function decodeContent(content: unknown, param: string): Content<Attachment>[] {
  if (typeof content === 'string') return [{ type: 'text', text: content }];
  if (content != null && !Array.isArray(content)) throw invalidRequest(param, 'must be a string or an array of parts.');
  return listAt(content, param).map((part, index) => decodePart(part, `${param}[${index}]`));
}

export function decodePart(value: unknown, param: string): Content<Attachment> {
  if (typeof value === 'string') {
    return withSource({ type: 'text', text: value }, { json: { type: 'text', text: value }, repaired: ['type'] });
  }
  const json = objectAt(value, param);
  const { type, cache_control: cacheControl, ...fields } = json;
  const cache = cacheMark(cacheControl);

  if (type === 'text' || type === 'input_text' || type === 'refusal') {
    const { text, refusal, ...rest } = fields;
    refuseProviderFileIds(rest, param);
    const part = { type: 'text', text: stringAt(text ?? refusal, `${param}.text`), cache } as const;
    const isRefusal = type === 'refusal' && text === undefined;
    const source = rewritten(checked(json), isRefusal ? {} : { type: 'text', text: text ?? refusal });
    return withSource({ ...part, native: unmodelled(rest) }, source);
  }
  const media = decodeMediaPart(json, param);
  if (!media) {
    const known = 'text, image_url, file, input_audio, video_url, audio_url or document_url';
    throw invalidRequest(param, `has the type ${quoted(type)}, which is not known. Use ${known}.`);
  }
  const native = unmodelled({ prompt_cache_breakpoint: json.prompt_cache_breakpoint });
  return withSource({ ...media.attachment, cache, native }, { json: media.file });
}
