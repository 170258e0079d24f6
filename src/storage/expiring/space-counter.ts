import { KB } from '../../core/units.js';
import type { Cache } from '../shared-state/cache.js';
import { withLock } from '../shared-state/lock.js';

const BLOCK_BYTES = 4 * KB;
/** Eviction frees this share of the limit, so that listing the entries is paid for by many writes. */
const HEADROOM = 0.1;
const COUNTER_TTL_MS = 30 * 24 * 3600_000;

/** A part of the store that has a size. */
export interface Scope {
  prefix: string;
  limit: number;
}

/** What an object of this size takes on a disk, so that tiny entries are bounded too. */
export const chargeFor = (size: number): number => Math.ceil(size / BLOCK_BYTES) * BLOCK_BYTES;

export const afterEviction = (limit: number): number => limit * (1 - HEADROOM);

/**
 * Says when a scope must be listed. Writes raise a shared counter, which is therefore at least the truth. When it passes
 * the limit or is lost, `evict` lists the scope, removes what must go, and resolves to the bytes that are left.
 */
export class SpaceCounter {
  /** By scope, since this process last listed it. Replicas that share no Redis have only this to go by. */
  private readonly written = new Map<string, number>();

  constructor(
    private readonly cache: Cache,
    private readonly evict: (scope: Scope, wasCountedFull: boolean) => Promise<number>,
  ) {}

  /** The next `count` lists the scope, whatever the counter says. */
  distrust(prefix: string): void {
    this.written.set(prefix, Number.POSITIVE_INFINITY);
  }

  /** Counts bytes that have been written, and evicts if need be. */
  async count(scope: Scope, bytes: number): Promise<void> {
    const { cache } = this;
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
}
