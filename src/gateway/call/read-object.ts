import { type JsonObject, parseMeasured, parseObject } from '../../core/json.js';
import { MAX_REPLY_DEPTH, MAX_VALUES } from '../../core/json-limits.js';
import { JsonMeter } from '../../core/json-meter.js';
import { type MemoryLease, UNCOUNTED } from '../../core/memory-lease.js';
import { MB } from '../../core/units.js';
import { ProviderFailure } from '../../providers/failure.js';
import type { ProviderResponse } from './provider-response.js';
import { ReplyMemory, UNCOUNTED_REPLY_BYTES } from './reply-memory.js';

const MAX_REPLY_BYTES = 128 * MB;
/** More than a request may have, since each token of a reply with `top_logprobs` brings some two hundred. */
const MAX_REPLY_VALUES = 4 * MAX_VALUES;
/** A reply's values are parsed once, and not copied as a request's are. */
const BYTES_PER_REPLY_VALUE = 64;

/** Reads a plain reply. Its bytes are counted as they come, and its values before they are parsed. */
export async function readObject(response: ProviderResponse, lease: MemoryLease = UNCOUNTED): Promise<JsonObject> {
  const memory = new ReplyMemory(lease);
  let text: string;
  try {
    text = await response.text(MAX_REPLY_BYTES, (bytes) => memory.holds(bytes));
  } catch (error) {
    response.close();
    throw error;
  }
  const reply = text.length <= UNCOUNTED_REPLY_BYTES ? parseObject(text) : parseLarge(text, lease);
  if (!reply) throw new ProviderFailure('server', 'The reply is not a JSON object, or is nested too deeply.');
  return reply;
}

function parseLarge(text: string, lease: MemoryLease): JsonObject | undefined {
  const { depth, values } = new JsonMeter().push(text);
  if (depth > MAX_REPLY_DEPTH) return undefined;
  if (values > MAX_REPLY_VALUES) {
    throw new ProviderFailure('server', `The reply has more than ${MAX_REPLY_VALUES} values.`, { retryable: false });
  }
  lease.take(values * BYTES_PER_REPLY_VALUE);
  return parseMeasured(text);
}
