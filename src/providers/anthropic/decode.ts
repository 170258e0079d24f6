import type Anthropic from '@anthropic-ai/sdk';
import type { FinishReason, Usage } from '../../core/events.js';
import type { JsonObject } from '../../core/json.js';
import { ProviderFailure } from '../failure.js';
import type { Emit } from '../provider.js';

const FINISH_REASONS: Readonly<Partial<Record<Anthropic.StopReason, FinishReason>>> = {
  max_tokens: 'length',
  model_context_window_exceeded: 'length',
  tool_use: 'tool_calls',
  refusal: 'content_filter',
};

export function decodeReply(reply: JsonObject, emit: Emit): void {
  const message = reply as unknown as Anthropic.Message;
  if (!Array.isArray(message.content)) throw new ProviderFailure('server', 'The reply has no content.');

  emit({ type: 'start', id: message.id, model: message.model });
  let calls = 0;
  for (const block of message.content) {
    emitBlock(block, calls, emit);
    if (block.type === 'tool_use') emit({ type: 'tool_arguments', index: calls++, text: JSON.stringify(block.input) });
  }
  emit({ type: 'usage', usage: decodeUsage(message.usage) });
  emitFinish(message, emit);
}

/** What a block holds when it starts, which in a plain reply is everything but a tool's arguments. */
export function emitBlock(block: Anthropic.ContentBlock, callIndex: number, emit: Emit): void {
  switch (block.type) {
    case 'text':
      if (block.text) emit({ type: 'text', text: block.text });
      break;
    case 'thinking':
      if (block.thinking) emit({ type: 'reasoning', text: block.thinking });
      if (block.signature) emit({ type: 'seal', seal: { format: 'anthropic', value: block.signature } });
      break;
    case 'redacted_thinking':
      emit({ type: 'seal', seal: { format: 'anthropic', value: block.data, encrypted: true } });
      break;
    case 'tool_use':
      emit({ type: 'tool_call', index: callIndex, id: block.id, name: block.name });
      break;
  }
}

export function emitFinish(
  end: Pick<Anthropic.Message, 'stop_reason' | 'stop_sequence' | 'stop_details'>,
  emit: Emit,
): void {
  if (end.stop_details?.explanation) emit({ type: 'refusal', text: end.stop_details.explanation });
  const reason = (end.stop_reason && FINISH_REASONS[end.stop_reason]) ?? 'stop';
  emit({ type: 'finish', reason, stopSequence: end.stop_sequence ?? undefined });
}

export function decodeUsage(usage: Partial<Anthropic.MessageDeltaUsage> = {}): Usage {
  const cacheRead = usage.cache_read_input_tokens ?? 0;
  const cacheWrite = usage.cache_creation_input_tokens ?? 0;
  return {
    input: (usage.input_tokens ?? 0) + cacheRead + cacheWrite,
    output: usage.output_tokens ?? 0,
    cacheRead,
    cacheWrite,
    reasoning: usage.output_tokens_details?.thinking_tokens,
  };
}
