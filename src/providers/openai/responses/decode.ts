import type { Seal } from '../../../core/conversation.js';
import type { FinishReason } from '../../../core/events.js';
import { unknownEnding } from '../../ending.js';
import { ProviderFailure } from '../../failure.js';
import { isFilled } from '../../placeholders.js';
import type { Emit } from '../../provider.js';
import { streamFailure } from '../errors.js';
import { MessageReader, PARAGRAPH_BREAK } from './messages.js';
import { usageOf } from './usage.js';
import type { OutputItem, WireResponse } from './wire.js';

/** `wantsJson` says that the caller will parse the text. */
export function decodeReply(response: WireResponse, emit: Emit, format: Seal['format'], wantsJson = false): void {
  if (isFilled(response.error)) throw streamFailure(response);
  if (!Array.isArray(response.output)) throw new ProviderFailure('server', 'The reply has no output.');

  emit({ type: 'start', id: response.id, model: response.model });
  const messages = new MessageReader(emit, wantsJson);
  messages.begin(response);
  let calls = 0;
  response.output.forEach((item, place) => {
    if (item.type === 'message') messages.close(place, item);
    else if (item.type === 'reasoning') {
      const text = reasoningOf(item);
      if (text) emit({ type: 'reasoning', text });
      emitSeal(item, emit, format);
    } else if (isCall(item, format)) {
      emit({ type: 'tool_call', index: calls, id: item.call_id, name: item.name });
      emit({ type: 'tool_arguments', index: calls++, text: argumentsOf(item) });
    }
  });
  emitEnding(response, calls > 0, emit);
}

export function reasoningOf({ summary, content }: OutputItem): string {
  return [...(summary ?? []), ...(content ?? [])].map((part) => part.text).join(PARAGRAPH_BREAK);
}

/** xAI takes no custom tools. It reports the searches that it ran itself as calls of them, with ids of their own kind. */
export function isCall({ type, call_id: id }: OutputItem, format: Seal['format']): boolean {
  if (format === 'xai') return type === 'function_call' && !id?.startsWith('xs_call');
  return type === 'function_call' || type === 'custom_tool_call';
}

export function argumentsOf(item: OutputItem): string {
  return item.type === 'custom_tool_call' ? JSON.stringify({ input: item.input }) : (item.arguments ?? '');
}

export function emitSeal({ id, encrypted_content: value }: OutputItem, emit: Emit, format: Seal['format']): void {
  if (value) emit({ type: 'seal', seal: { format, value, encrypted: true, id } });
}

/** `hasStreamed` says that there was content, which the last event of a stream need not repeat. */
export function emitEnding(response: WireResponse, hasCalls: boolean, emit: Emit, hasStreamed = false): void {
  if (response.status === 'failed' || response.status === 'cancelled') throw streamFailure(response);
  const usage = usageOf(response);
  if (usage) emit({ type: 'usage', usage });
  const reason = finishOf(response, hasStreamed);
  emit({ type: 'finish', reason: reason === 'stop' && hasCalls ? 'tool_calls' : reason });
}

function finishOf(
  { status, background, incomplete_details: details, output }: WireResponse,
  hasStreamed: boolean,
): FinishReason {
  if (status === 'completed' || status === 'complete') return 'stop';
  if (status === 'incomplete') return details?.reason === 'content_filter' ? 'content_filter' : 'length';
  // The caller asked for a response that is still running, and will fetch the rest.
  if (background && (status === 'queued' || status === 'in_progress')) return 'length';
  return unknownEnding(status, hasStreamed || Boolean(output?.length));
}
