import { untilAborted } from '../../core/concurrency.js';
import { GatewayError } from '../../core/errors.js';
import { Payload } from '../../core/payload.js';
import { type BucketClient, BucketRefusal, type ObjectFacts } from './bucket-client.js';
import { CollectedBytes } from './collected-bytes.js';
import { type FetchContext, failureName, tooLarge } from './fetched.js';
import type { BucketLocator } from './locator.js';

export interface BucketAccess extends FetchContext {
  client: BucketClient;
  object: BucketLocator;
  maxBytes: number;
  timeoutSeconds: number;
}

const ADVICE_BY_STATUS: Readonly<Record<number, string>> = {
  401: "the gateway's credentials were refused",
  403: "the gateway's credentials may not read the object, or it does not exist",
  404: 'there is no such object',
  412: 'the object changed while it was being read',
};

/** An object that stays in its bucket until its bytes are asked for. */
export class BucketPayload extends Payload {
  private paid = false;

  private constructor(
    private readonly access: BucketAccess,
    readonly facts: ObjectFacts,
  ) {
    super(facts.size);
  }

  static async open(access: BucketAccess): Promise<BucketPayload> {
    const call = new TimedCall(access);
    const facts = await call.wait(access.client.head(access.object, call.signal));
    if (!Number.isSafeInteger(facts.size)) throw unreadable(access.object, 'it gave no size for the object');
    if (facts.size === 0) throw new GatewayError('invalid_media', 'The object in the bucket is empty.');
    return new BucketPayload(access, facts);
  }

  async read(offset: number, length: number): Promise<Buffer> {
    const wanted = Math.min(length, this.size - offset);
    if (wanted <= 0) return Buffer.alloc(0);
    if (wanted === this.size) return this.bytes();
    if (wanted > this.access.maxBytes) throw tooLarge(this.access.maxBytes, this.size);
    const collected = new CollectedBytes();
    for await (const chunk of this.stream(wanted, `bytes=${offset}-${offset + wanted - 1}`)) collected.add(chunk);
    return collected.joined();
  }

  chunks(): AsyncIterable<Buffer> {
    this.payForWhole();
    return this.stream(this.size);
  }

  override async bytes(): Promise<Buffer> {
    // Before the buffer is allocated.
    this.payForWhole();
    return super.bytes();
  }

  private payForWhole(): void {
    if (this.paid) return;
    if (this.size > this.access.maxBytes) throw tooLarge(this.access.maxBytes, this.size);
    this.access.spend(this.size);
    this.paid = true;
  }

  private async *stream(expected: number, range?: string): AsyncIterable<Buffer> {
    const { client, object } = this.access;
    const call = new TimedCall(this.access);
    const body = await call.wait(client.get(object, { version: this.facts.version, range, signal: call.signal }));
    try {
      const chunks: AsyncIterator<Buffer> = body[Symbol.asyncIterator]();
      let received = 0;
      for (let next = await call.wait(chunks.next()); !next.done; next = await call.wait(chunks.next())) {
        received += next.value.length;
        if (received > expected) throw unreadable(object, `it sent more than the ${expected} bytes asked for`);
        yield next.value;
      }
      if (received < expected) throw unreadable(object, `it sent ${received} of ${expected} bytes`);
    } finally {
      body.destroy();
    }
  }
}

/** One request to a bucket. Only time spent waiting for the bucket counts, so a slow reader does not run out the clock. */
class TimedCall {
  readonly signal: AbortSignal;
  private readonly deadline = new AbortController();
  private waitedMs = 0;

  constructor(private readonly access: BucketAccess) {
    this.signal = AbortSignal.any([access.signal, this.deadline.signal]);
  }

  async wait<T>(step: Promise<T>): Promise<T> {
    const { object, timeoutSeconds } = this.access;
    const started = performance.now();
    const expire = (): void => this.deadline.abort(unreadable(object, `it took more than ${timeoutSeconds} s`));
    const timer = setTimeout(expire, Math.max(timeoutSeconds * 1000 - this.waitedMs, 0));
    try {
      return await untilAborted(step, this.signal);
    } catch (error) {
      if (this.signal.aborted) throw this.signal.reason;
      if (!(error instanceof BucketRefusal)) throw unreadable(object, `the request failed (${failureName(error)})`);
      const advice = ADVICE_BY_STATUS[error.status];
      throw unreadable(object, `it answered ${error.status}${advice ? `, so ${advice}` : ''}`);
    } finally {
      clearTimeout(timer);
      this.waitedMs += performance.now() - started;
    }
  }
}

function unreadable({ scheme, bucket }: BucketLocator, problem: string): GatewayError {
  return new GatewayError(
    'media_fetch_failed',
    `${scheme}://${bucket} could not be read: ${problem}. Check the URL and the gateway's access, or send the file inline.`,
  );
}
