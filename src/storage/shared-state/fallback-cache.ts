import { mapConcurrently } from '../../core/concurrency.js';
import type { Cache } from './cache.js';
import { CommandRefused } from './command-refused.js';
import type { Tally, TallyUpdate } from './tally.js';

const PROBE_INTERVAL_MS = 1000;
/** Beyond this many, a value that an outage has made stale lasts until it expires. */
const MAX_STALE_KEYS = 50_000;
const CONCURRENT_DELETES = 100;
const REFUSAL_REPORT_INTERVAL_MS = 60_000;

export interface FallbackOptions {
  /** Hears when the primary is lost, with the reason, and when it is back. */
  onChange?(isUp: boolean, error?: unknown): void;
  /** Hears, at most once a minute, that a primary which is well has refused a command. */
  onRefusal?(error: unknown): void;
}

/** Answers from `fallback` while `primary` is failing, and meanwhile sends the primary only probes. */
export class FallbackCache implements Cache {
  private isUp = true;
  private isClosed = false;
  private nextReportAt = 0;
  private probeTimer?: NodeJS.Timeout;
  /** Keys whose changes the primary has missed. It may come back with its old values, as after a network fault. */
  private readonly stale = new Set<string>();

  constructor(
    private readonly primary: Cache,
    private readonly fallback: Cache,
    private readonly options: FallbackOptions = {},
  ) {}

  get(key: string): Promise<string | undefined> {
    return this.run((cache) => cache.get(key));
  }

  set(key: string, value: string, ttlMs: number): Promise<void> {
    return this.run((cache) => cache.set(key, value, ttlMs), key);
  }

  /** A claim is never marked stale: in the primary, the key may rightly be another replica's. */
  setIfAbsent(key: string, value: string, ttlMs: number): Promise<boolean> {
    return this.run((cache) => cache.setIfAbsent(key, value, ttlMs));
  }

  expireIfEqual(key: string, value: string, ttlMs: number): Promise<boolean> {
    return this.run((cache) => cache.expireIfEqual(key, value, ttlMs));
  }

  add(key: string, amount: number): Promise<number | undefined> {
    return this.run((cache) => cache.add(key, amount), key);
  }

  tally(update: TallyUpdate): Promise<Tally> {
    return this.run(async (cache) => Object.assign(await cache.tally(update), { isFallback: cache === this.fallback }));
  }

  delete(key: string): Promise<void> {
    return this.run((cache) => cache.delete(key), key);
  }

  check(): Promise<void> {
    return this.primary.check();
  }

  async close(): Promise<void> {
    this.isClosed = true;
    clearTimeout(this.probeTimer);
    await Promise.all([this.primary.close(), this.fallback.close()]);
  }

  private async run<Result>(call: (cache: Cache) => Promise<Result>, changedKey?: string): Promise<Result> {
    try {
      if (this.isUp) return await call(this.primary);
    } catch (error) {
      if (error instanceof CommandRefused) {
        this.reportRefusal(error);
        return call(this.fallback);
      }
      this.markDown(error);
    }
    if (changedKey !== undefined && this.stale.size < MAX_STALE_KEYS) this.stale.add(changedKey);
    return call(this.fallback);
  }

  private reportRefusal(error: CommandRefused): void {
    if (Date.now() < this.nextReportAt) return;
    this.nextReportAt = Date.now() + REFUSAL_REPORT_INTERVAL_MS;
    this.options.onRefusal?.(error);
  }

  private markDown(error: unknown): void {
    if (!this.isUp || this.isClosed) return;
    this.isUp = false;
    this.probeLater();
    this.options.onChange?.(false, error);
  }

  private probeLater(): void {
    if (!this.isClosed) this.probeTimer = setTimeout(() => this.probe(), PROBE_INTERVAL_MS).unref();
  }

  private async probe(): Promise<void> {
    try {
      await this.primary.check();
      await this.dropStale();
    } catch {
      return this.probeLater();
    }
    this.isUp = true;
    this.options.onChange?.(true);
    // These are the keys that were changed during the first pass.
    await this.dropStale().catch((error) => this.markDown(error));
  }

  private async dropStale(): Promise<void> {
    await mapConcurrently([...this.stale], CONCURRENT_DELETES, async (key) => {
      this.stale.delete(key);
      try {
        await Promise.all([this.primary.delete(key), this.fallback.delete(key)]);
      } catch (error) {
        if (error instanceof CommandRefused) return this.reportRefusal(error);
        this.stale.add(key);
        throw error;
      }
    });
  }
}
