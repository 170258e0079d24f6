import { randomUUID } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { type Counters, openCounters } from '../../src/access/counters.js';
import { KeyAllowance } from '../../src/access/key-allowance.js';
import { periodAt } from '../../src/access/period.js';
import { Trace } from '../../src/core/trace.js';
import { DiskStore } from '../../src/storage/objects/disk-store.js';
import type { Cache } from '../../src/storage/shared-state/cache.js';
import { FallbackCache } from '../../src/storage/shared-state/fallback-cache.js';
import { MemoryCache } from '../../src/storage/shared-state/memory-cache.js';
import type { TallyUpdate } from '../../src/storage/shared-state/tally.js';
import { tenantFolder } from '../../src/storage/tenant-folder.js';
import { scratchDirectory } from '../support/cli.js';
import { hasRedis, redisCache, startRedis, type TestRedis } from '../support/redis.js';

const PATIENT = { timeout: 20_000 };
const DAY_MS = 86_400_000;
const caller = {
  keyName: 'trial',
  tenant: 'trial',
  rpm: 1000,
  tpm: 1e6,
  maxRequestsInFlight: 50,
  budget: { usd: 1000, per: 'month' },
} as const;
const ID = tenantFolder('trial');
const PERIOD = periodAt('month', Date.now()).name;
const FOLDER = `spend/${PERIOD}/${ID}`;

afterEach(() => void vi.useRealTimers());

function replica(dir: string, cache: Cache = new MemoryCache()) {
  const store = new DiskStore(dir);
  const errors: unknown[] = [];
  const counters = openCounters(cache, store, (error) => errors.push(error));
  onTestFinished(() => counters.close());
  return { counters, store, errors, spent: async () => (await counters.useOf(caller)).spentUsd };
}

async function spend(counters: Counters, costUsd: number) {
  const allowance = new KeyAllowance(caller, counters);
  await allowance.admit(true);
  await allowance.reserve({ model: 'm', inputTokens: 5, cost: { inputUsd: 0.1, worstUsd: 3 } });
  const trace = new Trace();
  trace.charges.push({ model: 'm', usage: { input: 5, output: 5 }, costUsd });
  await allowance.settle(trace);
}

/** An object that was last written an hour ago. */
function plant(dir: string, key: string, text: string) {
  const [path, then] = [join(dir, key), new Date(Date.now() - 3_600_000)];
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
  utimesSync(path, then, then);
}

const skipAhead = (ms: number) => vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + ms });

describe('stored spend', () => {
  test('of many processes stays in objects that an earlier release adds up', async () => {
    const dir = scratchDirectory();
    for (let index = 0; index < 60; index++)
      plant(dir, `${FOLDER}/${index % 2 ? 'holder-' : ''}${index}`, '1000000000');
    const { counters, store, spent } = replica(dir);
    const writes = vi.spyOn(store, 'put');
    await spend(counters, 2);
    expect(await spent()).toBe(62);
    await counters.close();
    const amounts = readdirSync(join(dir, FOLDER)).map((name) => Number(readFileSync(join(dir, FOLDER, name))) || 0);
    expect([amounts.reduce((sum, amount) => sum + amount), writes.mock.calls.length]).toEqual([62e9, 1]);
  });

  test('is read and pruned past an object that fails', async () => {
    const dir = scratchDirectory();
    for (let index = 0; index < 40; index++) plant(dir, `${FOLDER}/holder-${index}`, '1000000000');
    for (const name of ['holder-0', 'holder-1']) plant(dir, `spend/day-2020-01-01/gone/${name}`, '1');
    const { store, spent } = replica(dir);
    for (const method of ['get', 'delete'] as const) {
      const real = store[method].bind(store);
      vi.spyOn(store, method).mockImplementation((key) =>
        key.endsWith('/holder-0') ? Promise.reject(new Error('EIO')) : real(key),
      );
    }
    await expect.poll(spent, PATIENT).toBe(39);
    await expect.poll(() => readdirSync(join(dir, 'spend/day-2020-01-01/gone')), PATIENT).toEqual(['holder-0']);
  });

  test('is read again only where it has changed', async () => {
    const dir = scratchDirectory();
    for (const name of ['a', 'b', 'c']) plant(dir, `${FOLDER}/holder-${name}`, '1000000000');
    const { store, spent } = replica(dir);
    expect(await spent()).toBe(3);
    const reads = vi.spyOn(store, 'get');
    await store.put(`${FOLDER}/holder-b`, Buffer.from('2000000000'));
    skipAhead(11_000);
    await expect.poll(spent, PATIENT).toBe(4);
    expect(reads.mock.calls).toEqual([[`${FOLDER}/holder-b`]]);
  });

  test('that cannot be parsed is reported and left out', async () => {
    const dir = scratchDirectory();
    const junk = {
      a: '',
      b: 'Infinity',
      c: '-5000000000',
      d: '1e99',
      e: '\0\0',
      'merged-a': '{"x":',
      'merged-b': '{"x":"1"}',
    };
    for (const [name, text] of Object.entries({ ...junk, sound: '2000000000' })) plant(dir, `${FOLDER}/${name}`, text);
    const { counters, errors, spent } = replica(dir);
    await spend(counters, 1);
    expect(await spent()).toBe(3);
    expect(errors).toHaveLength(Object.keys(junk).length);
  });

  test('is deleted 35 days after its period has ended', async () => {
    const dir = scratchDirectory();
    const periodsAt = (days: number) =>
      (['day', 'week', 'month'] as const).map((per) => periodAt(per, Date.now() - days * DAY_MS).name);
    const kept = [...new Set([...periodsAt(0), ...periodsAt(34)])].sort();
    for (const period of [...kept, ...periodsAt(70), ...periodsAt(400)])
      plant(dir, `spend/${period}/gone/process`, '1');
    await replica(dir).spent();
    await expect.poll(() => readdirSync(join(dir, 'spend')).sort(), PATIENT).toEqual(kept);
  });
});

describe('a version without leases', () => {
  const COUNTER = `spend:${PERIOD}:${ID}`;

  test.each([
    ['the store', '5000000000', undefined],
    ['Redis', undefined, '5000000000'],
    ['both', '5000000000', '5000000000'],
    ['Redis, and not yet all in the store', '1000000000', '5000000000'],
  ])('has its spend counted once, when that is in %s', async (_, stored, counted) => {
    const [dir, cache] = [scratchDirectory(), new MemoryCache()];
    if (stored) plant(dir, `${FOLDER}/old`, stored);
    if (counted) await cache.set(COUNTER, counted, DAY_MS);
    const { counters, spent } = replica(dir, cache);
    await spend(counters, 2);
    expect(await spent()).toBe(7);
    await counters.close();
    // It runs on, takes this version's spend into its counter, and spends a dollar more.
    plant(dir, `${FOLDER}/old`, '6000000000');
    await cache.set(COUNTER, '8000000000', DAY_MS);
    expect(await replica(dir, cache).spent()).toBe(8);
  });
});

test('a request takes three updates, and requests that come together share theirs', async () => {
  const cache = new MemoryCache();
  const updates = vi.spyOn(cache, 'tally');
  const { counters } = replica(scratchDirectory(), cache);
  await spend(counters, 1);
  expect(updates).toHaveBeenCalledTimes(3);
  await Promise.all(Array.from({ length: 40 }, () => spend(counters, 1)));
  expect(updates.mock.calls.length).toBeLessThan(20);
});

test.concurrent.for([1, 2, 3, 4, 5, 6].flatMap((call) => [false, true].map((isApplied) => ({ call, isApplied }))))(
  'when update $call fails (applied: $isApplied), nothing stays held and all is counted once',
  async ({ call, isApplied }, { expect }) => {
    const shared = new MemoryCache();
    let calls = 0;
    const flaky: Cache = Object.assign(Object.create(shared), {
      async tally(update: TallyUpdate) {
        if (++calls !== call) return shared.tally(update);
        if (isApplied) await shared.tally(update);
        throw new Error('No answer.');
      },
    });
    const open = (cache: Cache) => openCounters(cache, new DiskStore(scratchDirectory()), () => {});
    const [counters, observer] = [open(new FallbackCache(flaky, new MemoryCache())), open(shared)] as const;
    try {
      for (const usd of [1, 2]) await spend(counters, usd);
      await expect
        .poll(() => observer.useOf(caller), PATIENT)
        .toEqual({ spentUsd: 3, heldUsd: 0, requestsInFlight: 0 });
      expect(calls).toBeGreaterThanOrEqual(call);
    } finally {
      await Promise.all([counters.close(), observer.close()]);
    }
  },
);

test.each(['get', 'put', 'list'] as const)("no spend is lost when the store's first %s fails", async (method) => {
  const dir = scratchDirectory();
  plant(dir, `${FOLDER}/holder-a`, '1000000000');
  const { counters, store, spent } = replica(dir);
  const real = store[method].bind(store) as (...args: unknown[]) => never;
  let hasFailed = false;
  vi.spyOn(store, method).mockImplementation((...args: unknown[]) => {
    if (hasFailed || !String(args[0]).startsWith(FOLDER)) return real(...args);
    hasFailed = true;
    throw new Error('No answer.');
  });
  await spend(counters, 2);
  expect(await spent()).toBe(3);
  await counters.close();
  expect([hasFailed, await replica(dir).spent()]).toEqual([true, 3]);
});

describe.skipIf(!hasRedis)('in Redis', () => {
  let redis: TestRedis;
  beforeAll(async () => {
    redis = await startRedis();
  });
  afterAll(() => redis.close());

  test('any updates, in any order, give the tallies that they give in memory', async () => {
    const cache = redisCache(redis.url);
    onTestFinished(() => cache.close());
    const demandOf = (amount: fc.Arbitrary<number>, limit: fc.Arbitrary<number>) =>
      fc.option(fc.record({ amount, needs: fc.nat(3), limit }), { nil: undefined });
    const count = demandOf(fc.nat(3), fc.nat(20));
    const money = fc.nat(9).map((digit) => digit * 11_111_111_111_111);
    const update = fc.record({
      holder: fc.constantFrom('a', 'b', 'c'),
      sequence: fc.nat(6),
      inFlight: fc.nat(3),
      held: money,
      budget: fc.option(
        fc.record({
          period: fc.constantFrom('p', 'q'),
          ttlMs: fc.constant(DAY_MS),
          totals: fc.dictionary(fc.constantFrom('a', 'b', 'z'), money),
          floor: money,
        }),
        { nil: undefined },
      ),
      claims: fc.array(
        fc.record({
          requests: count,
          tokens: demandOf(fc.integer({ min: -5, max: 9 }), fc.nat(30)),
          inFlight: count,
          money: demandOf(
            money,
            money.map((amount) => amount * 5),
          ),
        }),
        { maxLength: 4 },
      ),
    });
    const outcome = (of: Cache, each: TallyUpdate) =>
      of.tally(each).then(
        ({ refusals, spent, held, inFlight }) => ({ refusals, spent, held, inFlight }),
        () => 'overtaken',
      );
    const agree = fc.asyncProperty(fc.array(update, { maxLength: 12 }), async (updates) => {
      const [id, memory] = [randomUUID(), new MemoryCache()];
      for (const each of updates) {
        const whole = { ...each, id, leaseMs: DAY_MS };
        expect(await outcome(cache, whole)).toEqual(await outcome(memory, whole));
      }
    });
    await fc.assert(agree, { seed: 7, numRuns: 100 });
  });
});
