import type { Cache } from '../storage/cache.js';
import type { ObjectStore } from '../storage/object-store.js';
import { SpendLedger } from './spend-ledger.js';

/** Where keys' use is counted. */
export interface Counters {
  cache: Cache;
  ledger: SpendLedger;
  /** Saves what is unsaved. */
  close(): Promise<void>;
}

export function openCounters(cache: Cache, store: ObjectStore, onError: (error: unknown) => void): Counters {
  const ledger = new SpendLedger(store, onError);
  return { cache, ledger, close: () => ledger.close() };
}
