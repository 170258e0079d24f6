import type { Seal } from '../core/conversation.js';
import { parseObject } from '../core/json.js';

const MARK = 'mg1.';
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
export function unpackSeal(token: string): SealToken | undefined {
  const end = token.startsWith(MARK) ? token.indexOf('.', MARK.length) : -1;
  const head = end < 0 ? undefined : parseObject(Buffer.from(token.slice(MARK.length, end), 'base64url').toString());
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
