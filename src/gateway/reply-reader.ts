import type { ReplyEvent } from '../core/events.js';
import { asFailure } from '../providers/failure.js';
import { restoring } from '../providers/prepare/restore.js';
import type { Emit, StreamDecoder } from '../providers/provider.js';
import type { Outbound } from './outbound.js';
import type { ProviderResponse } from './provider-response.js';
import { readObject } from './transport.js';

export interface ReplyWatcher {
  /** Sees each event before the caller does. */
  note(event: ReplyEvent): void;
  /** The reply has ended, well or badly. Returns the error as the caller is to get it. */
  end(error?: unknown): unknown;
}

const isContent = ({ type }: ReplyEvent): boolean => type !== 'start' && type !== 'usage' && type !== 'relay';

/** The events of one reply, a batch for each read from the provider. A plain reply is one batch. */
export class ReplyReader implements AsyncIterableIterator<ReplyEvent[]> {
  private batch: ReplyEvent[] = [];
  private hasEnded = false;
  private failure?: unknown;
  private readonly emit: Emit;
  /** Absent for a plain reply. */
  private readonly decoder?: StreamDecoder;

  constructor(
    private readonly response: ProviderResponse,
    private readonly outbound: Outbound,
    private readonly watcher: ReplyWatcher,
  ) {
    this.emit = restoring(outbound.disguises, (event) => {
      if (event.type === 'relay' && !outbound.relays) return;
      watcher.note(event);
      this.batch.push(event);
    });
    if (/event-?stream/.test(String(response.headers['content-type'])))
      this.decoder = outbound.wire.decodeStream(this.emit);
  }

  /** Reads the first batch. If the reply breaks before it has any content, that is thrown here, where it can be retried. */
  async begin(): Promise<void> {
    await this.fill();
    if (this.failure && !this.batch.some(isContent)) throw this.failure;
  }

  async next(): Promise<IteratorResult<ReplyEvent[]>> {
    if (this.batch.length === 0 && !this.hasEnded) await this.fill();
    const { batch, failure } = this;
    if (batch.length > 0) {
      this.batch = [];
      return { done: false, value: batch };
    }
    const error = this.watcher.end(failure);
    if (failure) throw error;
    return { done: true, value: undefined };
  }

  async return(): Promise<IteratorResult<ReplyEvent[]>> {
    this.response.close();
    return { done: true, value: undefined };
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  private async fill(): Promise<void> {
    const { response, decoder } = this;
    try {
      if (!decoder) {
        this.hasEnded = true;
        this.outbound.wire.decodeReply(await readObject(response), this.emit);
        return;
      }
      while (this.batch.length === 0 && !this.hasEnded) {
        const bytes = await response.read();
        if (bytes) decoder.push(bytes);
        this.hasEnded = response.isDrained;
        if (this.hasEnded) decoder.end();
      }
    } catch (error) {
      response.close();
      // Half of a plain reply is no reply.
      if (!decoder) this.batch = [];
      this.hasEnded = true;
      this.failure = asFailure(error);
    }
  }
}
