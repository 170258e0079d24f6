import type { Seal } from './conversation.js';
import type { JsonObject } from './json.js';

export type FinishReason = 'stop' | 'length' | 'tool_calls' | 'content_filter';

/** The details are subsets: cached tokens are inside `input`, and reasoning tokens inside `output`. */
export interface TokenCounts {
  input: number;
  output: number;
  cacheRead?: number;
  cacheWrite?: number;
  /** The part of `cacheWrite` that is kept for an hour. */
  cacheWriteHour?: number;
  reasoning?: number;
  audioInput?: number;
  audioOutput?: number;
  imageOutput?: number;
}

/** The counts are the provider's own: `input` and `output` add up to its total. */
export interface Usage extends TokenCounts {
  billing?: Billing;
}

/** What the provider bills for, where the counts alone do not say. */
export interface Billing {
  /** The cost as the provider states it. It takes the place of any price of ours. */
  statedUsd?: number;
  /** Billed in place of the counts: each pass that the provider made, with its model if that was another. */
  passes?: (TokenCounts & { model?: string })[];
  /** In the provider's own word, such as `flex` or `priority`. */
  serviceTier?: string;
  /** Uses of tools that the provider ran, by kind: `web_search`, `file_search`, `code_execution`, `image_generation`... */
  hostedTools?: Record<string, number>;
}

/** A source for some of the reply's text. */
export interface Citation {
  url?: string;
  title?: string;
  /** The source's own words. */
  quote?: string;
  /** One of the request's documents, counted from 0, and the place in it. `end` is exclusive. */
  document?: { index: number; unit?: 'char' | 'page' | 'block'; start?: number; end?: number };
  /** The text that it supports, in UTF-16 units of all the reply's text. Absent when it stands for the whole reply. */
  span?: { start: number; end: number };
}

/**
 * A reply, streamed or not, is a sequence of these: `start`, the content in order, then one `finish`. `usage` may come
 * anywhere, and each replaces the one before. A failure is thrown, never sent as an event.
 */
export type ReplyEvent =
  | { type: 'start'; id?: string; model?: string }
  | { type: 'text'; text: string }
  /** It comes after the text that it supports, though not always straight after. */
  | { type: 'citation'; citation: Citation }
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

/** The sum has no `billing`, which belongs to one call. */
export function addUsage({ billing: _first, ...sum }: Usage, { billing: _second, ...counts }: Usage): Usage {
  for (const [name, count] of Object.entries(counts) as [keyof TokenCounts, number | undefined][]) {
    if (count !== undefined) sum[name] = (sum[name] ?? 0) + count;
  }
  return sum;
}
