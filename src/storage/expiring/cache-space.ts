import { KB } from '../../core/units.js';
import type { ListedObject, ObjectStore } from '../objects/object-store.js';
import type { Cache } from '../shared-state/cache.js';
import { withLock } from '../shared-state/lock.js';
import { tenantFolder } from '../tenant-folder.js';
import { CACHE, RECORDS_IN_CACHE } from './cache-layout.js';
import type { ExpiryIndex } from './expiry-index.js';

const BLOCK_BYTES = 4 * KB;
/** Eviction frees this share of the limit, so that listing the entries is paid for by many writes. */
const HEADROOM = 0.1;
const COUNTER_TTL_MS = 30 * 24 * 3600_000;
/** Of one tenant's entries, so that a listing takes little memory. If more must go, the cache is listed again. */
const MAX_CANDIDATES = 5000;

export interface CacheSpaceParts {
  store: ObjectStore;
  cache: Cache;
  expiries: ExpiryIndex;
  maxBytes: number;
  /** The storage quota of the tenant with this folder. */
  quotaOf(folder: string): number | undefined;
}

/** The whole cache, or one tenant's part of it. */
interface Scope {
  prefix: string;
  limit: number;
}

interface Usage {
  bytes: number;
  /** Newest first. */
  oldest: ListedObject[];
}

/** What an object of this size takes on a disk, so that tiny entries are bounded too. */
export const chargeFor = (size: number): number => Math.ceil(size / BLOCK_BYTES) * BLOCK_BYTES;

/**
 * Keeps the stored cache within its size, and each tenant's part within its quota. Writes raise a shared counter, which
 * is therefore at least the truth. When it passes the limit or is lost, the entries are listed and the oldest are evicted.
 */
export class CacheSpace {
  /** By scope, since this process last listed it. Replicas that share no Redis have only this to go by. */
  private readonly written = new Map<string, number>();

  constructor(private readonly parts: CacheSpaceParts) {}

  /** Whether an entry is small enough to outlast the eviction that it may cause. */
  admits(tenant: string, bytes: number): boolean {
    return this.scopesOf(tenant).every(({ limit }) => chargeFor(bytes) <= afterEviction(limit));
  }

  /** Counts bytes that have been written, and evicts if need be. */
  async grow(tenant: string, bytes: number): Promise<void> {
    await Promise.all(this.scopesOf(tenant).map((scope) => this.count(scope, bytes)));
  }

  /** Evicts if need be. With `recount`, the counter is not believed. */
  async trim({ recount = false } = {}): Promise<void> {
    if (recount) this.written.set(CACHE, Number.POSITIVE_INFINITY);
    await this.count({ prefix: CACHE, limit: this.parts.maxBytes }, 0);
  }

  private scopesOf(tenant: string): Scope[] {
    const folder = tenantFolder(tenant);
    const limit = this.parts.quotaOf(folder);
    const whole = { prefix: CACHE, limit: this.parts.maxBytes };
    return limit === undefined ? [whole] : [whole, { prefix: `${CACHE}${folder}/`, limit }];
  }

  private async count(scope: Scope, bytes: number): Promise<void> {
    const { cache } = this.parts;
    const { prefix, limit } = scope;
    const counter = `cached-bytes:${prefix}`;
    const isDue = (counted: number | undefined): boolean =>
      counted === undefined || counted > limit || (this.written.get(prefix) ?? 0) > limit * HEADROOM;
    this.written.set(prefix, (this.written.get(prefix) ?? 0) + bytes);
    if (!isDue(await cache.add(counter, bytes))) return;

    await withLock(cache, counter, async () => {
      const counted = await cache.add(counter, 0);
      if (!isDue(counted)) return;
      // Until it is known, the cache counts as full. Writes made meanwhile are added to it, and so are not lost.
      const before = counted ?? Math.floor(limit) + 1;
      if (counted === undefined) await cache.set(counter, String(before), COUNTER_TTL_MS);
      this.written.delete(prefix);
      const left = await this.evict(scope, counted !== undefined && counted > limit);
      // Less than what is left means that the counter was lost and made anew meanwhile.
      if (((await cache.add(counter, left - before)) ?? left) < left) await cache.delete(counter);
    });
  }

  /** Resolves to the bytes that are left. */
  private async evict({ prefix, limit }: Scope, wasCountedFull: boolean): Promise<number> {
    const { expiries, quotaOf } = this.parts;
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
      await expiries.removeAll(evicted.map(({ key }) => key));
      if (!needsAnotherListing) return total;
    }
  }

  private async survey(prefix: string): Promise<Map<string, Usage>> {
    const usage = new Map<string, Usage>();
    for await (const entry of this.parts.store.scan(prefix, { except: RECORDS_IN_CACHE })) {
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

const afterEviction = (limit: number): number => limit * (1 - HEADROOM);

function keepOldest(tenant: Usage): void {
  tenant.oldest = tenant.oldest.sort((a, b) => b.modifiedAt.getTime() - a.modifiedAt.getTime()).slice(-MAX_CANDIDATES);
}
