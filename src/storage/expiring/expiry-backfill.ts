import { randomUUID } from 'node:crypto';
import { mapConcurrently } from '../../core/concurrency.js';
import type { ObjectStore } from '../objects/object-store.js';
import type { Cache } from '../shared-state/cache.js';
import { hexTime } from '../time-keys.js';
import { CACHE } from './cache-layout.js';
import type { ExpiryIndex } from './expiry-index.js';

const PASSES = 'expiry-backfill/';
const DAY_MS = 24 * 3600_000;
/** By then a rolling upgrade is over, and what its old replicas wrote after the first pass can be indexed. */
const SECOND_PASS_AFTER_MS = 7 * DAY_MS;
const CLOCK_SKEW_MS = 15 * 60_000;
const LEASE_MS = 5 * 60_000;
const BATCH_SIZE = 256;
const READS_AT_ONCE = 16;

export interface BackfillParts {
  store: ObjectStore;
  cache: Cache;
  expiries: ExpiryIndex;
  onError(error: unknown): void;
}

/** Indexes by expiry what releases without that index have written. Says whether it found any such object. */
export async function backfillExpiries(parts: BackfillParts, signal: AbortSignal): Promise<boolean> {
  const { store, cache } = parts;
  const passes: number[] = [];
  for await (const { key } of store.list(PASSES)) passes.push(Number.parseInt(key.slice(PASSES.length), 16));
  const [first, second] = passes;
  const startedAt = Date.now();
  if (second !== undefined || (first !== undefined && startedAt - first < SECOND_PASS_AFTER_MS)) return false;

  const token = randomUUID();
  if (!(await cache.setIfAbsent('backfill:turn', token, LEASE_MS))) return false;
  let restMs = 0;
  try {
    const renew = (): Promise<boolean> => cache.expireIfEqual('backfill:turn', token, LEASE_MS);
    const { seen, indexed } = await indexSince(first ? first - CLOCK_SKEW_MS : 0, parts, renew, signal);
    // A small store that no earlier release has used needs no trace of this, and is cheap to look at again.
    if (first === undefined && indexed === 0 && seen < BATCH_SIZE) restMs = DAY_MS;
    else await store.put(PASSES + hexTime(startedAt), Buffer.alloc(0));
    await cache.delete('backfill:cursor');
    return indexed > 0;
  } catch (error) {
    if (signal.aborted) return false;
    throw error;
  } finally {
    if (!signal.aborted) await cache.expireIfEqual('backfill:turn', token, restMs);
  }
}

async function indexSince(
  since: number,
  { store, cache, expiries, onError }: BackfillParts,
  renew: () => Promise<unknown>,
  signal: AbortSignal,
): Promise<{ seen: number; indexed: number }> {
  const counts = { seen: 0, indexed: 0 };
  const batch: string[] = [];
  const indexBatch = (): Promise<unknown> =>
    mapConcurrently(batch.splice(0), READS_AT_ONCE, async (key) => {
      try {
        if (await expiries.adopt(key)) counts.indexed++;
      } catch (error) {
        // A marker that is due leaves the object to the sweeps. If the whole store is down, this ends the pass.
        await expiries.add(key, Date.now());
        onError(error);
      }
    });
  const resumeAfter = await cache.get('backfill:cursor');
  for await (const { key, modifiedAt } of store.scan(CACHE, { resumeAfter, onUnreadable: onError })) {
    signal.throwIfAborted();
    if (modifiedAt.getTime() >= since) batch.push(key);
    if (++counts.seen % BATCH_SIZE > 0) continue;
    await indexBatch();
    await Promise.all([renew(), cache.set('backfill:cursor', key, DAY_MS)]);
  }
  await indexBatch();
  return counts;
}
