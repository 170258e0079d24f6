import type { Seal } from '../core/conversation.js';
import { invalidRequest } from '../core/errors.js';
import { type JsonObject, parseMeasured } from '../core/json.js';
import { JsonMeter } from '../core/json-meter.js';

const MARK = 'mg1.';
/** Far more than a head of ours has: one flat object with a format, a flag and an id. */
const MAX_HEAD_CHARS = 16_384;
const MAX_HEAD_VALUES = 16;
const FORMATS: readonly unknown[] = ['anthropic', 'gemini', 'openai', 'xai', 'bedrock'] satisfies Seal['format'][];

/** A seal, or with `callId` the signature of that tool call. */
export interface SealToken extends Seal {
  callId?: string;
}

/** Fits another provider's seal into the one opaque string that a dialect has for its own. */
export function packSeal({ value, ...rest }: SealToken): string {
  return `${MARK}${Buffer.from(JSON.stringify(rest)).toString('base64url')}.${value}`;
}

/** Undefined for a string that we did not pack, which is then the dialect's own vendor's. */
export function unpackSeal(token: string, param: string): SealToken | undefined {
  const end = token.startsWith(MARK) ? token.indexOf('.', MARK.length) : -1;
  const head = end < 0 ? undefined : parseHead(token.slice(MARK.length, end), param);
  if (!head || !FORMATS.includes(head.format)) return undefined;
  const text = (field: unknown): string | undefined => (typeof field === 'string' ? field : undefined);
  const format = head.format as Seal['format'];
  return {
    format,
    value: token.slice(end + 1),
    encrypted: head.encrypted === true,
    id: text(head.id),
    callId: text(head.callId),
  };
}

function parseHead(base64: string, param: string): JsonObject | undefined {
  const json = base64.length > MAX_HEAD_CHARS ? undefined : Buffer.from(base64, 'base64url').toString();
  if (json !== undefined && new JsonMeter().push(json).values <= MAX_HEAD_VALUES) return parseMeasured(json);
  throw invalidRequest(
    param,
    'is marked as a token of this gateway, but holds more than any does. Send it as it came.',
  );
}
