import { MAX_REPLY_DEPTH, MAX_VALUES } from './json-limits.js';
import { JsonMeter } from './json-meter.js';

export type JsonObject = Record<string, unknown>;

/** True for a plain object, which leaves out arrays and lifted base64. */
export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

/** The object that some text spells. Undefined when it is anything else, or could overflow the stack or the heap. */
export function parseObject(text: string): JsonObject | undefined {
  // Shorter text, as nearly every event of a stream is, cannot reach either limit.
  if (text.length <= 2 * MAX_REPLY_DEPTH) return parseMeasured(text);
  const { depth, values } = new JsonMeter().push(text);
  return depth > MAX_REPLY_DEPTH || values > MAX_VALUES ? undefined : parseMeasured(text);
}

/** As `parseObject`, for text that has been held to limits of its own. */
export function parseMeasured(text: string): JsonObject | undefined {
  try {
    const value: unknown = JSON.parse(text);
    return isObject(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** What a `JsonMeter` counts in the text of this value. */
export function countValues(value: unknown): number {
  const members = Array.isArray(value) ? value : isObject(value) ? Object.values(value) : undefined;
  if (!members) return 0;
  let count = Math.max(members.length, 1);
  for (const member of members) if (typeof member === 'object') count += countValues(member);
  return count;
}
