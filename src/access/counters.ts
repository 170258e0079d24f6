import { setTimeout as sleep } from 'node:timers/promises';
import type { ObjectStore } from '../storage/objects/object-store.js';
import type { Cache } from '../storage/shared-state/cache.js';
import { tenantFolder } from '../storage/tenant-folder.js';
import type { CounterStores } from './counter-stores.js';
import { KeyAccount } from './key-account.js';
import type { Caller } from './keyring.js';
import { toUsd } from './money.js';
import { periodAt } from './period.js';
import { pruneSpend } from './prune-spend.js';

const TICK_MS = 250;
const PRUNE_INTERVAL_MS = 3_600_000;
/** How long closing waits for calls that have been cancelled to be settled. */
const LAST_CALLS_MS = 1000;
const POLL_MS = 10;

/** A key's use over all replicas. */
export interface KeyUse {
  spentUsd: number;
  heldUsd: number;
  /** Counted only for a key that has `maxRequestsInFlight`. */
  requestsInFlight: number;
}

/** Where keys' use is counted. */
export class Counters {
  /** By period and key name. */
  private readonly accounts = new Map<string, KeyAccount>();
  private readonly closing = new AbortController();
  private readonly pruner = setInterval(() => this.prune(), PRUNE_INTERVAL_MS).unref();
  private ticker?: NodeJS.Timeout;
  private pruning?: Promise<void>;

  constructor(private readonly parts: CounterStores) {}

  accountOf({ keyName = '', budget }: Caller): KeyAccount {
    const period = budget && periodAt(budget.per, Date.now());
    const name = `${period?.name}/${keyName}`;
    let account = this.accounts.get(name);
    if (!account) {
      account = new KeyAccount(tenantFolder(keyName), period, this.parts);
      this.accounts.set(name, account);
      if (!this.closing.signal.aborted) this.ticker ??= setInterval(() => this.tick(), TICK_MS).unref();
      // A process may never live for an hour.
      if (period && !this.pruning) this.prune();
    }
    return account;
  }

  async useOf(caller: Caller): Promise<KeyUse> {
    const { spent, held, inFlight } = await this.accountOf(caller).read();
    return { spentUsd: toUsd(spent), heldUsd: toUsd(held), requestsInFlight: inFlight };
  }

  /** Saves what is unsaved. */
  async close(): Promise<void> {
    this.closing.abort();
    clearInterval(this.pruner);
    clearInterval(this.ticker);
    const accounts = [...this.accounts.values()];
    const deadline = performance.now() + LAST_CALLS_MS;
    while (accounts.some((account) => account.isHolding) && performance.now() < deadline) await sleep(POLL_MS);
    await Promise.all(accounts.map((account) => account.close()));
  }

  private tick(): void {
    for (const [name, account] of this.accounts) {
      if (account.isOver) this.accounts.delete(name);
      else account.tick();
    }
  }

  private prune(): void {
    const { signal } = this.closing;
    this.pruning = (this.pruning ?? Promise.resolve())
      .then(() => pruneSpend(this.parts.store, signal, this.parts.onError))
      .catch((error) => {
        if (!signal.aborted) this.parts.onError(error);
      });
  }
}

export function openCounters(cache: Cache, store: ObjectStore, onError: (error: unknown) => void): Counters {
  return new Counters({ cache, store, onError });
}
