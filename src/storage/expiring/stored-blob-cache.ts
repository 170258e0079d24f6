import { KB, MB } from '../../core/units.js';
import { withDeadline } from '../deadline.js';
import { checkKey, type ObjectStore } from '../objects/object-store.js';
import type { BlobCache, CacheEntry } from './blob-cache.js';
import { cacheKey } from './cache-layout.js';
import { decodeRecord, encodeRecord, expiryOf, recordBytes } from './cache-record.js';
import type { CacheSpace } from './cache-space.js';
import type { ExpiryIndex } from './expiry-index.js';
import { PendingWrites } from './pending-writes.js';
import { chargeFor } from './space-counter.js';

/** How long the store is left alone, for one tenant, after it has failed that tenant. */
const REST_MS = 5000;
const DEADLINE_MS = 3000;
/** How long a request waits for the eviction that its write has caused. */
const EVICTION_WAIT_MS = 250;
const MAX_PENDING_BYTES = 64 * MB;
/** More than an entry's header and meta take, so that a reader never reserves more than the blobs. */
const HEADER_ALLOWANCE = 64 * KB;

export interface StoredCacheParts {
  memory: BlobCache;
  store: ObjectStore;
  expiries: ExpiryIndex;
  space: CacheSpace;
  /** Hears of each failure of the store that was passed off as a miss. */
  onError(error: unknown): void;
  /** How long a request waits for the store. */
  deadlineMs?: number;
  maxPendingBytes?: number;
  /** What the store holds while it writes an object of this size, besides the object. */
  writeBufferBytes?(size: number): number;
}

/** A memory cache in front of the object store, so that entries outlive the process and reach other replicas. */
export class StoredBlobCache implements BlobCache {
  /** By tenant. A store that cannot be written, such as a full one, is still read. */
  private readonly restingUntil = { read: new Map<string, number>(), write: new Map<string, number>() };
  private readonly pending: PendingWrites;

  constructor(private readonly parts: StoredCacheParts) {
    this.pending = new PendingWrites(parts.maxPendingBytes ?? MAX_PENDING_BYTES);
  }

  async get(tenant: string, key: string, reserve?: (bytes: number) => void): Promise<CacheEntry | undefined> {
    const { memory, store } = this.parts;
    const remembered = await memory.get(tenant, key);
    if (remembered) return remembered;
    const objectKey = checkKey(cacheKey(tenant, key));
    if (this.isResting(tenant, 'read')) return undefined;
    if (reserve) {
      const found = await this.attempt(tenant, 'read', store.stat(objectKey));
      if (!found) return undefined;
      reserve(Math.max(found.size - HEADER_ALLOWANCE, 0));
    }
    const record = await this.attempt(tenant, 'read', store.get(objectKey));
    if (!record || expiryOf(record) <= Date.now()) return undefined;
    const entry = await decodeRecord(record);
    if (entry) await memory.set(tenant, key, entry, expiryOf(record) - Date.now());
    return entry;
  }

  async set(tenant: string, key: string, entry: CacheEntry, ttlMs: number): Promise<void> {
    const { memory, space, onError, writeBufferBytes } = this.parts;
    const objectKey = checkKey(cacheKey(tenant, key));
    await memory.set(tenant, key, entry, ttlMs);
    const size = recordBytes(entry);
    const bytes = chargeFor(size) + (writeBufferBytes?.(size) ?? 0);
    const isResting = this.isResting(tenant, 'read') || this.isResting(tenant, 'write');

    if (ttlMs <= 0 || isResting || !space.admits(tenant, size) || !this.pending.hasRoom(tenant, bytes)) {
      // Even a resting store is asked, since what the key held must not come back.
      const removal = this.remove(objectKey);
      if (isResting) removal.catch(() => undefined);
      else await this.attempt(tenant, 'write', removal);
      return;
    }
    const stored = this.write(objectKey, entry, size, Date.now() + ttlMs);
    const counted = stored.then(
      (growth) => space.grow(tenant, growth).catch(onError),
      () => undefined,
    );
    this.pending.add({ tenant, key: objectKey, bytes, stored }, counted);
    if ((await this.attempt(tenant, 'write', stored)) === undefined) return;
    await withDeadline(counted, EVICTION_WAIT_MS).catch(() => undefined);
  }

  /** Unlike `get` and `set`, it throws when the store is down, so that the caller can try again later. */
  async forget(tenant: string, keyPrefix: string): Promise<void> {
    const { memory, store, expiries } = this.parts;
    const prefix = cacheKey(tenant, keyPrefix);
    try {
      await this.pending.settled(prefix);
      for await (const { key } of store.list(prefix)) await expiries.remove(key);
    } finally {
      await memory.forget(tenant, keyPrefix);
    }
  }

  /** Resolves to how much the cache has grown. */
  private async write(key: string, entry: CacheEntry, size: number, expiresAt: number): Promise<number> {
    const { store, expiries } = this.parts;
    const replaced = await store.stat(key);
    const replacedExpiry = replaced && (await expiries.expiryAt(key));
    await expiries.add(key, expiresAt);
    await store.put(key, encodeRecord(entry, expiresAt), { durable: false });
    if (replacedExpiry !== undefined && replacedExpiry !== expiresAt) {
      // A marker that stays is swept in its time.
      await expiries.drop(key, replacedExpiry).catch(() => undefined);
    }
    return Math.max(chargeFor(size) - chargeFor(replaced?.size ?? 0), 0);
  }

  private async remove(key: string): Promise<void> {
    await this.pending.settled(key);
    await this.parts.expiries.remove(key);
  }

  private isResting(tenant: string, use: 'read' | 'write'): boolean {
    return Date.now() < (this.restingUntil[use].get(tenant) ?? 0);
  }

  private async attempt<Result>(
    tenant: string,
    use: 'read' | 'write',
    work: Promise<Result>,
  ): Promise<Result | undefined> {
    try {
      return await withDeadline(work, this.parts.deadlineMs ?? DEADLINE_MS);
    } catch (error) {
      this.restingUntil[use].set(tenant, Date.now() + REST_MS);
      this.parts.onError(error);
      return undefined;
    }
  }
}
