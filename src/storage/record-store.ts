import type { BlobCache } from './blob-cache.js';

/**
 * A tenant's small records, each with an expiry. Unlike a cache, it keeps an entry until then: `set` resolves once
 * every replica can read it, and either call throws a 503 when the store cannot be used.
 */
export type RecordStore = Pick<BlobCache, 'get' | 'set'>;
