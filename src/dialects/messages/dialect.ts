import type { JsonObject } from '../../core/json.js';
import type { Dialect } from '../dialect.js';
import { parseFields } from '../fields.js';
import { decodeRequest } from './decode.js';
import { encodeReply } from './encode.js';
import { RelayWriter } from './relay.js';
import { messagesRequestSchema } from './schema.js';
import { BlockWriter } from './stream.js';

const FORWARDED_HEADERS = ['anthropic-version', 'anthropic-beta'];

/** Anthropic's Messages API. */
export const messagesDialect: Dialect = {
  decode(body, headers) {
    const forwarded: Record<string, string> = {};
    for (const name of FORWARDED_HEADERS) if (headers[name]) forwarded[name] = String(headers[name]);
    return {
      request: decodeRequest(parseFields(messagesRequestSchema, body), body as JsonObject, forwarded),
      encodeReply,
      encodeStream: (head) => (head.relays ? new RelayWriter(head) : new BlockWriter(head)),
    };
  },
};
