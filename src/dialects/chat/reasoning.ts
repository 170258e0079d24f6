import { withSource } from '../../core/caller-json.js';
import type { ReasoningPart, Seal } from '../../core/conversation.js';
import { isObject, type JsonObject } from '../../core/json.js';
import { listAt, objectAt, optionalString } from '../fields.js';
import { checked } from '../source.js';

/** Chat Completions has no place for signed reasoning, so it travels in OpenRouter's `reasoning_details`. */
const FORMAT_NAMES: Readonly<Record<Seal['format'], string>> = {
  anthropic: 'anthropic-claude-v1',
  gemini: 'google-gemini-v1',
  openai: 'openai-responses-v1',
  xai: 'xai-responses-v1',
  bedrock: 'bedrock-converse-v1',
};
const FORMATS = new Map(Object.entries(FORMAT_NAMES).map(([format, name]) => [name, format as Seal['format']]));
/** Marks the details that we wrote for another provider, which no server of this dialect has seen. */
const ORIGIN = 'modalgate';

export function encodeReasoningDetails(blocks: readonly ReasoningPart[]): object[] | undefined {
  const details = blocks.flatMap(({ text, seal }) => {
    if (!seal) return [];
    const common = { format: FORMAT_NAMES[seal.format], id: seal.id, origin: ORIGIN };
    return seal.encrypted
      ? { type: 'reasoning.encrypted', data: seal.value, text: text || undefined, ...common }
      : { type: 'reasoning.text', text, signature: seal.value, ...common };
  });
  return details.length > 0 ? details.map((detail, index) => ({ ...detail, index })) : undefined;
}

/** Takes the reasoning out of an assistant message's fields, in any of its spellings. */
export function decodeReasoning(fields: JsonObject, param: string): { reasoning: ReasoningPart[]; others: JsonObject } {
  const {
    reasoning_details: details,
    thinking_blocks: blocks,
    reasoning_content: content,
    reasoning,
    ...others
  } = fields;
  const name = details ? 'reasoning_details' : 'thinking_blocks';
  const sealed = listAt(details ?? blocks, `${param}.${name}`).flatMap((item, index): ReasoningPart | [] => {
    const detail = objectAt(item, `${param}.${name}[${index}]`);
    const format = details ? FORMATS.get(String(detail.format)) : 'anthropic';
    const data = optionalString(detail.data);
    const value = data ?? optionalString(detail.signature);
    if (!format || !value) return [];
    const seal = { format, value, encrypted: data !== undefined, id: optionalString(detail.id) };
    return { type: 'reasoning', text: optionalString(detail.text ?? detail.thinking) ?? '', seal };
  });
  const text = optionalString(content ?? reasoning);
  return { reasoning: sealed.length === 0 && text ? [{ type: 'reasoning', text }] : sealed, others };
}

/** The reasoning fields of an assistant message that cannot be relayed as they are. */
export function relayedReasoning({ reasoning_details: details }: JsonObject): JsonObject | undefined {
  if (!Array.isArray(details)) return undefined;
  const entries = details.filter(isObject);
  if (entries.some(({ origin }) => origin === ORIGIN)) {
    return { reasoning_details: undefined, reasoning_content: undefined, reasoning: undefined };
  }
  // An id with no content beside it could only be looked up, and only a seal's id is checked for its owner.
  const proven = new Set(entries.filter(({ data, signature }) => data || signature).map(({ id }) => id));
  const isBare = ({ id }: JsonObject): boolean => id != null && !proven.has(id);
  if (!entries.some(isBare)) return undefined;
  return { reasoning_details: entries.map((entry) => (isBare(entry) ? { ...entry, id: undefined } : entry)) };
}

/** Mistral has reasoning among the parts of the content. */
export function decodeThinkingChunk(part: unknown): ReasoningPart | undefined {
  if (!isObject(part) || part.type !== 'thinking' || !Array.isArray(part.thinking)) return undefined;
  const text = part.thinking.map((chunk) => (isObject(chunk) ? optionalString(chunk.text) : undefined) ?? '').join('');
  return withSource({ type: 'reasoning', text }, checked(part));
}
