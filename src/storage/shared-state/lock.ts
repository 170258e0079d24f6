import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Cache } from './cache.js';

const LEASE_MS = 10_000;
const RENEWAL_MS = 2500;
const FIRST_POLL_MS = 10;
const MAX_POLL_MS = 250;

/** For each key, the end of this process's queue. */
const queues = new WeakMap<Cache, Map<string, Promise<unknown>>>();

/**
 * Runs `work` while no one else who shares the cache does so for `key`. It is not re-entrant.
 * Between processes it is only as dependable as the cache, so it may save work but must not be what protects data.
 */
export async function withLock<T>(cache: Cache, key: string, work: () => Promise<T>): Promise<T> {
  const queue = queues.get(cache) ?? new Map<string, Promise<unknown>>();
  queues.set(cache, queue);
  const run = (): Promise<T> => withLease(cache, `lock:${key}`, work);
  const turn = (queue.get(key) ?? Promise.resolve()).then(run, run);
  queue.set(key, turn);
  try {
    return await turn;
  } finally {
    if (queue.get(key) === turn) queue.delete(key);
  }
}

async function withLease<T>(cache: Cache, key: string, work: () => Promise<T>): Promise<T> {
  const token = randomUUID();
  for (let wait = FIRST_POLL_MS; !(await cache.setIfAbsent(key, token, LEASE_MS)); ) {
    await sleep(wait * (0.5 + Math.random()));
    wait = Math.min(wait * 2, MAX_POLL_MS);
  }
  // A cache that has forgotten the lease is told of it again. A renewal or release that fails only lets it run out.
  const renew = async (): Promise<boolean> =>
    (await cache.expireIfEqual(key, token, LEASE_MS)) || cache.setIfAbsent(key, token, LEASE_MS);
  let renewal: Promise<boolean> | undefined;
  const timer = setInterval(() => {
    renewal = renew().catch(() => false);
  }, RENEWAL_MS).unref();
  try {
    return await work();
  } finally {
    clearInterval(timer);
    await renewal;
    await cache.expireIfEqual(key, token, 0).catch(() => false);
  }
}
