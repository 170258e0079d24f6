import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { CounterStores } from './counter-stores.js';
import type { Period } from './period.js';
import { SpendFolder } from './spend-folder.js';

const CHECKPOINT_MS = 2000;
const REFRESH_MS = 10_000;
const RETRY_MS = 1000;
/** A store that is down must not hold up chat for longer than this. */
const FIRST_READ_MS = 2000;
/** For the reads and the last write, which cannot wait for the next round. */
const TRIES = 3;
const HOLDER_PREFIX = 'holder-';
/** All the processes of versions without leases, as one holder. Their objects' names have no prefix. */
const LEGACY = 'legacy';

export const newHolderName = (): string => HOLDER_PREFIX + randomUUID();

const isLegacy = (holder: string): boolean => !holder.startsWith(HOLDER_PREFIX);

/**
 * Keeps one key's spend in one period in the object store, so that it outlives a restart or an empty Redis. Each
 * process writes only its own running total, and passes on to the cache what it reads of the others'.
 */
export class SpendLedger {
  /** In billionths of a dollar. */
  own = 0;
  /** The sum of the other holders' checkpoints, past and present. */
  others = 0;
  private readonly folder: SpendFolder;
  private readonly legacyCounter: string;
  private readonly closing = new AbortController();
  private readonly known = new Map<string, number>();
  /** The totals that have risen since the cache was last told. */
  private news?: Record<string, number>;
  private saved = 0;
  private saving?: Promise<void>;
  private nextReadAt = 0;
  private firstRead?: Promise<unknown>;

  constructor(
    id: string,
    period: Period,
    private readonly holder: string,
    private readonly parts: CounterStores,
  ) {
    this.folder = new SpendFolder(`spend/${period.name}/${id}/`, parts.store, parts.onError);
    this.legacyCounter = `spend:${period.name}:${id}`;
  }

  get hasNews(): boolean {
    return this.news !== undefined;
  }

  takeNews(): Record<string, number> | undefined {
    const { news } = this;
    this.news = undefined;
    return news;
  }

  repeatNews(): void {
    if (this.known.size > 0) this.news = Object.fromEntries(this.known);
  }

  /** Looks at the store if that is due. Only the first look is waited for. */
  refresh(): Promise<unknown> | undefined {
    if (Date.now() >= this.nextReadAt) {
      this.nextReadAt = Number.POSITIVE_INFINITY;
      const reading = this.read();
      this.firstRead ??= Promise.race([reading, sleep(FIRST_READ_MS, undefined, { ref: false })]);
    }
    return this.firstRead;
  }

  add(amount: number): void {
    if (!(amount > 0)) return;
    this.own = Math.min(this.own + amount, Number.MAX_SAFE_INTEGER);
    this.saving ??= this.keepSaved();
  }

  /** Writes what has not been written yet. */
  async close(): Promise<void> {
    this.closing.abort();
    await this.saving;
  }

  private async read(): Promise<void> {
    const { folder } = this;
    // Read before the store, so that all it has taken from the store is found there.
    const legacyCount = Number(await this.parts.cache.get(this.legacyCounter).catch(() => undefined)) || 0;
    let isWhole = false;
    let failure: unknown;
    for (let tries = 0; tries < TRIES && !isWhole; tries++) {
      try {
        await folder.read();
        isWhole = true;
      } catch (error) {
        failure = error;
      }
    }
    this.learn(isWhole ? legacyCount : 0);
    if (!isWhole) this.report(failure);
    this.nextReadAt = Date.now() + (isWhole ? REFRESH_MS : RETRY_MS);
  }

  /** Versions without leases keep one counter in Redis, and raise it to the sum of all that is stored. */
  private learn(legacyCount: number): void {
    let [legacy, current] = [0, 0];
    for (const [holder, total] of this.folder.totals) {
      if (isLegacy(holder)) legacy += total;
      else current += total;
      if (!isLegacy(holder) && holder !== this.holder) this.raise(holder, total);
    }
    this.raise(LEGACY, Math.max(legacy, legacyCount - current));
  }

  private raise(holder: string, total: number): void {
    const rise = total - (this.known.get(holder) ?? 0);
    if (rise <= 0) return;
    this.known.set(holder, total);
    this.others += rise;
    this.news ??= {};
    this.news[holder] = total;
  }

  /** Writes at once, and then no more often than the interval. */
  private async keepSaved(): Promise<void> {
    const { signal } = this.closing;
    for (let lastTries = 0; this.saved < this.own && lastTries < TRIES; ) {
      if (signal.aborted) lastTries++;
      const { own } = this;
      try {
        await this.folder.write(this.holder, own);
        this.saved = own;
      } catch (error) {
        this.parts.onError(error);
      }
      await sleep(CHECKPOINT_MS, undefined, { signal, ref: false }).catch(() => undefined);
    }
    this.saving = undefined;
  }

  private report(error: unknown): void {
    if (!this.closing.signal.aborted) this.parts.onError(error);
  }
}
