import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { mapConcurrently } from '../core/concurrency.js';
import type { ObjectStore } from '../storage/object-store.js';

const CHECKPOINT_MS = 2000;
const REFRESH_MS = 10_000;
/** A store that is down must not hold up chat for longer than this. */
const FIRST_READ_MS = 2000;
const PARALLEL_READS = 16;

/** One key's spend in one period, in billionths of a dollar. */
interface Account {
  own: number;
  saved: number;
  /** The sum of the other processes' checkpoints, past and present. */
  others: number;
  readAt: number;
  firstRead?: Promise<unknown>;
  saving?: Promise<void>;
}

/**
 * Keeps spend in the object store, so that it outlives a restart or an empty Redis. Each process writes only its own
 * running total, so no two ever write one object, and the sum of them all is a floor for the shared counter.
 */
export class SpendLedger {
  private readonly process = randomUUID();
  private readonly accounts = new Map<string, Account>();
  private readonly closing = new AbortController();

  constructor(
    private readonly store: ObjectStore,
    private readonly onError: (error: unknown) => void,
  ) {}

  /** At least this much has been spent. `id` is `PERIOD/KEY`. */
  async floor(id: string): Promise<number> {
    const account = this.account(id);
    if (Date.now() - account.readAt > REFRESH_MS) {
      account.readAt = Date.now();
      const reading = this.read(id, account).catch(this.onError);
      account.firstRead ??= Promise.race([reading, sleep(FIRST_READ_MS, undefined, { ref: false })]);
    }
    await account.firstRead;
    return account.own + account.others;
  }

  add(id: string, amount: number): void {
    if (amount <= 0) return;
    const account = this.account(id);
    account.own += amount;
    account.saving ??= this.keepSaved(id, account);
  }

  /** Writes what has not been written yet. */
  async close(): Promise<void> {
    this.closing.abort();
    await Promise.all([...this.accounts.values()].map((account) => account.saving));
  }

  private account(id: string): Account {
    const account = this.accounts.get(id) ?? { own: 0, saved: 0, others: 0, readAt: 0 };
    this.accounts.set(id, account);
    return account;
  }

  private async read(id: string, account: Account): Promise<void> {
    const keys: string[] = [];
    for await (const { key } of this.store.list(`spend/${id}/`)) if (!key.endsWith(this.process)) keys.push(key);
    const totals = await mapConcurrently(keys, PARALLEL_READS, async (key) => Number(await this.store.get(key)) || 0);
    account.others = totals.reduce((sum, total) => sum + total, 0);
  }

  /** Writes at once, and then no more often than the interval. */
  private async keepSaved(id: string, account: Account): Promise<void> {
    const { signal } = this.closing;
    for (let isLast = false; account.saved < account.own && !isLast; ) {
      isLast = signal.aborted;
      const { own } = account;
      try {
        await this.store.put(`spend/${id}/${this.process}`, Buffer.from(String(own)));
        account.saved = own;
      } catch (error) {
        this.onError(error);
      }
      await sleep(CHECKPOINT_MS, undefined, { signal, ref: false }).catch(() => undefined);
    }
    account.saving = undefined;
  }
}
