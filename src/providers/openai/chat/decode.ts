import type { FinishReason, Usage } from '../../../core/events.js';
import { ProviderFailure } from '../../failure.js';
import { fingerprint } from '../../prepare/stable-name.js';
import type { Emit } from '../../provider.js';
import { streamFailure } from '../errors.js';
import type { WireCall, WireChunk, WireFrame, WireMessage, WireUsage } from './wire.js';

/** Mends the reply in place, so that it can be relayed. The neutral events cover the first choice. */
export function decodeReply(reply: WireFrame, emit: Emit, relays = false): void {
  if (reply.error) throw streamFailure(reply);
  const { choices } = reply;
  if (!Array.isArray(choices) || !choices[0]?.message) throw new ProviderFailure('server', 'The reply has no message.');

  choices.forEach((choice, position) => {
    choice.index ??= position;
    choice.message ??= {};
    choice.message.role ??= 'assistant';
    flattenContent(choice.message);
    const calls = choice.message.tool_calls ?? [];
    calls.forEach((call, index) => {
      mendCall(call, `${reply.id} ${position} ${index}`);
      if (call.function) call.function.arguments = argumentsOf(call) || '{}';
    });
    choice.finish_reason = finishOf(choice.finish_reason, calls.length > 0);
  });

  const { message, finish_reason: reason } = choices[0];
  emit({ type: 'start', id: reply.id, model: reply.model });
  emitContent(message, emit);
  message.tool_calls?.forEach((call, index) => {
    emit({ type: 'tool_call', index, id: call.id as string, name: (call.function ?? call.custom)?.name ?? '' });
    emit({ type: 'tool_arguments', index, text: call.custom ? customArguments(call.custom.input) : argumentsOf(call) });
  });
  if (reply.usage) emit({ type: 'usage', usage: decodeUsage(reply.usage) });
  emit({ type: 'finish', reason: reason as FinishReason });
  if (relays) emit({ type: 'relay', frame: reply });
}

/** `seed` tells the call from any other, in case it came without an id. */
export function mendCall(call: WireCall, seed: string): void {
  call.id ||= `call_${fingerprint(seed, 24)}`;
  call.type ||= call.custom ? 'custom' : 'function';
}

export function argumentsOf(call: WireCall): string {
  const given = call.function?.arguments ?? '';
  return typeof given === 'string' ? given : JSON.stringify(given);
}

/** A custom tool takes free text, and neutral arguments are always an object. */
export function customArguments(input = ''): string {
  return JSON.stringify({ input });
}

export function flattenContent(message: WireMessage): void {
  const { content } = message;
  if (!Array.isArray(content)) return;
  const textOf = (chunks: WireChunk[]): string => chunks.map((chunk) => chunk.text ?? '').join('');
  message.content = textOf(content);
  message.reasoning_content ||= textOf(content.flatMap((chunk) => chunk.thinking ?? [])) || undefined;
}

/** Everything in a flattened message or delta but its tool calls. */
export function emitContent(message: WireMessage, emit: Emit): void {
  const { content, refusal, audio } = message;
  const reasoning = message.reasoning_content || message.reasoning;
  if (reasoning && typeof reasoning === 'string') emit({ type: 'reasoning', text: reasoning });
  if (content && typeof content === 'string') emit({ type: 'text', text: content });
  if (refusal) emit({ type: 'refusal', text: refusal });
  if (audio) {
    emit({
      type: 'audio',
      id: audio.id,
      base64: audio.data,
      transcript: audio.transcript,
      expiresAt: audio.expires_at,
    });
  }
}

export function finishOf(reason: string | null | undefined, hasCalls: boolean): FinishReason {
  if (reason === 'error' || reason === 'abort')
    throw new ProviderFailure('server', 'The model failed during its reply.');
  if (reason === 'length' || reason === 'model_length') return 'length';
  if (reason === 'content_filter') return reason;
  return hasCalls ? 'tool_calls' : 'stop';
}

export function decodeUsage(usage: WireUsage): Usage {
  const { prompt_tokens_details: prompt, completion_tokens_details: completion } = usage;
  const input = usage.prompt_tokens ?? 0;
  const output = usage.completion_tokens ?? 0;
  const cacheRead = prompt?.cached_tokens ?? usage.num_cached_tokens ?? 0;
  const reasoning = completion?.reasoning_tokens ?? 0;
  // xAI counts reasoning, and at times cached tokens, beside the figures that should hold them.
  const isReasoningApart = usage.total_tokens === input + output + reasoning || reasoning > output;
  return {
    input: cacheRead > input ? input + cacheRead : input,
    output: isReasoningApart ? output + reasoning : output,
    cacheRead,
    cacheWrite: prompt?.cache_write_tokens,
    reasoning,
    audioInput: prompt?.audio_tokens,
    audioOutput: completion?.audio_tokens,
  };
}
