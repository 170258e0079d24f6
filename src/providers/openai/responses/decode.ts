import type { Seal } from '../../../core/conversation.js';
import type { JsonObject } from '../../../core/json.js';
import { ProviderFailure } from '../../failure.js';
import type { Emit } from '../../provider.js';
import { decodeUsage } from '../chat/decode.js';
import type { WireUsage } from '../chat/wire.js';
import { streamFailure } from '../errors.js';

/** The fields that we read from an output item of any type. */
export interface OutputItem {
  type: string;
  id?: string;
  content?: { text?: string; refusal?: string }[];
  summary?: { text: string }[];
  encrypted_content?: string | null;
  call_id: string;
  name: string;
  arguments?: string;
  input?: string;
}

export interface WireResponse extends JsonObject {
  id?: string;
  model?: string;
  status?: string;
  output?: OutputItem[];
  incomplete_details?: { reason?: string } | null;
  usage?: {
    input_tokens?: number;
    output_tokens?: number;
    input_tokens_details?: WireUsage['prompt_tokens_details'];
    output_tokens_details?: WireUsage['completion_tokens_details'];
  } | null;
}

export const PARAGRAPH_BREAK = '\n\n';

export function decodeReply(response: WireResponse, emit: Emit, format: Seal['format']): void {
  if (response.error) throw streamFailure(response);
  if (!Array.isArray(response.output)) throw new ProviderFailure('server', 'The reply has no output.');

  emit({ type: 'start', id: response.id, model: response.model });
  let calls = 0;
  for (const item of response.output) {
    if (item.type === 'message') {
      for (const { text, refusal } of item.content ?? []) {
        if (text) emit({ type: 'text', text });
        if (refusal) emit({ type: 'refusal', text: refusal });
      }
    } else if (item.type === 'reasoning') {
      const text = [...(item.summary ?? []), ...(item.content ?? [])].map((part) => part.text).join(PARAGRAPH_BREAK);
      if (text) emit({ type: 'reasoning', text });
      emitSeal(item, emit, format);
    } else if (isCall(item)) {
      emit({ type: 'tool_call', index: calls, id: item.call_id, name: item.name });
      emit({ type: 'tool_arguments', index: calls++, text: argumentsOf(item) });
    }
  }
  emitEnding(response, calls > 0, emit);
}

export function isCall({ type }: OutputItem): boolean {
  return type === 'function_call' || type === 'custom_tool_call';
}

export function argumentsOf(item: OutputItem): string {
  return item.type === 'custom_tool_call' ? JSON.stringify({ input: item.input }) : (item.arguments ?? '');
}

export function emitSeal({ id, encrypted_content: value }: OutputItem, emit: Emit, format: Seal['format']): void {
  if (value) emit({ type: 'seal', seal: { format, value, encrypted: true, id } });
}

export function emitEnding(response: WireResponse, hasCalls: boolean, emit: Emit): void {
  const { status, usage } = response;
  if (status === 'failed' || status === 'cancelled') throw streamFailure(response);
  if (usage) {
    const counts = {
      prompt_tokens: usage.input_tokens,
      completion_tokens: usage.output_tokens,
      prompt_tokens_details: usage.input_tokens_details,
      completion_tokens_details: usage.output_tokens_details,
    };
    emit({ type: 'usage', usage: decodeUsage(counts) });
  }
  if (status !== 'incomplete') emit({ type: 'finish', reason: hasCalls ? 'tool_calls' : 'stop' });
  else if (response.incomplete_details?.reason === 'content_filter') emit({ type: 'finish', reason: 'content_filter' });
  else emit({ type: 'finish', reason: 'length' });
}
