import type { Claim, Refusal, Tally } from '../storage/shared-state/tally.js';
import type { CounterStores } from './counter-stores.js';
import type { Period } from './period.js';
import { newHolderName, SpendLedger } from './spend-ledger.js';

/** How long what a dead replica held stays held. */
const LEASE_MS = 15_000;
const RENEWAL_MS = 3000;
/** A request that began in a period is charged to it, however late it ends. */
const LATE_CHARGES_MS = 3_600_000;
/** An update tries this many of the blocked claims again, so that its size does not grow with the queue. */
const RETRIES_AT_ONCE = 64;

export interface Verdict {
  /** Absent when the claim was granted. */
  refusal?: Refusal;
  tally: Tally;
}

interface Waiter {
  claim: Claim;
  keepsWaiting?(): boolean;
  resolve(verdict: Verdict): void;
  reject(error: unknown): void;
}

/**
 * This process's share of one key's use in one period. The truth of it is here, and the cache has a copy under a
 * lease. One update is on its way at a time, and whatever comes up meanwhile goes together in the next.
 */
export class KeyAccount {
  private readonly holder = newHolderName();
  private readonly ledger?: SpendLedger;
  private inFlight = 0;
  private held = 0;
  private tokenChange = 0;
  /** The most that the cache has ever said of other holders' spend. It outlasts an outage. */
  private othersSpent = 0;
  private waiters: Waiter[] = [];
  /** The claims that only other calls' holds keep out, oldest first. They go ahead of new ones in each update. */
  private blocked: (Waiter & { verdict: Verdict })[] = [];
  private isClosed = false;
  private sequence = 0;
  private sentAt = 0;
  /** Whether anything has changed since the last update was sent. */
  private isUnpublished = false;
  /** Whether the last update may not have reached the shared cache. */
  private wasMissed = false;
  private current?: Promise<void>;
  private next?: Promise<void>;

  constructor(
    private readonly id: string,
    readonly period: Period | undefined,
    private readonly parts: CounterStores,
  ) {
    this.ledger = period && new SpendLedger(id, period, this.holder, parts);
  }

  get isHolding(): boolean {
    return this.inFlight > 0 || this.held > 0 || this.waiters.length > 0 || this.blocked.length > 0;
  }

  /** Whether nothing more can be charged to it. */
  get isOver(): boolean {
    return this.period !== undefined && Date.now() > this.period.endsAt + LATE_CHARGES_MS && !this.isHolding;
  }

  /** What is granted stays held until it is released. A claim that only holds keep out waits while `keepsWaiting`. */
  async claim(claim: Claim, keepsWaiting?: () => boolean): Promise<Verdict> {
    if (claim.money) await this.ledger?.refresh();
    return new Promise((resolve, reject) => {
      this.waiters.push({ claim, keepsWaiting, resolve, reject });
      this.isUnpublished = true;
      void this.publish();
    });
  }

  /** The cache hears of it with the next update. */
  release({ inFlight = 0, held = 0, spent = 0, tokenChange = 0 }): void {
    if (!inFlight && !held && !spent && !tokenChange) return;
    this.inFlight -= inFlight;
    this.held = Math.max(this.held - held, 0);
    this.tokenChange += tokenChange;
    this.ledger?.add(spent);
    this.isUnpublished = true;
    if (held && this.blocked.length > 0) void this.publish();
  }

  /** Resolves once the cache has been sent every change so far. It never rejects: `tick` makes up for a failure. */
  publish(): Promise<void> {
    if (!this.isUnpublished) return this.current ?? Promise.resolve();
    if (!this.current) {
      this.current = this.update().finally(() => {
        this.current = undefined;
      });
      return this.current;
    }
    this.next ??= this.current.then(() => {
      this.next = undefined;
      return this.publish();
    });
    return this.next;
  }

  /** Renews the lease when it is due, sends what the cache has missed, and looks for what other replicas have let go. */
  tick(): void {
    const isDue = this.isHolding && performance.now() - this.sentAt > RENEWAL_MS;
    if (isDue || this.wasMissed || this.ledger?.hasNews || this.blocked.length > 0) this.isUnpublished = true;
    if (this.isUnpublished) void this.publish();
  }

  /** The key's use over all replicas. */
  async read(): Promise<Pick<Tally, 'spent' | 'held' | 'inFlight'>> {
    await this.ledger?.refresh();
    const { spent, held, inFlight } = (await this.claim({})).tally;
    return { spent: Math.max(spent, this.spentAtLeast), held, inFlight };
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.dropImpatient();
    await Promise.all([this.publish(), this.ledger?.close()]);
  }

  private get spentAtLeast(): number {
    return this.ledger ? this.ledger.own + Math.max(this.ledger.others, this.othersSpent) : 0;
  }

  private dropImpatient(): void {
    this.blocked = this.blocked.filter(({ keepsWaiting, resolve, verdict }) => {
      const stays = !this.isClosed && keepsWaiting?.();
      if (!stays) resolve(verdict);
      return stays;
    });
  }

  private async update(): Promise<void> {
    const { id, holder, inFlight, held, tokenChange, ledger, period } = this;
    if (this.blocked.length > 0) this.dropImpatient();
    const retried = this.blocked.splice(0, RETRIES_AT_ONCE);
    const waiters = [...retried, ...this.waiters];
    this.waiters = [];
    this.tokenChange = 0;
    this.isUnpublished = false;
    this.sentAt = performance.now();
    const claims = waiters.map(({ claim }) => claim);
    if (tokenChange) claims.unshift({ tokens: { amount: tokenChange, needs: 0, limit: Number.MAX_SAFE_INTEGER } });
    const { own = 0, others = 0 } = ledger ?? {};
    const budget = period && {
      period: period.name,
      ttlMs: Math.max(period.endsAt - Date.now(), 0) + LATE_CHARGES_MS,
      totals: { ...ledger?.takeNews(), [holder]: own },
      floor: this.spentAtLeast,
    };
    try {
      const sequence = ++this.sequence;
      const update = { id, holder, sequence, leaseMs: LEASE_MS, inFlight, held, budget, claims };
      const tally = await this.parts.cache.tally(update);
      this.othersSpent = Math.max(this.othersSpent, tally.spent - own);
      // A cache that has been away, or has lost its data, is told again all that the store says.
      if (!tally.isFallback && (this.wasMissed || tally.spent < own + others)) ledger?.repeatNews();
      this.wasMissed = tally.isFallback === true;
      const refusals = tally.refusals.slice(claims.length - waiters.length);
      let stillBlocked = 0;
      for (const [index, waiter] of waiters.entries()) {
        const { claim, resolve } = waiter;
        const refusal = refusals[index];
        if (refusal === 'held' && !this.isClosed && waiter.keepsWaiting?.()) {
          const place = index < retried.length ? stillBlocked++ : this.blocked.length;
          this.blocked.splice(place, 0, { ...waiter, verdict: { refusal, tally } });
          continue;
        }
        if (!refusal) {
          this.inFlight += claim.inFlight?.amount ?? 0;
          this.held += claim.money?.amount ?? 0;
        }
        resolve({ refusal, tally });
      }
      if (retried.length > 0 && stillBlocked === 0 && this.blocked.length > 0) {
        this.isUnpublished = true;
        void this.publish();
      }
    } catch (error) {
      this.wasMissed = true;
      for (const { reject } of waiters) reject(error);
      if (waiters.length === 0) this.parts.onError(error);
    }
  }
}
