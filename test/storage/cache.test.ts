import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import type { Cache } from '../../src/storage/shared-state/cache.js';
import { withLock } from '../../src/storage/shared-state/lock.js';
import { MemoryCache } from '../../src/storage/shared-state/memory-cache.js';
import { openCache } from '../../src/storage/shared-state/open-cache.js';
import { hasRedis, redisCache, startRedis, type TestRedis } from '../support/redis.js';

const LONG = 600_000;
const PATIENT = { timeout: 20_000 };

function closing<Thing extends { close(): Promise<void> }>(thing: Thing) {
  onTestFinished(() => thing.close());
  return thing;
}

async function mostAtOnce(caches: Cache[]) {
  let inside = 0;
  const work = async () => {
    const found = ++inside;
    await sleep(2);
    inside--;
    return found;
  };
  const turns = caches.flatMap((cache) => Array.from({ length: 10 }, () => withLock(cache, 'k', work)));
  return Math.max(...(await Promise.all(turns)));
}

let shared: TestRedis;
beforeAll(async () => {
  if (hasRedis) shared = await startRedis();
});
afterAll(() => shared?.close());

describe.each(hasRedis ? ['memory', 'redis'] : ['memory'])('the %s cache', (kind) => {
  let cache: Cache;
  beforeEach(() => {
    cache = kind === 'redis' ? redisCache(shared.url, { prefix: randomUUID() }) : new MemoryCache();
  });
  afterEach(() => cache.close());

  it('keeps, replaces and deletes values', async () => {
    expect(await cache.get('k')).toBeUndefined();
    for (const value of ['é 文\n', '']) {
      await cache.set('k', value, LONG + 0.5);
      expect(await cache.get('k')).toBe(value);
    }
    await cache.delete('k');
    expect(await cache.get('k')).toBeUndefined();
    await expect(cache.check()).resolves.toBeUndefined();
  });

  it.each([20, 0, -1])('forgets a value given %i ms', async (ttlMs) => {
    await cache.set('k', 'old', LONG);
    await cache.set('k', 'new', ttlMs);
    await expect.poll(() => cache.get('k'), PATIENT).toBeUndefined();
  });

  it('lets one of many claim a key', async () => {
    const won = await Promise.all(['a', 'b', 'c'].map((value) => cache.setIfAbsent('k', value, LONG)));
    expect(won).toEqual([true, false, false]);
    expect(await cache.get('k')).toBe('a');
  });

  it('changes the life of a key only for its holder', async () => {
    await cache.set('k', 'mine', LONG);
    expect(await cache.expireIfEqual('k', 'theirs', 0)).toBe(false);
    expect(await cache.expireIfEqual('k', 'mine', LONG)).toBe(true);
    expect(await cache.expireIfEqual('k', 'mine', 0)).toBe(true);
    expect(await cache.expireIfEqual('k', 'mine', LONG)).toBe(false);
  });

  it('adds only to a number that is there', async () => {
    expect(await cache.add('k', 1)).toBeUndefined();
    expect(await cache.get('k')).toBeUndefined();
    await cache.set('k', String(2 ** 50), LONG);
    await Promise.all([cache.add('k', 5), cache.add('k', -2)]);
    expect(await cache.add('k', 1)).toBe(2 ** 50 + 4);
    expect(await cache.get('k')).toBe(String(2 ** 50 + 4));
  });

  it('gives a lock to one at a time, with no polling within a process, and frees it after a failure', async () => {
    const claims = vi.spyOn(cache, 'setIfAbsent');
    const failed = withLock(cache, 'k', () => Promise.reject(new Error('Failed.'))).catch(String);
    expect(await mostAtOnce([cache])).toBe(1);
    expect(await failed).toBe('Error: Failed.');
    expect(claims).toHaveBeenCalledTimes(11);
  });
});

it('drops the entry used least recently from a full memory cache', async () => {
  const cache = new MemoryCache(2);
  for (const key of ['a', 'b']) await cache.set(key, key, LONG);
  await cache.get('a');
  await cache.set('c', 'c', LONG);
  expect(await Promise.all(['a', 'b', 'c'].map((key) => cache.get(key)))).toEqual(['a', undefined, 'c']);
});

it("keeps a lock while its work runs, even if the cache forgets it, and frees a dead holder's", async () => {
  vi.useFakeTimers({ toFake: ['Date', 'setInterval', 'clearInterval'] });
  onTestFinished(() => void vi.useRealTimers());
  const cache = new MemoryCache();
  await withLock(cache, 'k', async () => {
    await cache.delete('lock:k');
    await vi.advanceTimersByTimeAsync(60_000);
    expect(await cache.get('lock:k')).toBeDefined();
    vi.setSystemTime(Date.now() + 10_000);
    expect(await cache.setIfAbsent('lock:k', 'next', LONG)).toBe(true);
  });
  expect(await cache.get('lock:k')).toBe('next');
});

describe.skipIf(!hasRedis)('with Redis', () => {
  it('shares values and locks under one prefix, and nothing across two', async () => {
    const open = (prefix: string) => closing(openCache({ url: shared.url, prefix }));
    const [one, two, other] = [open('a:'), open('a:'), open('b:')];
    await one.set('k', 'v', LONG);
    expect([await two.get('k'), await other.get('k')]).toEqual(['v', undefined]);
    expect(await mostAtOnce([one, two])).toBe(1);
  });

  it.each([
    ['kill', 'restartEmpty'],
    ['pause', 'resume'],
  ] as const)('goes on from memory after %s, and has nothing stale after %s', async (fail, recover) => {
    const redis = closing(await startRedis());
    const changes: boolean[] = [];
    const cache = closing(openCache(redis, { onChange: (isUp) => changes.push(isUp) }));
    await cache.set('k', 'old', LONG);
    await redis[fail]();
    await cache.set('k', 'new', LONG);
    expect(await withLock(cache, 'k', () => cache.get('k'))).toBe('new');
    await expect(cache.check()).rejects.toThrow('Redis cannot be used');
    await redis[recover]();
    await expect.poll(() => changes, PATIENT).toEqual([false, true]);
    expect(await cache.get('k')).toBeUndefined();
    await cache.set('k', 'newer', LONG);
    expect(await closing(redisCache(redis.url)).get('k')).toBe('newer');
  });

  it.each(['kill', 'pause'] as const)('starts without Redis (%s), and finds it later', async (fail) => {
    const redis = closing(await startRedis());
    await redis[fail]();
    const changes: boolean[] = [];
    const cache = closing(openCache(redis, { onChange: (isUp) => changes.push(isUp) }));
    expect(await cache.get('k')).toBeUndefined();
    await redis.restartEmpty();
    await expect.poll(() => changes, PATIENT).toEqual([false, true]);
  });

  it('answers a refused command alone, and stays on Redis for the others', async () => {
    const [onChange, onRefusal] = [vi.fn(), vi.fn()];
    const target = { url: shared.url, prefix: `${randomUUID()}:` };
    const [cache, other] = [closing(openCache(target, { onChange, onRefusal })), closing(openCache(target))];
    await other.set('leases:{a}', 'text', LONG);
    const update = { holder: 'h', sequence: 1, leaseMs: LONG, inFlight: 0, held: 0, claims: [] };
    expect((await cache.tally({ ...update, id: 'a' })).isFallback).toBe(true);
    expect(await cache.add('leases:{a}', 1)).toBeUndefined();
    expect((await cache.tally({ ...update, id: 'b' })).isFallback).toBe(false);
    expect([onChange.mock.calls, onRefusal.mock.calls]).toEqual([
      [],
      [[expect.objectContaining({ message: expect.stringContaining('WRONGTYPE') })]],
    ]);
  });

  it('uses a password, and keeps a wrong one out of its error', async () => {
    const { url } = closing(await startRedis({ password: 'top-secret' }));
    await closing(redisCache(url)).check();
    const wrong = closing(redisCache(url.replace('top-', 'wrong-')));
    const error = inspect(await wrong.check().catch((error) => error), { depth: null });
    expect(error).toContain('WRONGPASS');
    expect(error).not.toContain('secret');
  });
});
