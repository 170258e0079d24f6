import type { FinishReason } from '../../core/events.js';
import type { JsonObject } from '../../core/json.js';
import { ProviderFailure } from '../failure.js';
import type { Emit } from '../provider.js';

export interface Block {
  text?: string;
  thinking?: string;
}

export interface Call {
  id?: string;
  function?: { name?: string; arguments?: string };
}

export interface Outcome {
  finish_reason?: string;
  error?: string;
  usage?: {
    tokens?: { input_tokens?: number; output_tokens?: number; reasoning_tokens?: number };
    cached_tokens?: number;
  };
}

interface ChatResponse extends Outcome {
  id?: string;
  message?: { content?: Block[]; tool_plan?: string; tool_calls?: Call[] };
}

const FINISH_REASONS: Readonly<Record<string, FinishReason>> = { MAX_TOKENS: 'length', TOOL_CALL: 'tool_calls' };

export function decodeReply(reply: JsonObject, emit: Emit): void {
  const response: ChatResponse = reply;
  const { id, message } = response;
  if (!message) throw new ProviderFailure('server', 'The reply has no message.');
  checkOutcome(response);

  emit({ type: 'start', id });
  if (message.tool_plan) emit({ type: 'reasoning', text: message.tool_plan });
  for (const block of message.content ?? []) emitBlock(block, emit);
  for (const [index, call] of (message.tool_calls ?? []).entries()) emitCall(call, index, emit);
  emitOutcome(response, emit);
}

export function emitBlock({ text, thinking }: Block, emit: Emit): void {
  if (thinking) emit({ type: 'reasoning', text: thinking });
  if (text) emit({ type: 'text', text });
}

export function emitCall(call: Call, index: number, emit: Emit): void {
  emit({ type: 'tool_call', index, id: call.id ?? '', name: call.function?.name ?? '' });
  const text = call.function?.arguments;
  // A call without arguments can be spelled `null`.
  if (text && text !== 'null') emit({ type: 'tool_arguments', index, text });
}

/** A generation that failed still comes with status 200. */
export function checkOutcome({ finish_reason: reason, error }: Outcome): void {
  if (reason === 'TIMEOUT') throw new ProviderFailure('timeout', error || 'The generation timed out.');
  if (reason === 'ERROR' || error) throw new ProviderFailure('server', error || 'The generation failed.');
}

export function emitOutcome({ finish_reason: reason = '', usage }: Outcome, emit: Emit): void {
  const { input_tokens: input = 0, output_tokens: output = 0, reasoning_tokens: reasoning } = usage?.tokens ?? {};
  emit({ type: 'usage', usage: { input, output, reasoning, cacheRead: usage?.cached_tokens } });
  emit({ type: 'finish', reason: FINISH_REASONS[reason] ?? 'stop' });
}
