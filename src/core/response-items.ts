import { createHash } from 'node:crypto';
import type { JsonObject } from './json.js';
import type { ReplyBlock } from './reply.js';

const PREFIXES: Readonly<Record<ReplyBlock['type'], string>> = {
  text: 'msg',
  refusal: 'msg',
  reasoning: 'rs',
  tool_call: 'fc',
  image: 'ig',
};

/** The id of the item for one block of a reply that is not relayed. A call's signature is a `reasoning` at its index. */
export function itemId(responseId: string, index: number, type: ReplyBlock['type']): string {
  return `${PREFIXES[type]}_mg${createHash('sha256').update(`${index} ${responseId}`).digest('hex').slice(0, 32)}`;
}

/** No provider knows such an id. */
export function isOwnItemId(id: string): boolean {
  return /^[a-z]+_mg[0-9a-f]{32}$/.test(id);
}

/**
 * The Responses dialect's own spelling of something that is modelled. A provider that speaks the dialect gets it back.
 * Unlike the rest of `native`, it says nothing more to any other model, so it is dropped without a warning.
 */
export function originalOf({ native }: { native?: JsonObject }): JsonObject | undefined {
  return native?.original as JsonObject | undefined;
}

/** Whether a Responses request lets its reply be stored, as it does unless it says otherwise. */
export function isStored(request: { native?: JsonObject }): boolean {
  return originalOf(request)?.store !== false;
}
