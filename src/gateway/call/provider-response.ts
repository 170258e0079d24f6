import type { Dispatcher } from 'undici';
import type { Cancellation } from '../../core/cancellation.js';
import { KB } from '../../core/units.js';
import { asFailure, timedOut } from '../../providers/failure.js';
import type { ReplyHeaders } from '../../providers/headers.js';

/** With this much unread, the provider is made to wait. */
const HIGH_WATER_BYTES = 64 * KB;
/**
 * undici ends a wait that lasts a whole timeout. A timer of our own is set only once this share of it has gone by
 * without progress, so that a healthy reply never needs one.
 */
const TIMER_FROM = 0.05;
/** The wait for the headers includes sending the request, so it never uses up all the time for the first event. */
const MOST_FOR_HEADERS = 0.9;
const MAX_TIMER_MS = 2 ** 31 - 1;
/** What each read costs to hold, however few bytes it brought. */
const PIECE_OVERHEAD_BYTES = 256;

/**
 * One response, taken straight from undici's dispatcher. A Node stream would cost more than the rest of a small call,
 * and would hand over the many chunks of one socket read one by one. Whatever goes wrong is a `ProviderFailure`.
 */
export class ProviderResponse implements Dispatcher.DispatchHandler {
  status = 0;
  headers: ReplyHeaders = {};
  private chunks: Buffer[] = [];
  private unreadBytes = 0;
  private hasEnded = false;
  private failure?: unknown;
  private controller?: Dispatcher.DispatchController;
  private onChange?: () => void;
  /** Time spent waiting on the provider. Time in which the caller was not reading is not the provider's. */
  private headersMs = 0;
  private waitedMs = 0;
  private readonly abandon = (reason: Error): void => {
    this.onResponseError(undefined, reason);
    this.controller?.abort(reason);
  };

  constructor(
    private readonly cancellation: Cancellation,
    /** How long the body may go without progress, whatever bytes arrive meanwhile. */
    private readonly timeoutMs: number,
  ) {
    cancellation.listen(this.abandon);
  }

  /** Whether `read` has given all that there is. */
  get isDrained(): boolean {
    return this.hasEnded && this.unreadBytes === 0 && !this.failure;
  }

  async started(): Promise<void> {
    const since = performance.now();
    while (this.status === 0 && !this.hasEnded) await this.change();
    this.headersMs = performance.now() - since;
    if (this.status === 0) throw this.failure;
  }

  /** All that has arrived since the last call, or undefined at the end. */
  async read(): Promise<Buffer | undefined> {
    while (this.unreadBytes === 0 && !this.hasEnded) {
      const since = performance.now();
      const timer = this.deadlineTimer();
      if (!this.hasEnded) await this.change();
      if (timer) clearTimeout(timer);
      this.waitedMs += performance.now() - since;
    }
    const { chunks, unreadBytes } = this;
    if (unreadBytes === 0) {
      if (this.failure) throw this.failure;
      return undefined;
    }
    this.chunks = [];
    this.unreadBytes = 0;
    if (!this.hasEnded) this.controller?.resume();
    return chunks.length === 1 ? chunks[0] : Buffer.concat(chunks, unreadBytes);
  }

  /** The reply has moved on, so the provider has the whole timeout again. */
  progressed(): void {
    this.headersMs = 0;
    this.waitedMs = 0;
  }

  /**
   * The start of the body. Past `maxBytes` the connection is closed, so the rest is never read. `onHeld` hears how much
   * is held after each read. Only a sizeable piece counts as progress, so a drip of bytes runs out of time.
   */
  async text(maxBytes: number, onHeld?: (bytes: number) => void): Promise<string> {
    const pieces: Buffer[] = [];
    for (let length = 0, progressAt = 0; !this.isDrained && length <= maxBytes; ) {
      const piece = await this.read();
      if (!piece) break;
      pieces.push(piece);
      length += piece.length;
      onHeld?.(length + pieces.length * PIECE_OVERHEAD_BYTES);
      if (length - progressAt < HIGH_WATER_BYTES) continue;
      progressAt = length;
      this.progressed();
    }
    this.close();
    return (pieces.length === 1 ? (pieces[0] as Buffer) : Buffer.concat(pieces)).toString('utf8', 0, maxBytes);
  }

  close(): void {
    if (!this.hasEnded) this.abandon(new Error('The rest of the reply is not wanted.'));
  }

  onRequestStart(controller: Dispatcher.DispatchController): void {
    this.controller = controller;
    if (this.hasEnded) controller.abort(this.failure as Error);
  }

  onResponseStart(_controller: Dispatcher.DispatchController, status: number, headers: ReplyHeaders): void {
    if (status < 200) return;
    this.status = status;
    this.headers = headers;
    this.wake();
  }

  onResponseData(controller: Dispatcher.DispatchController, chunk: Buffer): void {
    this.chunks.push(chunk);
    this.unreadBytes += chunk.length;
    if (this.unreadBytes >= HIGH_WATER_BYTES) controller.pause();
    this.wake();
  }

  onResponseEnd(): void {
    this.hasEnded = true;
    this.cancellation.unlisten(this.abandon);
    this.wake();
  }

  onResponseError(_controller: Dispatcher.DispatchController | undefined, error: Error): void {
    if (this.hasEnded) return;
    this.failure = this.cancellation.reason ?? asFailure(error);
    this.onResponseEnd();
  }

  private deadlineTimer(): NodeJS.Timeout | undefined {
    const { timeoutMs } = this;
    const usedMs = Math.min(this.headersMs, timeoutMs * MOST_FOR_HEADERS) + this.waitedMs;
    if (usedMs < timeoutMs * TIMER_FROM) return undefined;
    const expire = (): void => this.abandon(timedOut());
    if (usedMs < timeoutMs) return setTimeout(expire, Math.min(timeoutMs - usedMs, MAX_TIMER_MS));
    expire();
    return undefined;
  }

  /** Resolving a promise twice is reported to Node, which is slow. */
  private wake(): void {
    this.onChange?.();
    this.onChange = undefined;
  }

  private change(): Promise<void> {
    return new Promise((resolve) => {
      this.onChange = resolve;
    });
  }
}
