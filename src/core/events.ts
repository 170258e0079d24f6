import type { Seal } from './conversation.js';
import type { JsonObject } from './json.js';

export type FinishReason = 'stop' | 'length' | 'tool_calls' | 'content_filter';

/** The details are subsets: cached tokens are inside `input`, and reasoning tokens inside `output`. */
export interface Usage {
  input: number;
  output: number;
  cacheRead?: number;
  cacheWrite?: number;
  reasoning?: number;
  audioInput?: number;
  audioOutput?: number;
  imageOutput?: number;
}

/**
 * A reply, streamed or not, is a sequence of these: `start`, the content in order, then one `finish`. `usage` may come
 * anywhere, and each replaces the one before. A failure is thrown, never sent as an event.
 */
export type ReplyEvent =
  | { type: 'start'; id?: string; model?: string }
  | { type: 'text'; text: string }
  | { type: 'refusal'; text: string }
  | { type: 'reasoning'; text: string }
  /** Closes the reasoning since the last seal, which may be none at all. */
  | { type: 'seal'; seal: Seal }
  /** `index` counts tool calls only, from 0. */
  | { type: 'tool_call'; index: number; id: string; name: string; signature?: string }
  /** A call that gets none of these has no arguments. */
  | { type: 'tool_arguments'; index: number; text: string }
  | { type: 'image'; mime: string; base64: string }
  | { type: 'audio'; id?: string; base64?: string; transcript?: string; expiresAt?: number }
  | { type: 'finish'; reason: FinishReason; stopSequence?: string }
  | { type: 'usage'; usage: Usage }
  /**
   * The provider's own frame, or its whole plain reply, after the events that were read from it. It is sent only when
   * the provider speaks the caller's dialect, and the dialect then forwards these in place of the other events.
   */
  | { type: 'relay'; frame: JsonObject };

export function addUsage(first: Usage, second: Usage): Usage {
  const sum = { ...first };
  for (const [name, count] of Object.entries(second) as [keyof Usage, number | undefined][]) {
    if (count !== undefined) sum[name] = (sum[name] ?? 0) + count;
  }
  return sum;
}
