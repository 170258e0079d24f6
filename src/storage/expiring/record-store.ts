import { withDeadline } from '../deadline.js';
import type { ObjectStore } from '../objects/object-store.js';
import type { Quarantine } from '../quarantine.js';
import type { BlobCache, CacheEntry } from './blob-cache.js';
import { recordKey } from './cache-layout.js';
import { decodeRecord, encodeRecord, expiryOf } from './cache-record.js';
import type { ExpiryIndex } from './expiry-index.js';

/**
 * A tenant's small records, each with an expiry. Unlike a cache, it keeps an entry until then: `set` resolves once
 * every replica can read it, and either call throws a 503 when the store cannot be used.
 */
export type RecordStore = Pick<BlobCache, 'get' | 'set'>;

const DEADLINE_MS = 10_000;

export interface StoredRecordsParts {
  store: ObjectStore;
  /** Holds only what the store is known to hold. A record's value never changes, so a copy cannot be wrong. */
  memory: BlobCache;
  expiries: ExpiryIndex;
  quarantine: Quarantine;
}

/** Records in the object store, in the form that earlier releases read and write. */
export class StoredRecords implements RecordStore {
  constructor(private readonly parts: StoredRecordsParts) {}

  async get(tenant: string, key: string): Promise<CacheEntry | undefined> {
    const { store, memory, quarantine } = this.parts;
    const remembered = await memory.get(tenant, key);
    if (remembered) return remembered;
    const objectKey = recordKey(tenant, key);
    const record = await withDeadline(store.get(objectKey), DEADLINE_MS);
    if (!record) return undefined;
    const entry = await decodeRecord(record);
    if (!entry) await quarantine.setAside(objectKey);
    const ttlMs = expiryOf(record) - Date.now();
    if (!entry || ttlMs <= 0) return undefined;
    await memory.set(tenant, key, entry, ttlMs);
    return entry;
  }

  async set(tenant: string, key: string, entry: CacheEntry, ttlMs: number): Promise<void> {
    const { memory, expiries } = this.parts;
    const objectKey = recordKey(tenant, key);
    const expiresAt = Date.now() + ttlMs;
    await withDeadline(ttlMs > 0 ? this.write(objectKey, entry, expiresAt) : expiries.remove(objectKey), DEADLINE_MS);
    await memory.set(tenant, key, entry, expiresAt - Date.now());
  }

  private async write(key: string, entry: CacheEntry, expiresAt: number): Promise<void> {
    await this.parts.expiries.add(key, expiresAt);
    await this.parts.store.put(key, encodeRecord(entry, expiresAt));
  }
}
