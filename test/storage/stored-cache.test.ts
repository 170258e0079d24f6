import { randomBytes, randomUUID } from 'node:crypto';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { createStorageServices, type StorageServices } from '../../src/app/storage-services.js';
import { KB, MB } from '../../src/core/units.js';
import { readConfigText } from '../../src/index.js';
import { MemoryBlobCache } from '../../src/storage/expiring/blob-cache.js';
import { cacheKey } from '../../src/storage/expiring/cache-layout.js';
import { encodeRecord } from '../../src/storage/expiring/cache-record.js';
import { tenantFolder } from '../../src/storage/tenant-folder.js';
import { scratchDirectory } from '../support/cli.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { startS3 } from '../support/s3.js';

const HOUR_MS = 3600_000;
const PATIENT = { timeout: 30_000 };
const entryOf = (bytes: number) => ({ meta: null, blobs: [Buffer.alloc(bytes)] });
const OWNER = { meta: 'openai', blobs: [] };

let s3: Awaited<ReturnType<typeof startS3>>;
beforeAll(async () => {
  s3 = await startS3();
});
afterAll(() => s3.close());
afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
});

/** One replica's storage. It has no memory cache, so that every hit comes from the store. */
function replica(storage: object, { storedBytes = 400 * KB, ...rest }: Record<string, unknown> = {}) {
  const config = { storage, media: { cache: { storedBytes, memoryBytes: 1 } }, ...rest };
  const hooks = { remoteOf: () => undefined, onError: () => {}, onRedisChange: () => {} };
  const services = createStorageServices(readConfigText(JSON.stringify(config), {}), hooks);
  onTestFinished(() => services.close());
  return services;
}

async function held({ store }: StorageServices, tenant?: string) {
  let bytes = 0;
  for await (const { size } of store.list(tenant ? `cache/${tenantFolder(tenant)}/` : 'cache/')) bytes += size;
  return bytes;
}

async function fill(services: StorageServices[], tenant: string, count: number, bytes = 39 * KB) {
  for (let n = 0; n < count; n++) {
    await services[n % services.length]?.conversions.set(tenant, `url-${randomUUID()}`, entryOf(bytes), HOUR_MS);
  }
}

describe.each(['disk', 's3'])('on %s', (kind) => {
  const newStore = () =>
    kind === 's3' ? { s3: { ...s3.settings, prefix: randomUUID() } } : { dir: scratchDirectory() };

  test('a tenant alone fills the cache, gives way to another, and evicts no record', async () => {
    const one = replica(newStore());
    await one.records.set('a', 'response-1', OWNER, HOUR_MS);
    await one.records.set('a', 'other-kind', OWNER, HOUR_MS);
    await fill([one], 'a', 12);
    await expect.poll(() => held(one), PATIENT).toBeLessThanOrEqual(400 * KB);
    expect(await held(one, 'a')).toBeGreaterThan(340 * KB);

    await fill([one], 'b', 3);
    await fill([one], 'a', 8);
    await expect.poll(() => held(one), PATIENT).toBeLessThanOrEqual(400 * KB);
    expect(await held(one, 'b')).toBeGreaterThan(3 * 39 * KB);
    expect([await one.records.get('a', 'response-1'), await one.records.get('a', 'other-kind')]).toEqual([
      OWNER,
      OWNER,
    ]);
  });

  test('a tenant holds no more than its quota', async () => {
    const one = replica({ ...newStore(), tenantQuotaBytes: { a: 100 * KB } });
    await Promise.all([fill([one], 'a', 4), fill([one], 'a', 4), fill([one], 'a', 1, 200 * KB), fill([one], 'b', 4)]);
    await expect.poll(() => held(one, 'a'), PATIENT).toBeLessThanOrEqual(100 * KB);
    expect(await held(one, 'b')).toBeGreaterThan(4 * 39 * KB);
  });

  test('records with blobs stay within the quota, the oldest going first, and owners stay', async () => {
    const storage = { ...newStore(), tenantQuotaBytes: { a: 100 * KB } };
    const one = replica(storage);
    const [scans, lists] = [vi.spyOn(one.store, 'scan'), vi.spyOn(one.store, 'list')];
    await one.records.set('a', 'response-1', OWNER, HOUR_MS);
    await one.records.set('b', 'item-0', entryOf(200 * KB), HOUR_MS);
    const keys = Array.from({ length: 8 }, (_, n) => `${n % 2 ? 'item' : 'whole'}-${n}`);
    for (const key of keys.slice(0, 6)) await one.records.set('a', key, entryOf(19 * KB), HOUR_MS);
    // This one has no counter to go by.
    const later = replica(storage);
    for (const key of keys.slice(6)) await later.records.set('a', key, entryOf(19 * KB), HOUR_MS);
    await later.records.set('a', 'item-huge', entryOf(95 * KB), HOUR_MS);
    const kept = async () => {
      const found = await Promise.all(
        [...keys, 'item-huge'].map(async (key) => ((await one.records.get('a', key)) ? key : [])),
      );
      return found.flat();
    };
    await expect.poll(kept, PATIENT).toEqual(keys.slice(4));
    expect(await one.records.get('a', 'response-1')).toEqual(OWNER);
    expect(await one.records.get('b', 'item-0')).toBeDefined();
    expect([scans.mock.calls, lists.mock.calls.filter(([prefix]) => !prefix.startsWith('records/sizes/'))]).toEqual([
      [],
      [],
    ]);
  });

  test('a sweep opens what has expired, and nothing else', async () => {
    const one = replica({ ...newStore(), sweepSeconds: 0.05 });
    const sweeps = vi.spyOn(one.store, 'clearAbandoned');
    const sweep = async () => {
      const done = sweeps.mock.calls.length;
      await expect.poll(() => sweeps.mock.calls.length, PATIENT).toBeGreaterThan(done + 2);
    };
    vi.useFakeTimers({ toFake: ['Date'], shouldAdvanceTime: true });
    await one.start();
    await sweep();
    for (let n = 0; n < 10; n++) await one.records.set('a', `response-${n}`, OWNER, 5 * HOUR_MS);
    await one.records.set('a', 'item-1', OWNER, HOUR_MS);
    await one.conversions.set('a', `a_b.c/${'long'.repeat(60)}`, entryOf(1), HOUR_MS);

    const [opened, scanned] = [vi.spyOn(one.store, 'stream'), vi.spyOn(one.store, 'scan')];
    vi.setSystemTime(Date.now() + 2 * HOUR_MS);
    await sweep();
    expect([opened.mock.calls.length, scanned.mock.calls.length]).toEqual([2, 0]);
    const left = [];
    for await (const { key } of one.store.list('')) if (key !== 'format.json') left.push(key);
    expect(left).toEqual(Array(20).fill(expect.stringContaining('response-')));
  });
});

test.skipIf(!hasRedis)('the size holds over two replicas, and after Redis has lost its data', async () => {
  const redis = await startRedis();
  onTestFinished(() => redis.close());
  const storage = { dir: scratchDirectory() };
  const both = [1, 2].map(() => replica(storage, { redis: { url: redis.url } })) as [StorageServices, StorageServices];
  for (let round = 0; round < 2; round++) {
    await fill(both, 'a', 30, 19 * KB);
    await expect.poll(() => held(both[0]), PATIENT).toBeLessThanOrEqual(400 * KB);
    await redis.restartEmpty();
    await expect.poll(() => Promise.all(both.map(({ cache }) => cache.check())), PATIENT).toBeDefined();
  }
});

describe('one object that fails', () => {
  function breakAt(store, methods: string[], isBroken: (key: string) => boolean) {
    for (const method of methods) {
      const real = store[method].bind(store);
      vi.spyOn(store, method).mockImplementation((key, ...rest) =>
        isBroken(key) ? Promise.reject(new Error('EIO')) : real(key, ...rest),
      );
    }
  }
  async function keysIn({ store }: StorageServices, prefix: string) {
    const keys = [];
    for await (const { key } of store.list(prefix, { onUnreadable() {} })) keys.push(key);
    return keys;
  }

  test.each([[['stream']], [['stream', 'delete']]])(
    'in %j does not make every write list the cache',
    async (methods) => {
      const dir = scratchDirectory();
      const one = replica({ dir });
      await one.conversions.set('a', 'bad', entryOf(1), HOUR_MS);
      breakAt(one.store, methods, (key) => key.endsWith('/bad'));
      // Not even its size can be read.
      mkdirSync(join(dir, 'cache/other'));
      symlinkSync('loop', join(dir, 'cache/other/loop'));
      const scans = vi.spyOn(one.store, 'scan');
      await fill([one], 'a', 140, 1);
      await expect.poll(async () => (await keysIn(one, 'cache/')).length, PATIENT).toBeLessThanOrEqual(101);
      expect(scans.mock.calls.length).toBeLessThan(20);
    },
  );

  test('does not keep what has expired or was abandoned from being swept', async () => {
    const one = replica(
      { dir: scratchDirectory(), sweepSeconds: 0.05, abandonAfterSeconds: 1 },
      { storedBytes: 100 * MB },
    );
    for (let n = 0; n < 300; n++)
      await one.store.put(cacheKey('a', `k${n}`), encodeRecord(entryOf(1), 1), { durable: false });
    for (const name of ['a', 'b']) await one.store.put(`incoming/${name}`, Buffer.alloc(1));
    await one.records.set('a', 'whole-1', entryOf(1), 500);
    let first: { key: string } | undefined;
    for await (const object of one.store.scan('cache/')) first ??= object;
    breakAt(one.store, ['stream', 'delete'], (key) => key === first.key || key === 'incoming/a');
    await one.start();
    const left = () => Promise.all(['cache/', 'incoming/', 'records/'].map((prefix) => keysIn(one, prefix)));
    await expect.poll(left, PATIENT).toEqual([[first.key], ['incoming/a'], []]);
  });
});

test("one tenant's failure rests nothing of another's, and never a record", async () => {
  const one = replica({ dir: scratchDirectory() });
  await one.conversions.set('b', 'k', entryOf(1), HOUR_MS);
  await one.records.set('a', 'response-1', OWNER, HOUR_MS);
  vi.spyOn(one.store, 'get').mockRejectedValueOnce(new Error('Down.'));
  expect(await one.conversions.get('a', 'k')).toBeUndefined();
  expect([await one.conversions.get('b', 'k'), await one.records.get('a', 'response-1')]).toEqual([entryOf(1), OWNER]);
});

test('writes that a stalled store holds are bounded, and leave room for another tenant', async () => {
  const one = replica({ dir: scratchDirectory() }, { storedBytes: 1024 * MB });
  await one.store.get('nothing');
  let resume = () => {};
  const stalled = new Promise<void>((resolve) => {
    resume = resolve;
  });
  const put = vi.spyOn(one.store, 'put').mockReturnValue(stalled);
  const entry = entryOf(10 * MB);
  const writes = [...Array(20).fill('a'), 'b'].map((tenant, n) => one.conversions.set(tenant, `k${n}`, entry, HOUR_MS));
  const writesOf = (tenant: string) => put.mock.calls.filter(([key]) => key.includes(tenantFolder(tenant))).length;
  await Promise.all(writes);
  await expect.poll(() => [writesOf('a'), writesOf('b')], PATIENT).toEqual([3, 1]);
  resume();
});

test('a hit is reserved before it is read', async () => {
  const one = replica({ dir: scratchDirectory() });
  await one.conversions.set('a', 'k', entryOf(300 * KB), HOUR_MS);
  const get = vi.spyOn(one.store, 'get');
  const reserve = vi.fn(() => expect.unreachable('No room.'));
  await expect(one.conversions.get('a', 'k', reserve)).rejects.toThrow('No room.');
  expect(reserve).toHaveBeenCalledWith(expect.toSatisfy((bytes) => bytes > 200 * KB && bytes <= 300 * KB));
  expect(get).not.toHaveBeenCalled();
});

test('in memory too, the tenant that holds the most gives way', async () => {
  const cache = new MemoryBlobCache(105 * KB);
  const put = async (tenant: string, count: number, bytes = 10 * KB) => {
    const keys = Array.from({ length: count }, () => randomBytes(4).toString('hex'));
    for (const key of keys) await cache.set(tenant, key, entryOf(bytes), HOUR_MS);
    return async () => (await Promise.all(keys.map((key) => cache.get(tenant, key)))).filter(Boolean).length;
  };
  expect(await (await put('a', 30))()).toBe(10);
  const [ofB, ofA, huge] = [await put('b', 3), await put('a', 30), await put('a', 1, 100 * KB)];
  expect([await ofB(), await ofA(), await huge()]).toEqual([3, 7, 0]);
});
