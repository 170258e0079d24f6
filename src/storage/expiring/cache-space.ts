import type { ListedObject, ObjectStore } from '../objects/object-store.js';
import type { Cache } from '../shared-state/cache.js';
import { tenantFolder } from '../tenant-folder.js';
import { CACHE, RECORDS_IN_CACHE } from './cache-layout.js';
import type { ExpiryIndex } from './expiry-index.js';
import { afterEviction, chargeFor, type Scope, SpaceCounter } from './space-counter.js';

/** Of one tenant's entries, so that a listing takes little memory. If more must go, the cache is listed again. */
const MAX_CANDIDATES = 5000;

export interface CacheSpaceParts {
  store: ObjectStore;
  cache: Cache;
  expiries: ExpiryIndex;
  maxBytes: number;
  /** The storage quota of the tenant with this folder. */
  quotaOf(folder: string): number | undefined;
  onError(error: unknown): void;
}

interface Usage {
  bytes: number;
  /** Newest first. */
  oldest: ListedObject[];
}

/** Keeps the stored cache within its size, and each tenant's part within its quota, by evicting the oldest entries. */
export class CacheSpace {
  private readonly counter: SpaceCounter;

  constructor(private readonly parts: CacheSpaceParts) {
    this.counter = new SpaceCounter(parts.cache, (scope, wasCountedFull) => this.evict(scope, wasCountedFull));
  }

  /** Whether an entry is small enough to outlast the eviction that it may cause. */
  admits(tenant: string, bytes: number): boolean {
    return this.scopesOf(tenant).every(({ limit }) => chargeFor(bytes) <= afterEviction(limit));
  }

  /** Counts bytes that have been written, and evicts if need be. */
  async grow(tenant: string, bytes: number): Promise<void> {
    await Promise.all(this.scopesOf(tenant).map((scope) => this.counter.count(scope, bytes)));
  }

  /** Evicts if need be. With `recount`, the counter is not believed. */
  async trim({ recount = false } = {}): Promise<void> {
    if (recount) this.counter.distrust(CACHE);
    await this.counter.count({ prefix: CACHE, limit: this.parts.maxBytes }, 0);
  }

  private scopesOf(tenant: string): Scope[] {
    const folder = tenantFolder(tenant);
    const limit = this.parts.quotaOf(folder);
    const whole = { prefix: CACHE, limit: this.parts.maxBytes };
    return limit === undefined ? [whole] : [whole, { prefix: `${CACHE}${folder}/`, limit }];
  }

  /** Resolves to the bytes that are left. What cannot be removed counts as gone, or every write would list the cache. */
  private async evict({ prefix, limit }: Scope, wasCountedFull: boolean): Promise<number> {
    const { expiries, quotaOf, onError } = this.parts;
    for (let isFull = wasCountedFull; ; ) {
      const usage = await this.survey(prefix);
      const evicted: ListedObject[] = [];
      let total = [...usage.values()].reduce((sum, { bytes }) => sum + bytes, 0);
      let needsAnotherListing = false;
      const evictFrom = (tenant: Usage): boolean => {
        const entry = tenant.oldest.pop();
        needsAnotherListing ||= !entry;
        if (!entry) return false;
        evicted.push(entry);
        tenant.bytes -= chargeFor(entry.size);
        total -= chargeFor(entry.size);
        return true;
      };

      isFull ||= total > limit;
      for (const [folder, tenant] of usage) {
        const quota = quotaOf(folder) ?? Number.POSITIVE_INFINITY;
        while (tenant.bytes > quota) if (!evictFrom(tenant)) break;
      }
      const tenants = [...usage.values()];
      while (isFull && total > afterEviction(limit)) {
        if (!evictFrom(tenants.reduce((most, tenant) => (tenant.bytes > most.bytes ? tenant : most)))) break;
      }
      const failures = await expiries.removeAll(evicted.map(({ key }) => key));
      if (failures.length > 0) onError(failures[0]);
      if (!needsAnotherListing || failures.length === evicted.length) return total;
    }
  }

  private async survey(prefix: string): Promise<Map<string, Usage>> {
    const usage = new Map<string, Usage>();
    const { store, onError } = this.parts;
    for await (const entry of store.scan(prefix, { except: RECORDS_IN_CACHE, onUnreadable: onError })) {
      const folder = entry.key.split('/')[1] as string;
      const tenant = usage.get(folder) ?? { bytes: 0, oldest: [] };
      usage.set(folder, tenant);
      tenant.bytes += chargeFor(entry.size);
      if (tenant.oldest.push(entry) > 2 * MAX_CANDIDATES) keepOldest(tenant);
    }
    for (const tenant of usage.values()) keepOldest(tenant);
    return usage;
  }
}

function keepOldest(tenant: Usage): void {
  tenant.oldest = tenant.oldest.sort((a, b) => b.modifiedAt.getTime() - a.modifiedAt.getTime()).slice(-MAX_CANDIDATES);
}
