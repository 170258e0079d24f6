import type { BlobCache, CacheEntry } from './blob-cache.js';
import { decodeRecord, EXPIRY_BYTES, encodeRecord, expiryOf } from './cache-record.js';
import { checkKey, type ObjectStore, storageFault } from './object-store.js';
import { tenantFolder } from './tenant-folder.js';

const FOLDER = 'cache/';
/** How long the store is left alone after it has failed. */
const REST_MS = 5000;

export interface StoredCacheOptions {
  /** Hears of each failure of the store that was passed off as a miss. */
  onError(error: unknown): void;
  /** How long a request waits for the store. */
  deadlineMs?: number;
}

/** A memory cache in front of the object store, so that entries outlive the process and reach other replicas. */
export class StoredBlobCache implements BlobCache {
  private restingUntil = 0;
  /** A write goes on after its caller has stopped waiting. */
  private readonly writes = new Set<{ key: string; done: Promise<void> }>();

  constructor(
    private readonly memory: BlobCache,
    private readonly store: ObjectStore,
    private readonly options: StoredCacheOptions,
  ) {}

  async get(tenant: string, key: string): Promise<CacheEntry | undefined> {
    const remembered = await this.memory.get(tenant, key);
    if (remembered) return remembered;
    const objectKey = checkKey(keyOf(tenant, key));
    const record = await this.attempt(() => this.store.get(objectKey));
    if (!record || expiryOf(record) <= Date.now()) return undefined;
    const entry = await decodeRecord(record);
    if (entry) await this.memory.set(tenant, key, entry, expiryOf(record) - Date.now());
    return entry;
  }

  async set(tenant: string, key: string, entry: CacheEntry, ttlMs: number): Promise<void> {
    const objectKey = checkKey(keyOf(tenant, key));
    await this.memory.set(tenant, key, entry, ttlMs);
    await this.attempt(() => (ttlMs > 0 ? this.write(objectKey, entry, ttlMs) : this.store.delete(objectKey)));
  }

  /** Unlike `get` and `set`, it throws when the store is down, so that the caller can try again later. */
  async forget(tenant: string, keyPrefix: string): Promise<void> {
    const prefix = keyOf(tenant, keyPrefix);
    try {
      await Promise.allSettled([...this.writes].filter(({ key }) => key.startsWith(prefix)).map(({ done }) => done));
      for await (const { key } of this.store.list(prefix)) await this.store.delete(key);
    } finally {
      await this.memory.forget(tenant, keyPrefix);
    }
  }

  /** Removes expired entries, and says how many. At worst, a race with another replica costs one miss. */
  async sweep(): Promise<number> {
    let removed = 0;
    for await (const { key } of this.store.list(FOLDER)) {
      const header = await this.store.stream(key, { offset: 0, length: EXPIRY_BYTES });
      if (!header || expiryOf(Buffer.concat(await header.toArray())) > Date.now()) continue;
      await this.store.delete(key);
      removed++;
    }
    return removed;
  }

  private write(key: string, entry: CacheEntry, ttlMs: number): Promise<void> {
    const write = { key, done: this.store.put(key, encodeRecord(entry, Date.now() + ttlMs), { durable: false }) };
    this.writes.add(write);
    return write.done.finally(() => this.writes.delete(write));
  }

  private async attempt<Result>(work: () => Promise<Result>): Promise<Result | undefined> {
    if (Date.now() < this.restingUntil) return undefined;
    const { onError, deadlineMs = 3000 } = this.options;
    let timer: NodeJS.Timeout | undefined;
    const deadline = new Promise<never>((_, reject) => {
      timer = setTimeout(() => reject(storageFault(`did not answer within ${deadlineMs} ms.`)), deadlineMs);
    });
    try {
      return await Promise.race([work(), deadline]);
    } catch (error) {
      this.restingUntil = Date.now() + REST_MS;
      onError(error);
      return undefined;
    } finally {
      clearTimeout(timer);
    }
  }
}

function keyOf(tenant: string, key: string): string {
  return `${FOLDER}${tenantFolder(tenant)}/${key}`;
}
