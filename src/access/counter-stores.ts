import type { ObjectStore } from '../storage/objects/object-store.js';
import type { Cache } from '../storage/shared-state/cache.js';

/** The cache counts keys' use, and the object store keeps their spend. */
export interface CounterStores {
  cache: Cache;
  store: ObjectStore;
  onError(error: unknown): void;
}
