import { GatewayError } from '../../core/errors.js';
import type { ReplyEvent, Usage } from '../../core/events.js';
import type { ReplyHead, StreamWriter } from '../dialect.js';
import { withTotals } from './encode.js';
import { errorEvent, event } from './stream.js';

const MAX_ENDING_CHARS = 1_000_000;

/** Forwards Anthropic's own events. Those that end the message are held until the upstream body has ended well. */
export class RelayWriter implements StreamWriter {
  private usage: Usage = { input: 0, output: 0 };
  private ending = '';

  constructor(private readonly head: ReplyHead) {}

  write(next: ReplyEvent): string {
    if (next.type === 'usage') this.usage = next.usage;
    if (next.type !== 'relay') return '';
    const { frame } = next;
    if (frame.type === 'message_delta') this.ending += event(withTotals(frame, this.usage));
    else if (this.ending) this.ending += event(frame);
    else return event(frame);
    if (this.ending.length > MAX_ENDING_CHARS)
      throw new GatewayError('upstream_error', 'The reply went on after its end.');
    return '';
  }

  end(): string {
    return this.ending;
  }

  fail(error: GatewayError): string {
    return errorEvent(error, this.head);
  }
}
