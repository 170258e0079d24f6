import type { ReasoningPart, Seal } from '../../core/conversation.js';
import type { JsonObject } from '../../core/json.js';
import { listAt, objectAt, optionalString } from '../fields.js';

/** Chat Completions has no place for signed reasoning, so it travels in OpenRouter's `reasoning_details`. */
const FORMAT_NAMES: Readonly<Record<Seal['format'], string>> = {
  anthropic: 'anthropic-claude-v1',
  gemini: 'google-gemini-v1',
  openai: 'openai-responses-v1',
  xai: 'xai-responses-v1',
  bedrock: 'bedrock-converse-v1',
};
const FORMATS = new Map(Object.entries(FORMAT_NAMES).map(([format, name]) => [name, format as Seal['format']]));

export function encodeReasoningDetails(blocks: readonly ReasoningPart[]): object[] | undefined {
  const details = blocks.flatMap(({ text, seal }) => {
    if (!seal) return [];
    const common = { format: FORMAT_NAMES[seal.format], id: seal.id };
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
