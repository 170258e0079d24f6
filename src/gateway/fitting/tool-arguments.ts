import type { ChatRequest, Media, ToolCall } from '../../core/conversation.js';
import { invalidRequest } from '../../core/errors.js';
import { indexKeyBytes } from '../../core/index-keys.js';
import { parseMeasured } from '../../core/json.js';
import { BYTES_PER_VALUE, exceededLimit } from '../../core/json-limits.js';
import { JsonMeter } from '../../core/json-meter.js';
import type { MemoryLease } from '../../core/memory-lease.js';

/** Parsing copies each string, and a character can take two bytes. */
const BYTES_PER_CHAR = 2;

/**
 * Gives each replayed call whose arguments came as text its `input`. Nothing is parsed until all of them together have
 * passed the limits of a body and have been counted.
 */
export function parseToolArguments({ messages, bodyValues = 0 }: ChatRequest<Media>, memory: MemoryLease): void {
  const whole: ToolCall[] = [];
  let values = 0;
  let chars = 0;
  for (const { parts } of messages) {
    for (const part of parts) {
      if (part.type !== 'tool_call' || !part.param) continue;
      part.input = null;
      if (!/^\s*[{[]/.test(part.arguments)) continue;
      const size = new JsonMeter().push(part.arguments);
      values += size.values;
      const problem = exceededLimit({ ...size, values: bodyValues + values });
      if (problem) throw invalidRequest(part.param, `${problem}.`);
      chars += part.arguments.length;
      if (size.isClosed) whole.push(part);
    }
  }
  if (whole.length > 0) memory.take(values * BYTES_PER_VALUE + chars * BYTES_PER_CHAR);
  for (const call of whole) {
    call.input = parseMeasured(call.arguments) ?? null;
    const bytes = indexKeyBytes(call.input);
    if (bytes > 0) memory.take(bytes);
  }
}
