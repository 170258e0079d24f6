import { urlCitation } from '../../core/citations.js';
import type { ToolCall } from '../../core/conversation.js';
import type { Citation } from '../../core/events.js';
import { type JsonObject, parseObject } from '../../core/json.js';
import type { ReplyBlock } from '../../core/reply.js';
import { itemId } from '../../core/response-items.js';
import { packSeal } from '../seal-token.js';
import type { ToolIndex } from './tools.js';

/** Stands in for a seal, since some clients replay only the reasoning that has `encrypted_content`. */
export const UNSIGNED = 'mg1.unsigned';

export type ItemStatus = 'in_progress' | 'completed' | 'incomplete';

export interface OutputItem extends JsonObject {
  id: string;
  type: string;
}

/** Spells the blocks of one reply as output items. */
export class Output {
  constructor(
    private readonly responseId: string,
    private readonly tools: ToolIndex,
  ) {}

  /** An item that is in progress has no content yet. */
  item(block: ReplyBlock, index: number, status: ItemStatus): OutputItem {
    const id = itemId(this.responseId, index, block.type);
    const isOpen = status === 'in_progress';
    switch (block.type) {
      case 'text':
      case 'refusal':
        return { id, type: 'message', role: 'assistant', status, content: isOpen ? [] : [partOf(block)] };
      case 'reasoning': {
        const summary = isOpen || !block.text ? [] : [partOf(block)];
        const token = block.seal ? packSeal(block.seal) : isOpen ? undefined : UNSIGNED;
        return { id, type: 'reasoning', summary, encrypted_content: token };
      }
      case 'image': {
        const format = block.mime.slice('image/'.length);
        const result = isOpen ? null : block.base64;
        return {
          id,
          type: 'image_generation_call',
          status: isOpen ? status : 'completed',
          output_format: format,
          result,
        };
      }
      case 'tool_call': {
        const { name = block.name, namespace, isCustom, isSearch } = this.tools.get(block.name) ?? {};
        if (isSearch) {
          const query = isOpen ? {} : (parseObject(block.arguments) ?? {});
          return { type: 'tool_search_call', id, status, call_id: block.id, execution: 'client', arguments: query };
        }
        const call = { id, status, call_id: block.id, name, namespace };
        return isCustom
          ? { type: 'custom_tool_call', ...call, input: isOpen ? '' : inputOf(block) }
          : { type: 'function_call', ...call, arguments: isOpen ? '' : block.arguments };
      }
    }
  }

  /** A call has no field for a signature, but clients replay the reasoning item before it. */
  signature(block: ReplyBlock, index: number): OutputItem | undefined {
    if (block.type !== 'tool_call' || !block.signature) return undefined;
    const token = packSeal({ format: 'gemini', value: block.signature, callId: block.id });
    return {
      id: itemId(this.responseId, index, 'reasoning'),
      type: 'reasoning',
      summary: [],
      encrypted_content: token,
    };
  }
}

interface Words {
  type: 'text' | 'refusal' | 'reasoning';
  text: string;
  citations?: Citation[];
}

export function annotationOf(citation: Citation, text: string): JsonObject {
  return { type: 'url_citation', ...urlCitation(citation, text.length) };
}

export function partOf({ type, text, citations = [] }: Words): JsonObject {
  const annotations = citations.map((citation) => annotationOf(citation, text));
  if (type === 'text') return { type: 'output_text', text, annotations, logprobs: [] };
  return type === 'refusal' ? { type, refusal: text } : { type: 'summary_text', text };
}

/** Arguments that were cut off, or that ignore the schema, are given as they came. */
function inputOf(call: ToolCall): string {
  const input = parseObject(call.arguments)?.input;
  return typeof input === 'string' ? input : call.arguments;
}
