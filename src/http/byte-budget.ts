import { GatewayError } from '../core/errors.js';
import { formatBytes, MB } from '../core/units.js';

/** The share of the budget that large requests may not use, so that small ones always get through. */
const RESERVED_SHARE = 1 / 8;

/** What one request has taken from the budget. */
export interface Hold {
  bytes: number;
  isReleased: boolean;
  /** Set by its first wait, so that bodies which grow against each other cannot each wait again and again. */
  waitsUntil?: number;
}

interface Waiter {
  bytes: number;
  settle(error?: GatewayError): void;
}

/** Bounds the bytes that all requests in flight keep in memory. */
export class ByteBudget {
  used = 0;
  private usedByLarge = 0;
  private readonly largeLimit: number;
  private readonly smallBytes: number;
  /** In order of arrival. */
  private readonly queue = new Map<Hold, Waiter>();

  constructor(
    private readonly limit: number,
    private readonly waitMs: number,
  ) {
    this.largeLimit = limit * (1 - RESERVED_SHARE);
    this.smallBytes = Math.min(MB, limit / 64);
  }

  /** Takes the bytes at once, or else returns a promise that waits briefly for them. One wait at a time for a hold. */
  reserve(hold: Hold, bytes: number): Promise<void> | undefined {
    if (this.tryTake(hold, bytes, this.queue.size > 0)) return undefined;
    hold.waitsUntil ??= performance.now() + this.waitMs;
    const waitMs = Math.max(1, hold.waitsUntil - performance.now());
    return new Promise((resolve, reject) => {
      const settle = (error?: GatewayError): void => {
        clearTimeout(timer);
        this.queue.delete(hold);
        if (error) reject(error);
        else resolve();
      };
      const timer = setTimeout(() => {
        settle(this.refusal());
        this.admitWaiters();
      }, waitMs);
      this.queue.set(hold, { bytes, settle });
    });
  }

  /** For bytes that have arrived already, and so cannot wait. */
  take(hold: Hold, bytes: number): void {
    if (!this.tryTake(hold, bytes, false)) throw this.refusal();
  }

  release(hold: Hold): void {
    hold.isReleased = true;
    this.resize(hold, 0);
    if (this.queue.size === 0) return;
    this.queue.get(hold)?.settle(this.refusal());
    this.admitWaiters();
  }

  private admitWaiters(): void {
    let isBehindOthers = false;
    for (const [hold, { bytes, settle }] of this.queue) {
      if (this.tryTake(hold, bytes, isBehindOthers)) settle();
      else isBehindOthers = true;
    }
  }

  private tryTake(hold: Hold, bytes: number, isBehindOthers: boolean): boolean {
    if (hold.isReleased || !this.hasRoom(hold.bytes, bytes, isBehindOthers)) return false;
    this.resize(hold, hold.bytes + bytes);
    return true;
  }

  private hasRoom(held: number, more: number, isBehindOthers: boolean): boolean {
    if (held + more <= this.smallBytes) {
      const overdraft = Math.max(0, this.usedByLarge - this.largeLimit);
      return this.used - overdraft + more <= this.limit;
    }
    // One that is large already came before those that wait.
    if (isBehindOthers && held <= this.smallBytes) return false;
    const others = this.usedByLarge - this.largePart(held);
    // With no other large request about, any size is let in: it could never be otherwise.
    return others === 0 || (others + held + more <= this.largeLimit && this.used + more <= this.limit);
  }

  private resize(hold: Hold, bytes: number): void {
    this.used += bytes - hold.bytes;
    this.usedByLarge += this.largePart(bytes) - this.largePart(hold.bytes);
    hold.bytes = bytes;
  }

  private largePart(bytes: number): number {
    return bytes > this.smallBytes ? bytes : 0;
  }

  private refusal(): GatewayError {
    return new GatewayError(
      'overloaded',
      `The gateway has no room for this request: those in flight hold ${formatBytes(this.used)} of its ${formatBytes(this.limit)} (server.maxBytesInFlight). Try again shortly.`,
      { retryAfterMs: 2000 },
    );
  }
}
