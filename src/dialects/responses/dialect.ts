import type { JsonObject } from '../../core/json.js';
import type { Dialect } from '../dialect.js';
import { parseFields } from '../fields.js';
import { decodeRequest } from './decode.js';
import { encodeReply } from './encode.js';
import { RelayWriter } from './relay.js';
import { responsesRequestSchema } from './schema.js';
import { EventWriter } from './stream.js';

/** OpenAI's Responses API. */
export const responsesDialect: Dialect = {
  decode(body) {
    const fields = parseFields(responsesRequestSchema, body);
    const { request, tools } = decodeRequest(fields, body as JsonObject);
    const style = { fields, tools };
    return {
      request,
      encodeReply: (reply, head) => encodeReply(reply, head, style),
      encodeStream: (head) => (head.relays ? new RelayWriter() : new EventWriter(head, style)),
    };
  },
};
