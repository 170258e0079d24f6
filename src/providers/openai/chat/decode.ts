import type { Billing, FinishReason } from '../../../core/events.js';
import { unknownEnding } from '../../ending.js';
import { ProviderFailure } from '../../failure.js';
import { isFilled, isNoArguments } from '../../placeholders.js';
import { fingerprint } from '../../prepare/stable-name.js';
import type { Emit } from '../../provider.js';
import { streamFailure } from '../errors.js';
import { decodeUsage } from '../usage.js';
import { ContentReader, listedSources } from './content.js';
import type { WireCall, WireChoice, WireFrame } from './wire.js';

/** OpenAI's words, and those of the servers that use their own or pass on another vendor's. */
const FINISH_REASONS = new Map(
  Object.entries({
    stop: ['stop', 'tool_calls', 'function_call', 'tool_use', 'end_turn', 'stop_sequence', 'eos', 'eos_token'],
    length: ['length', 'model_length', 'max_tokens', 'model_context_window_exceeded'],
    content_filter: ['content_filter', 'sensitive', 'safety', 'refusal'],
    failure: ['error', 'abort', 'network_error', 'insufficient_system_resource'],
  }).flatMap(([reason, words]) => words.map((word) => [word, reason as FinishReason | 'failure'])),
);

export const ignore: Emit = () => {};

/** Mends the reply in place, so that it can be relayed. The neutral events cover the first choice. */
export function decodeReply(reply: WireFrame, emit: Emit, relays = false): void {
  throwIfFailure(reply);
  const { choices, usage } = reply;
  if (!Array.isArray(choices) || !choices[0]?.message) throw new ProviderFailure('server', 'The reply has no message.');

  emit({ type: 'start', id: reply.id, model: reply.model });
  const [reason] = choices.map((choice, position) => readChoice(reply, choice, position, position ? ignore : emit));
  if (usage && isFilled(usage)) emit({ type: 'usage', usage: decodeUsage(usage, billBeside(reply)) });
  emit({ type: 'finish', reason: reason as FinishReason });
  if (relays) emit({ type: 'relay', frame: reply });
}

function readChoice(reply: WireFrame, choice: WireChoice, position: number, emit: Emit): FinishReason {
  choice.index ??= position;
  choice.message ??= {};
  const { message } = choice;
  message.role ??= 'assistant';
  const content = new ContentReader(emit);
  content.read(message);
  content.end(listedSources(reply) ?? []);

  message.tool_calls &&= message.tool_calls.filter((call) => !isEmptyCall(call));
  const calls = message.tool_calls ?? [];
  calls.forEach((call, index) => {
    mendCall(call, `${reply.id} ${position} ${index}`);
    const given = call.custom ? customArguments(call.custom.input) : argumentsOf(call);
    const text = isNoArguments(given) ? '{}' : given;
    if (call.function) call.function.arguments = text;
    emit({ type: 'tool_call', index, id: call.id as string, name: (call.function ?? call.custom)?.name ?? '' });
    emit({ type: 'tool_arguments', index, text });
  });
  return endChoice(choice, calls.length > 0, content.hasContent);
}

export function throwIfFailure(frame: WireFrame): void {
  if (isFilled(frame.error) || frame.object === 'error') throw streamFailure(frame);
  // The `openai` SDK takes even an empty one for an error.
  if (frame.error) frame.error = undefined;
}

export function billBeside({ service_tier: tier, cost }: WireFrame): Billing {
  // Venice's figure is 0 when it was paid in its own credit.
  return { serviceTier: tier ?? undefined, statedUsd: cost?.usd || undefined };
}

export function isEmptyCall(call: WireCall | null): boolean {
  return !call || !(call.id || isFilled(call.function) || isFilled(call.custom));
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

/** Gives the choice's reason, and leaves it there in OpenAI's word. A word that we do not know stays as it came. */
export function endChoice(choice: WireChoice, hasCalls: boolean, hasContent: boolean): FinishReason {
  const word = choice.finish_reason;
  const known = FINISH_REASONS.get(String(word).toLowerCase());
  // OpenRouter puts the error of the model's provider in the choice.
  if (isFilled(choice.error)) throw streamFailure({ error: choice.error });
  if (known === 'failure') throw new ProviderFailure('server', `The model failed during its reply (${word}).`);
  const ending = known ?? unknownEnding(word, hasCalls || hasContent);
  const reason = ending === 'stop' && hasCalls ? 'tool_calls' : ending;
  if ((known || !word) && word !== 'function_call') choice.finish_reason = reason;
  return reason;
}
