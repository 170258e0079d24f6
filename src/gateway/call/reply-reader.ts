import type { ReplyEvent } from '../../core/events.js';
import type { MemoryLease } from '../../core/memory-lease.js';
import { asFailure } from '../../providers/failure.js';
import { restoring } from '../../providers/prepare/restore.js';
import type { Emit, StreamDecoder } from '../../providers/provider.js';
import type { Outbound } from './outbound.js';
import type { ProviderResponse } from './provider-response.js';
import { readObject } from './read-object.js';
import { ReplyMemory } from './reply-memory.js';

export interface ReplyWatcher {
  /** Sees each event before the caller does. */
  note(event: ReplyEvent): void;
  /** What must be done before the caller may see the events that have been noted. */
  beforeRelease(): Promise<unknown> | undefined;
  /** The reply has ended, well or badly. Returns the error as the caller is to get it. */
  end(error?: unknown): unknown;
}

/** About what a block or a call takes, besides its text. */
const EVENT_BYTES = 128;

const isContent = ({ type }: ReplyEvent): boolean => type !== 'start' && type !== 'usage' && type !== 'relay';

/** The events of one reply, a batch for each read from the provider. A plain reply is one batch. */
export class ReplyReader implements AsyncIterableIterator<ReplyEvent[]> {
  private batch: ReplyEvent[] = [];
  private hasEnded = false;
  private failure?: unknown;
  private readonly emit: Emit;
  private readonly memory: ReplyMemory;
  /** Of a stream: the content that stays in memory until its end, and the bytes read since the last content. */
  private retainedBytes = 0;
  private pendingBytes = 0;
  /** Absent for a plain reply. */
  private readonly decoder?: StreamDecoder;

  constructor(
    private readonly response: ProviderResponse,
    private readonly outbound: Outbound,
    private readonly watcher: ReplyWatcher,
    private readonly lease: MemoryLease,
  ) {
    this.memory = new ReplyMemory(lease);
    const { dialect, stream } = outbound.request;
    // A Responses stream ends by saying everything again. Of any other, only reasoning and arguments may be held.
    const retainsAll = dialect === 'responses' || !stream;
    this.emit = restoring(outbound.substitutions, (event) => {
      if (event.type === 'relay' && !outbound.relays) return;
      watcher.note(event);
      this.batch.push(event);
      if (!isContent(event)) return;
      this.pendingBytes = 0;
      if (retainsAll || (event.type !== 'text' && event.type !== 'audio')) this.retainedBytes += sizeOf(event);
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
        this.outbound.wire.decodeReply(await readObject(response, this.lease), this.emit);
      }
      while (decoder && this.batch.length === 0 && !this.hasEnded) {
        const bytes = await response.read();
        if (bytes) {
          this.memory.holds(this.retainedBytes + this.pendingBytes);
          this.pendingBytes += bytes.length;
          if (decoder.push(bytes)) response.progressed();
        }
        this.hasEnded = response.isDrained;
        if (this.hasEnded) decoder.end();
      }
    } catch (error) {
      // Half of a plain reply is no reply.
      if (!decoder) this.batch = [];
      this.fail(asFailure(error));
    }
    const work = this.batch.length > 0 && this.watcher.beforeRelease();
    if (!work) return;
    await work.catch((error: unknown) => {
      this.batch = [];
      this.fail(error);
    });
  }

  private fail(failure: unknown): void {
    this.response.close();
    this.hasEnded = true;
    this.failure = failure;
  }
}

function sizeOf(event: ReplyEvent): number {
  if (event.type === 'citation') {
    const { url = '', title = '', quote = '' } = event.citation;
    return EVENT_BYTES + url.length + title.length + quote.length;
  }
  if ('text' in event) return event.text?.length ?? 0;
  if (event.type === 'image' || event.type === 'audio') return EVENT_BYTES + (event.base64?.length ?? 0);
  return EVENT_BYTES + (event.type === 'seal' ? event.seal.value.length : 0);
}
