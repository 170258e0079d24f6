import type { FinishReason, Usage } from '../../core/events.js';
import type { JsonObject } from '../../core/json.js';
import { ProviderFailure } from '../failure.js';
import type { Emit } from '../provider.js';
import { Citations, type WireCitation } from './citations.js';

export interface Block {
  text?: string;
  thinking?: string;
}

export interface Call {
  id?: string;
  function?: { name?: string; arguments?: string };
}

interface Tokens {
  input_tokens?: number;
  output_tokens?: number;
  reasoning_tokens?: number;
}

export interface Outcome {
  finish_reason?: string;
  error?: string;
  usage?: { tokens?: Tokens; billed_units?: Tokens; cached_tokens?: number };
}

interface ChatResponse extends Outcome {
  id?: string;
  message?: { content?: Block[]; tool_plan?: string; tool_calls?: Call[]; citations?: WireCitation[] };
}

const FINISH_REASONS = new Map<string | undefined, FinishReason>([
  ['COMPLETE', 'stop'],
  ['STOP_SEQUENCE', 'stop'],
  ['MAX_TOKENS', 'length'],
  ['TOOL_CALL', 'tool_calls'],
]);

export function decodeReply(reply: JsonObject, emit: Emit): void {
  const response: ChatResponse = reply;
  const { id, message } = response;
  if (!message) throw new ProviderFailure('server', 'The reply has no message.');

  const reader = new MessageReader(emit);
  emit({ type: 'start', id });
  reader.block({ thinking: message.tool_plan });
  for (const block of message.content ?? []) reader.block(block);
  for (const [index, call] of (message.tool_calls ?? []).entries()) reader.call(index, call);
  for (const citation of message.citations ?? []) reader.citations.add(citation);
  reader.end(response);
}

/** Reads the pieces of one message, whole or streamed. */
export class MessageReader {
  readonly citations = new Citations();
  /** By Cohere's numbers, since ours count from 0. `opening` is the arguments so far, while they may yet spell `null`. */
  private readonly calls = new Map<number | undefined, { index: number; opening?: string }>();
  private hasText = false;

  constructor(private readonly emit: Emit) {}

  block({ text, thinking }: Block): void {
    if (thinking) this.emit({ type: 'reasoning', text: thinking });
    if (!text) return;
    this.hasText = true;
    this.citations.addText(text);
    this.emit({ type: 'text', text });
  }

  call(number: number | undefined, { id = '', function: called }: Call): void {
    const index = this.calls.size;
    this.calls.set(number, { index, opening: '' });
    this.emit({ type: 'tool_call', index, id, name: called?.name ?? '' });
    this.callArguments(number, called?.arguments);
  }

  /** A call without arguments can be spelled `null`. */
  callArguments(number: number | undefined, piece: string | undefined): void {
    const call = this.calls.get(number) ?? this.calls.values().next().value;
    if (!call || !piece) return;
    const text = call.opening === undefined ? piece : (call.opening + piece).trimStart();
    call.opening = call.opening !== undefined && 'null'.startsWith(text.trimEnd()) ? text.trimEnd() : undefined;
    if (call.opening === undefined) this.emit({ type: 'tool_arguments', index: call.index, text });
  }

  end(outcome: Outcome): void {
    if (outcome.usage) this.emit({ type: 'usage', usage: decodeUsage(outcome.usage) });
    const reason = finishOf(outcome, this.hasText || this.calls.size > 0);
    this.citations.emitAll(this.emit);
    this.emit({ type: 'finish', reason });
  }
}

/** A generation that failed still comes with status 200. An unknown ending leaves the content incomplete. */
function finishOf({ finish_reason: reason, error }: Outcome, hasContent: boolean): FinishReason {
  if (reason === 'TIMEOUT') throw new ProviderFailure('timeout', error || 'The generation timed out.');
  if (reason === 'ERROR' || error) throw new ProviderFailure('server', error || 'The generation failed.');
  const finish = FINISH_REASONS.get(reason) ?? (hasContent && reason ? 'length' : undefined);
  if (finish) return finish;
  throw new ProviderFailure('server', `The model stopped without a whole answer (${reason || 'no reason given'}).`);
}

/** `tokens` includes Cohere's own preamble, which it does not bill. */
function decodeUsage({ tokens, billed_units: billed, cached_tokens: cacheRead }: NonNullable<Outcome['usage']>): Usage {
  const counts = (given: Tokens = {}): Usage => ({ input: given.input_tokens ?? 0, output: given.output_tokens ?? 0 });
  const isBilled = billed?.input_tokens !== undefined || billed?.output_tokens !== undefined;
  return {
    ...counts(tokens ?? billed),
    reasoning: tokens?.reasoning_tokens,
    cacheRead: tokens && cacheRead,
    billing: isBilled ? { passes: [counts(billed)] } : undefined,
  };
}
