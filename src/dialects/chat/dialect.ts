import type { JsonObject } from '../../core/json.js';
import type { Dialect } from '../dialect.js';
import { parseFields } from '../fields.js';
import { decodeRequest } from './decode.js';
import { encodeReply } from './encode.js';
import { chatRequestSchema } from './schema.js';
import { ChunkWriter } from './stream.js';

/** OpenAI's Chat Completions, with the extensions that OpenRouter and LiteLLM clients send. */
export const chatDialect: Dialect = {
  decode(body) {
    const fields = parseFields(chatRequestSchema, body);
    const style = {
      usesFunctions: Boolean(fields.functions?.length) && !fields.tools?.length,
      includeUsage: fields.stream_options?.include_usage === true,
    };
    return {
      request: decodeRequest(fields, body as JsonObject),
      encodeReply: (reply, head) => encodeReply(reply, head, style),
      encodeStream: (head) => new ChunkWriter(head, style),
    };
  },
};
