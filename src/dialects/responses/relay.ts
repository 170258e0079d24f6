import type { Seal } from '../../core/conversation.js';
import type { GatewayError } from '../../core/errors.js';
import type { ReplyEvent, Usage } from '../../core/events.js';
import { isObject, type JsonObject } from '../../core/json.js';
import type { StreamWriter } from '../dialect.js';
import { relayedItem, relayedResponse } from './encode.js';
import { Events } from './events.js';

/** Forwards the provider's own events. The last is held until the upstream body has ended well. */
export class RelayWriter implements StreamWriter {
  private readonly events = new Events();
  private usage: Usage = { input: 0, output: 0 };
  private format?: Seal['format'];
  private response?: JsonObject;
  private last?: JsonObject;

  write(next: ReplyEvent): string {
    if (next.type === 'usage') this.usage = next.usage;
    if (next.type === 'seal') this.format = next.seal.format;
    if (next.type !== 'relay') return '';

    const { frame } = next;
    const type = String(frame.type);
    if (type === 'response.completed' || type === 'response.incomplete') {
      this.last = frame;
      return '';
    }
    if (isObject(frame.response)) this.response = frame.response;
    // The type becomes a line of its own.
    if (!/^[\w.-]+$/.test(type)) return '';
    return this.events.write(type, frame.item ? { ...frame, item: relayedItem(frame.item, this.format) } : frame);
  }

  end(): string {
    if (!this.last) return '';
    const response = relayedResponse(this.last.response as JsonObject, this.usage, this.format);
    return this.events.write(String(this.last.type), { ...this.last, response });
  }

  fail(error: GatewayError): string {
    return this.events.failure(error, this.response);
  }
}
