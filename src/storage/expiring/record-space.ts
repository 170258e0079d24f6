import { mapConcurrently } from '../../core/concurrency.js';
import { MB } from '../../core/units.js';
import type { ObjectStore } from '../objects/object-store.js';
import type { Cache } from '../shared-state/cache.js';
import { tenantFolder } from '../tenant-folder.js';
import { hexTime, parseTimed, sharded } from '../time-keys.js';
import { RECORDS, recordKeyIn } from './cache-layout.js';
import type { ExpiryIndex } from './expiry-index.js';
import { afterEviction, chargeFor, type Scope, SpaceCounter } from './space-counter.js';

const INDEX = `${RECORDS}sizes/`;
/** For a tenant with no quota. */
const DEFAULT_LIMIT_BYTES = 1024 * MB;
const BATCH_SIZE = 256;
const REMOVALS_AT_ONCE = 16;

export interface RecordSpaceParts {
  store: ObjectStore;
  cache: Cache;
  expiries: ExpiryIndex;
  /** The storage quota of the tenant with this folder. */
  quotaOf(folder: string): number | undefined;
  onError(error: unknown): void;
}

interface IndexEntry {
  indexKey: string;
  key: string;
  bytes: number;
  expiresAt: number;
}

/**
 * Keeps each tenant's records with blobs within its quota, by dropping the oldest. Each has an empty object in the
 * tenant's index, named by when it was written, its expiry, its size and its key. Only that index is ever listed.
 */
export class RecordSpace {
  private readonly counter: SpaceCounter;

  constructor(private readonly parts: RecordSpaceParts) {
    this.counter = new SpaceCounter(parts.cache, (scope) => this.evict(scope));
  }

  /** Whether a record is small enough to outlast the eviction that it may cause. */
  admits(tenant: string, size: number): boolean {
    return chargeFor(size) <= afterEviction(this.scopeOf(tenant).limit);
  }

  /** Called before the record is written, so that a crash leaves nothing uncounted. The entry expires with it. */
  async index(tenant: string, key: string, size: number, expiresAt: number): Promise<void> {
    const name = `${hexTime(Date.now())}-${expiresAt}-${chargeFor(size)}-${key}`;
    const indexKey = this.scopeOf(tenant).prefix + sharded(name);
    await this.parts.expiries.add(indexKey, expiresAt);
    await this.parts.store.put(indexKey, Buffer.alloc(0), { durable: false });
  }

  /** Counts a record that has been written, and evicts if need be. It never rejects. */
  grow(tenant: string, size: number): Promise<void> {
    return this.counter.count(this.scopeOf(tenant), chargeFor(size)).catch(this.parts.onError);
  }

  private scopeOf(tenant: string): Scope {
    const folder = tenantFolder(tenant);
    return { prefix: `${INDEX}${folder}/`, limit: this.parts.quotaOf(folder) ?? DEFAULT_LIMIT_BYTES };
  }

  private async evict({ prefix, limit }: Scope): Promise<number> {
    const folder = prefix.slice(INDEX.length, -1);
    const batch: IndexEntry[] = [];
    const removeBatch = (): Promise<unknown> =>
      mapConcurrently(batch.splice(0), REMOVALS_AT_ONCE, (entry) =>
        this.remove(folder, entry).catch(this.parts.onError),
      );
    let total = 0;
    for await (const { bytes } of this.oldestFirst(prefix)) total += bytes;
    if (total <= afterEviction(limit)) return total;
    for await (const entry of this.oldestFirst(prefix)) {
      total -= entry.bytes;
      if (batch.push(entry) === BATCH_SIZE) await removeBatch();
      if (total <= afterEviction(limit)) break;
    }
    await removeBatch();
    return total;
  }

  private async *oldestFirst(prefix: string): AsyncGenerator<IndexEntry> {
    const { store, onError } = this.parts;
    for await (const { key: indexKey } of store.list(prefix, { onUnreadable: onError })) {
      const name = parseTimed(indexKey.slice(prefix.length))?.name ?? '';
      const [, expiresAt, bytes, key] = /^(\d+)-(\d+)-(.+)$/.exec(name) ?? [];
      if (key) yield { indexKey, key, bytes: Number(bytes), expiresAt: Number(expiresAt) };
    }
  }

  private async remove(folder: string, { indexKey, key, expiresAt }: IndexEntry): Promise<void> {
    const { store, expiries } = this.parts;
    const objectKey = recordKeyIn(folder, key);
    // Another expiry means that the key has been written again, and has a later entry.
    if ((await expiries.expiryAt(objectKey).catch(() => expiresAt)) === expiresAt) await store.delete(objectKey);
    await store.delete(indexKey);
    await Promise.all([expiries.drop(objectKey, expiresAt), expiries.drop(indexKey, expiresAt)]);
  }
}
