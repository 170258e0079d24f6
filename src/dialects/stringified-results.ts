import type { ChatRequest, Content } from '../core/conversation.js';
import { isObject, parseObject } from '../core/json.js';
import { JsonMeter } from '../core/json-meter.js';
import type { Attachment } from '../core/media.js';

/** The AI SDK's parts of a tool's output, and MCP's. */
const MEDIA_TYPES = new Set<unknown>(['image-data', 'file-data', 'media', 'image', 'audio']);
const START = /^\s{0,64}\[\s{0,64}\{/;
/** Far more than a list of parts has. Anything larger is data, and is not parsed. */
const MAX_VALUES = 500;

/**
 * Some clients stringify a result's parts where the API has only text, which makes a picture a million characters of
 * prompt (vercel/ai#10850). Only files that are in the string count: a URL in a tool's output is never fetched.
 */
export function unpackStringifiedResults(request: ChatRequest<Attachment>): void {
  for (const message of request.messages) {
    const [only, other] = message.parts;
    if (message.role !== 'tool' || other || only?.type !== 'text' || only.block) continue;
    const parts = partsIn(only.text, message.param ?? 'messages');
    if (!parts) continue;
    message.parts = parts;
    request.repeatedChars = (request.repeatedChars ?? 0) + only.text.length;
  }
}

function partsIn(text: string, param: string): Content<Attachment>[] | undefined {
  if (!START.test(text) || !text.includes('"data"') || new JsonMeter().push(text).values > MAX_VALUES) return undefined;
  const wrapper = parseObject(`{"list":${text}}`);
  const list = wrapper && Object.keys(wrapper).length === 1 ? wrapper.list : undefined;
  if (!Array.isArray(list)) return undefined;
  const parts = list.map((part) => decodePart(part, param));
  const isWhole = parts.every((part) => part !== undefined);
  return isWhole && parts.some(({ type }) => type === 'attachment') ? parts : undefined;
}

function decodePart(part: unknown, param: string): Content<Attachment> | undefined {
  if (!isObject(part)) return undefined;
  const { type, text, data, filename } = part;
  if (type === 'text' && typeof text === 'string') return { type, text };
  const mime = part.mediaType ?? part.mimeType;
  if (!MEDIA_TYPES.has(type) || typeof data !== 'string' || typeof mime !== 'string') return undefined;
  // What is neither a data URL nor plainly base64 could be taken for a link or a file's id.
  if (!/^(data:|[A-Za-z0-9+/]{16})/.test(data.slice(0, 16)) || (!data.startsWith('data:') && data.includes(':')))
    return undefined;
  return {
    type: 'attachment',
    param,
    source: { type: 'locator', value: data },
    declaredType: mime,
    filename: typeof filename === 'string' ? filename : undefined,
    hints: {},
  };
}
