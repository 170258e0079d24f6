import { type GatewayError, overloaded } from './errors.js';

export interface QueueLimits {
  /** How many jobs run at once. */
  concurrency: number;
  /** How many may wait, over all tenants. */
  maxQueued: number;
  /** How long one may wait. */
  queueMs: number;
}

export interface QueueDepth {
  running: number;
  waiting: number;
}

interface Waiter {
  start(): void;
  refuse(reason: unknown): void;
}

interface Share {
  tenant: string;
  running: number;
  /** In order of arrival. */
  waiters: Waiter[];
}

const jobsOf = ({ running, waiters }: Share): number => running + waiters.length;

/** Turns at the converters. A tenant that is alone may take them all, and a free one goes to whoever has fewest. */
export class FairQueue {
  /** The tenants that have jobs. One whose job ends moves to the back, so equals are served in rotation. */
  private readonly shares = new Map<string, Share>();
  private running = 0;
  private waiting = 0;

  constructor(private readonly limits: QueueLimits) {}

  get depth(): QueueDepth {
    return { running: this.running, waiting: this.waiting };
  }

  /** Waits for a turn. Resolves to the function that ends it, which may be called twice. */
  async enter(tenant: string, signal: AbortSignal): Promise<() => void> {
    signal.throwIfAborted();
    const share = this.shares.get(tenant) ?? { tenant, running: 0, waiters: [] };
    const mustWait = this.running >= this.limits.concurrency;
    if (mustWait && this.waiting >= this.limits.maxQueued) this.makeRoomFor(share);
    this.shares.set(tenant, share);
    if (mustWait) await this.wait(share, signal);
    else this.begin(share);
    let hasEnded = false;
    return () => {
      if (!hasEnded) this.end(share);
      hasEnded = true;
    };
  }

  /** Refuses the newest job of the tenant that has most, which may be the one that is asking. */
  private makeRoomFor(newcomer: Share): void {
    let longest = newcomer;
    for (const share of this.shares.values()) {
      if (share.waiters.length > 0 && jobsOf(share) > jobsOf(longest)) longest = share;
    }
    const full = busy(`${this.waiting} files are waiting`);
    if (jobsOf(longest) <= jobsOf(newcomer) + 1) throw full;
    longest.waiters.at(-1)?.refuse(full);
  }

  private wait(share: Share, signal: AbortSignal): Promise<void> {
    const { queueMs } = this.limits;
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        clearTimeout(deadline);
        signal.removeEventListener('abort', abort);
        share.waiters.splice(share.waiters.indexOf(waiter), 1);
        this.waiting--;
      };
      const waiter: Waiter = {
        start: () => {
          leave();
          this.begin(share);
          resolve();
        },
        refuse: (reason) => {
          leave();
          if (jobsOf(share) === 0) this.shares.delete(share.tenant);
          reject(reason);
        },
      };
      const abort = (): void => waiter.refuse(signal.reason);
      const deadline = setTimeout(() => waiter.refuse(busy(`the file has waited ${queueMs / 1000} s`)), queueMs);
      signal.addEventListener('abort', abort);
      share.waiters.push(waiter);
      this.waiting++;
    });
  }

  private begin(share: Share): void {
    share.running++;
    this.running++;
  }

  private end(share: Share): void {
    share.running--;
    this.running--;
    this.shares.delete(share.tenant);
    if (jobsOf(share) > 0) this.shares.set(share.tenant, share);
    let next: Share | undefined;
    for (const candidate of this.shares.values()) {
      if (candidate.waiters.length > 0 && (!next || candidate.running < next.running)) next = candidate;
    }
    next?.waiters[0]?.start();
  }
}

function busy(detail: string): GatewayError {
  return overloaded('converter_queue', `Every converter is busy and ${detail}. Try again shortly.`);
}
