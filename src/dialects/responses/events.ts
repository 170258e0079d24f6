import type { GatewayError } from '../../core/errors.js';
import type { JsonObject } from '../../core/json.js';
import { encodeOpenAiError } from '../openai-error.js';

/** Numbers the events of one stream. */
export class Events {
  private sequence = 0;

  write(type: string, fields: JsonObject): string {
    return `event: ${type}\ndata: ${JSON.stringify({ type, ...fields, sequence_number: this.sequence++ })}\n\n`;
  }

  /** Serialises once all that the deltas of one item have in common. */
  deltas(type: string, fields: JsonObject): (text: string) => string {
    const opening = `event: ${type}\ndata: ${JSON.stringify({ type, ...fields }).slice(0, -1)},"delta":`;
    return (text) => `${opening}${JSON.stringify(text)},"sequence_number":${this.sequence++}}\n\n`;
  }

  /** Clients differ in what they watch for: the event's own fields, an `error` inside it, or a failed response. */
  failure(error: GatewayError, response: JsonObject | undefined): string {
    const { code, message, param = null } = error;
    const text = this.write('error', { code, message, param, ...encodeOpenAiError(error) });
    if (!response) return text;
    const cause = error.status === 429 ? 'rate_limit_exceeded' : error.status < 500 ? 'invalid_prompt' : 'server_error';
    const failed = { ...response, status: 'failed', error: { code: cause, message } };
    return text + this.write('response.failed', { response: failed });
  }
}
