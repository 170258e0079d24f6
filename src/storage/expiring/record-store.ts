import { withDeadline } from '../deadline.js';
import type { ObjectStore } from '../objects/object-store.js';
import type { Quarantine } from '../quarantine.js';
import { type BlobCache, type CacheEntry, MemoryBlobCache } from './blob-cache.js';
import { recordKey } from './cache-layout.js';
import { decodeRecord, encodeRecord, expiryOf, recordBytes } from './cache-record.js';
import type { ExpiryIndex } from './expiry-index.js';
import type { RecordSpace } from './record-space.js';

/**
 * A tenant's small records, each with an expiry. Unlike a cache, it keeps an entry until then: `set` resolves once
 * every replica can read it, and either call throws a 503 when the store cannot be used. Records with blobs are
 * bounded for each tenant: the oldest are dropped early to make room, and one that could never fit is not kept.
 */
export type RecordStore = Pick<BlobCache, 'get' | 'set'>;

const DEADLINE_MS = 10_000;
/** How long a write waits for the eviction that it has caused. */
const EVICTION_WAIT_MS = 1000;

export interface StoredRecordsParts {
  store: ObjectStore;
  /** Holds only what the store is known to hold. A record's value never changes, so a copy cannot be wrong. */
  memory: BlobCache;
  expiries: ExpiryIndex;
  quarantine: Quarantine;
  space: RecordSpace;
}

/** Records in the object store, in the form that earlier releases read and write. */
export class StoredRecords implements RecordStore {
  constructor(private readonly parts: StoredRecordsParts) {}

  /** The same records with no copies in memory, for those that can be deleted: a copy would outlive that. */
  uncached(): RecordStore {
    return new StoredRecords({ ...this.parts, memory: new MemoryBlobCache(0) });
  }

  async get(tenant: string, key: string, reserve?: (bytes: number) => void): Promise<CacheEntry | undefined> {
    const { store, memory, quarantine } = this.parts;
    const remembered = await memory.get(tenant, key);
    if (remembered) return remembered;
    const objectKey = recordKey(tenant, key);
    const record = await withDeadline(
      reserve ? readCounted(store, objectKey, reserve) : store.get(objectKey),
      DEADLINE_MS,
    );
    if (!record) return undefined;
    const entry = await decodeRecord(record);
    if (!entry) await quarantine.setAside(objectKey);
    const ttlMs = expiryOf(record) - Date.now();
    if (!entry || ttlMs <= 0) return undefined;
    await memory.set(tenant, key, entry, ttlMs);
    return entry;
  }

  async set(tenant: string, key: string, entry: CacheEntry, ttlMs: number): Promise<void> {
    const { memory, expiries, space } = this.parts;
    const size = entry.blobs.length > 0 ? recordBytes(entry) : 0;
    if (ttlMs <= 0 || (size > 0 && !space.admits(tenant, size))) {
      await withDeadline(expiries.remove(recordKey(tenant, key)), DEADLINE_MS);
      return memory.set(tenant, key, entry, 0);
    }
    const expiresAt = Math.ceil(Date.now() + ttlMs);
    const written = this.write(tenant, key, entry, size, expiresAt);
    // A write that outlasts its deadline is counted all the same.
    const counted =
      size > 0
        ? written.then(
            () => space.grow(tenant, size),
            () => undefined,
          )
        : undefined;
    await withDeadline(written, DEADLINE_MS);
    await memory.set(tenant, key, entry, expiresAt - Date.now());
    if (counted) await withDeadline(counted, EVICTION_WAIT_MS).catch(() => undefined);
  }

  private async write(tenant: string, key: string, entry: CacheEntry, size: number, expiresAt: number): Promise<void> {
    const { store, expiries, space } = this.parts;
    const objectKey = recordKey(tenant, key);
    await Promise.all([expiries.add(objectKey, expiresAt), size > 0 && space.index(tenant, key, size, expiresAt)]);
    await store.put(objectKey, encodeRecord(entry, expiresAt));
  }
}

async function readCounted(
  store: ObjectStore,
  key: string,
  reserve: (bytes: number) => void,
): Promise<Buffer | undefined> {
  const stream = await store.stream(key);
  if (!stream) return undefined;
  const chunks: Buffer[] = [];
  for await (const chunk of stream as AsyncIterable<Buffer>) {
    reserve(chunk.length);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
