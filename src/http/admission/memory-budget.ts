import { GatewayError, overloaded } from '../../core/errors.js';
import { processMemoryBytes } from '../../core/process-memory.js';
import { formatBytes } from '../../core/units.js';
import { ended, Lease, type LeaseBudget } from './lease.js';
import { MemoryPressure } from './memory-pressure.js';
import { MemoryShares, type TenantUse } from './memory-shares.js';

/** Parsing and serialising make passing copies that nothing counts, so one request may have only this much of the process. */
const MAX_REQUEST_SHARE = 1 / 4;
const POLL_MS = 20;
/** How long the memory of a displaced request is taken to be on its way back. */
const LEAVING_MS = 500;
const RETRY = { retryAfterMs: 2000 };

interface Waiter {
  lease: Lease;
  bytes: number;
  /** Set for a body that is waiting for its turn to be read. It is then promised this much, and takes nothing yet. */
  expected?: number;
  since: number;
  settle(error?: GatewayError): void;
}

/** Bounds the memory that all requests in flight hold, and shares it between tenants. Only what has arrived is held. */
export class MemoryBudget implements LeaseBudget {
  readonly pressure = new MemoryPressure();
  private readonly maxRequestBytes = processMemoryBytes() * MAX_REQUEST_SHARE;
  private readonly shares: MemoryShares<Lease>;
  private readonly queue = new Map<Lease, Waiter>();
  /** Bodies whose turn it is. Others wait rather than take the room that these will need, but only for a moment. */
  private readonly turns = new Map<Lease, { expected: number; until: number }>();
  /** How long a request waits for room to come free by itself, before others must give way to it. */
  private readonly patienceMs: number;
  private poller?: NodeJS.Timeout;
  private opened = 0;

  constructor(
    readonly limit: number,
    private readonly waitMs: number,
  ) {
    this.shares = new MemoryShares(limit);
    this.patienceMs = waitMs / 2;
  }

  get used(): number {
    return this.shares.used;
  }

  open(tenant: string, interrupt: (error: GatewayError) => void): Lease {
    const use = this.shares.tenant(tenant);
    if (this.shares.isBusiest(use) && this.pressure.isCritical()) throw underPressure();
    const lease = new Lease(this, use, this.opened++, interrupt);
    this.shares.add(lease);
    return lease;
  }

  /** Throws a 413 if one request could never hold so much. */
  checkSize(bytes: number): void {
    if (bytes <= this.maxRequestBytes) return;
    throw new GatewayError(
      'request_too_large',
      `The request needs at least ${formatBytes(bytes)} of memory, and this gateway has ${formatBytes(this.maxRequestBytes)} for one request. Text takes two to five times its size. Send less at once, or give the gateway more memory.`,
    );
  }

  take(lease: Lease, bytes: number): void {
    if (lease.leavesBy > 0) throw ended();
    if (this.tryTake(lease, bytes)) return;
    if (!this.isBearable(lease, bytes) || !this.displace(lease, bytes)) throw this.refusal(lease, bytes);
    // This cannot wait for those that were displaced to let go, so it overdraws until they have.
    this.shares.resize(lease, lease.bytes + bytes);
  }

  reserve(lease: Lease, bytes: number): Promise<void> | undefined {
    if (lease.hasEnded) throw ended();
    if (bytes === 0) return undefined;
    if (lease.waitedMs >= this.waitMs) return void this.take(lease, bytes);
    return this.tryTake(lease, bytes) ? undefined : this.wait(lease, bytes);
  }

  awaitTurn(lease: Lease, bytes: number, expected: number): Promise<void> | undefined {
    if (lease.hasEnded || this.waitMs === 0 || !this.shares.isLarge(expected)) return undefined;
    const isNext = ![...this.queue.keys()].some(({ tenant }) => tenant === lease.tenant);
    return isNext && this.tryTurn(lease, expected) ? undefined : this.wait(lease, bytes, expected);
  }

  giveBack(lease: Lease, bytes: number): void {
    this.shares.resize(lease, Math.max(0, lease.bytes - bytes));
  }

  stopWaiting(lease: Lease): void {
    this.queue.get(lease)?.settle(ended());
  }

  release(lease: Lease): void {
    const wasLarge = this.shares.isLarge(lease.bytes);
    this.shares.remove(lease);
    this.turns.delete(lease);
    if (wasLarge && this.queue.size > 0) this.admitWaiters();
  }

  private tryTake(lease: Lease, bytes: number): boolean {
    this.checkSize(lease.bytes + bytes);
    if (!this.shares.fits(lease, bytes) || !this.isBearable(lease, bytes)) return false;
    this.shares.resize(lease, lease.bytes + bytes);
    return true;
  }

  private isBearable(lease: Lease, bytes: number): boolean {
    return !this.shares.isLarge(lease.bytes + bytes) || this.pressure.allows(bytes, this.shares.isOnlyLarge(lease));
  }

  private tryTurn(lease: Lease, expected: number, isForced = false): boolean {
    const now = performance.now();
    let promised = 0;
    let promisedToOwn = 0;
    for (const [other, turn] of this.turns) {
      const rest = Math.max(0, this.shares.counted(turn.expected) - other.bytes);
      if (other.stage !== 'reading' || turn.until <= now) this.turns.delete(other);
      else if (other.tenant === lease.tenant) promisedToOwn += rest;
      else promised += rest;
    }
    // What other tenants have merely declared does not keep a tenant from its share.
    if (this.shares.isWithinShare(lease, expected + promisedToOwn)) promised = 0;
    if (!isForced && !this.shares.fits(lease, expected, promised + promisedToOwn)) return false;
    this.turns.set(lease, { expected, until: now + this.patienceMs });
    return true;
  }

  private wait(lease: Lease, bytes: number, expected?: number): Promise<void> {
    this.poller ??= setInterval(() => this.admitWaiters(), POLL_MS);
    return new Promise((resolve, reject) => {
      const since = performance.now();
      const settle = (error?: GatewayError): void => {
        lease.waitedMs += performance.now() - since;
        this.queue.delete(lease);
        if (this.queue.size === 0) {
          clearInterval(this.poller);
          this.poller = undefined;
        }
        if (error) reject(error);
        else resolve();
      };
      this.queue.set(lease, { lease, bytes, expected, since, settle });
    });
  }

  /** The tenant that holds least goes first. Each tenant's bodies get their turns in order of arrival. */
  private admitWaiters(): void {
    const now = performance.now();
    const waiters = [...this.queue.values()].sort(
      (a, b) => a.lease.tenant.bytes - b.lease.tenant.bytes || a.lease.order - b.lease.order,
    );
    const blocked = new Set<TenantUse>();
    for (const waiter of waiters) {
      const { lease, bytes, expected, settle } = waiter;
      if (!this.queue.has(lease)) continue;
      const isFirst = !blocked.has(lease.tenant);
      const waitedMs = lease.waitedMs + now - waiter.since;
      const mayInsist = isFirst && waitedMs >= this.patienceMs;
      const isLate = waitedMs >= this.waitMs;
      if (expected === undefined) {
        if (this.tryTake(lease, bytes)) settle();
        else if (isLate) settle(this.refusal(lease, bytes));
        else if (mayInsist) this.displace(lease, bytes);
      } else if (isFirst && this.tryTurn(lease, expected)) {
        settle();
      } else if ((mayInsist || isLate) && this.mayRead(lease, bytes)) {
        this.tryTurn(lease, expected, true);
        settle();
        // One at a time, so that what it takes shows before the next is judged.
        blocked.add(lease.tenant);
      } else if (isLate) {
        settle(this.refusal(lease, bytes));
      }
      if (this.queue.has(lease)) blocked.add(lease.tenant);
    }
  }

  /** Room that is only promised is no reason to refuse a body, and nor is room that its tenant is entitled to. */
  private mayRead(lease: Lease, bytes: number): boolean {
    return this.shares.fits(lease, bytes) || this.shares.isWithinShare(lease, bytes);
  }

  /** Says whether there will be room. */
  private displace(lease: Lease, bytes: number): boolean {
    const victims = this.shares.victimsFor(lease, bytes);
    for (const victim of victims ?? []) {
      const message = `The gateway is short of memory, and this request gave way to an earlier one or to another tenant's (server.maxBytesInFlight is ${formatBytes(this.limit)}). Try again shortly.`;
      const error = overloaded('memory_budget', message, RETRY);
      victim.hasEnded = true;
      victim.leavesBy = performance.now() + LEAVING_MS;
      victim.interrupt?.(error);
      this.queue.get(victim)?.settle(error);
    }
    return victims !== undefined;
  }

  private refusal(lease: Lease, bytes: number): GatewayError {
    if (this.shares.fits(lease, bytes) && !this.isBearable(lease, bytes)) return underPressure();
    const message = `The gateway has no room for this request: those in flight hold ${formatBytes(this.used)} of its ${formatBytes(this.limit)} (server.maxBytesInFlight). Try again shortly.`;
    return overloaded('memory_budget', message, RETRY);
  }
}

const underPressure = (): GatewayError =>
  overloaded('memory_pressure', 'The gateway is close to the limit of its memory. Try again shortly.', RETRY);
