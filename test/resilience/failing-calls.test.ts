// Call number N to the object store or to Redis fails, for every N, either before it takes effect or after.
import { randomUUID } from 'node:crypto';
import OpenAI, { toFile } from 'openai';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { openCounters } from '../../src/access/counters.js';
import { overloaded } from '../../src/core/errors.js';
import { DiskStore } from '../../src/storage/objects/disk-store.js';
import { FallbackCache } from '../../src/storage/shared-state/fallback-cache.js';
import { RedisConnection } from '../../src/storage/shared-state/redis-connection.js';
import { type Mock, startMock } from '../mocks/index.js';
import { scratchDirectory } from '../support/cli.js';
import { dataUrl, png } from '../support/fixtures.js';
import { readMetric, startGateway } from '../support/gateway.js';
import { hasRedis, redisCache, startRedis, type TestRedis } from '../support/redis.js';

const GPT = 'openai/gpt-5.5';
const CLAUDE = 'anthropic/claude-sonnet-5-5';
const BUDGET = { usd: 100, per: 'month' } as const;
const CALL_USD = 0.01;
const PATIENT = { timeout: 20_000, interval: 10 };

/** Too wide for the model, and new each time, so that each chat converts and stores. */
let widthOfNextPicture = 9000;

const SERVICES = {
  store: [DiskStore.prototype, ['put', 'get', 'stream', 'stat', 'move', 'delete', 'list']],
  Redis: [RedisConnection.prototype, ['run']],
} as const;

/** Makes one call fail. The function that it returns undoes that, and says whether there were so many calls. */
function failCall(service: keyof typeof SERVICES, number: number, takesEffect: boolean) {
  const [prototype, methods] = SERVICES[service];
  const failure = overloaded('storage', 'It failed.');
  let calls = 0;
  let totalsRead = 0;
  const spies = methods.map((method) => {
    const original = prototype[method];
    return vi.spyOn(prototype, method).mockImplementation(function (...args) {
      // Each replica that this test starts leaves one more total to read, so counting them all would never end.
      const isRepeat = method === 'get' && args[0].startsWith('spend/') && ++totalsRead > 2;
      if (isRepeat || ++calls !== number) return original.apply(this, args);
      if (method === 'list') return { [Symbol.asyncIterator]: () => ({ next: () => Promise.reject(failure) }) };
      return Promise.resolve(takesEffect ? original.apply(this, args) : undefined).then((result) => {
        result?.destroy?.();
        throw failure;
      });
    });
  });
  return () => {
    for (const spy of spies) spy.mockRestore();
    return calls >= number;
  };
}

/** A replica that has lost Redis tries it again after a second. The function that this returns skips that wait. */
function watchOutages() {
  const scheduled = vi.spyOn(FallbackCache.prototype, 'probeLater');
  onTestFinished(() => scheduled.mockRestore());
  return async function probeNow() {
    const caches = new Set(scheduled.mock.contexts);
    scheduled.mockClear();
    for (const cache of caches) {
      clearTimeout(cache.probeTimer);
      if (!cache.isUp) await cache.probe();
    }
  };
}

/** Each does its work on one replica, and returns a check that what it was given works on another. */
const SCENARIOS = {
  async 'a chat'(client: OpenAI) {
    const url = dataUrl('image/png', await png({ width: widthOfNextPicture++, height: 8 }));
    const file = { filename: 'scores.csv', file_data: dataUrl('text/csv', Buffer.from(`a,b\n${randomUUID()},1`)) };
    const content = [
      { type: 'image_url', image_url: { url } },
      { type: 'file', file },
    ];
    await client.chat.completions.create({ model: CLAUDE, messages: [{ role: 'user', content }] });
    return async () => {};
  },
  async 'an upload'(client: OpenAI) {
    const text = randomUUID();
    const { id } = await client.files.create({ file: await toFile(Buffer.from(text), 'a.txt'), purpose: 'user_data' });
    return async (other: OpenAI) => {
      expect(await (await other.files.content(id)).text()).toBe(text);
      expect((await other.files.list()).data.map((file) => file.id)).toContain(id);
    };
  },
  async 'a continued response'(client: OpenAI, earlier: string) {
    const { id } = await client.responses.create({ model: GPT, input: 'And?', previous_response_id: earlier });
    return async (other: OpenAI) => {
      await other.responses.create({ model: GPT, input: 'So?', previous_response_id: id });
    };
  },
  async 'a streamed response whose items the gateway keeps'(client: OpenAI) {
    const { output } = await client.responses.stream({ model: CLAUDE, input: 'Hi' }).finalResponse();
    return async (other: OpenAI) => {
      const earlier = output.map(({ id }) => ({ type: 'item_reference', id }));
      const input = [{ role: 'user', content: 'Hi' }, ...earlier, { role: 'user', content: 'So?' }];
      await other.responses.create({ model: CLAUDE, input });
    };
  },
};

describe.skipIf(!hasRedis)('when one call fails, money held is money spent and every id given out works', () => {
  let redis: TestRedis;
  let mocks: Mock[];
  beforeAll(async () => {
    [redis, ...mocks] = await Promise.all([startRedis(), startMock('openai'), startMock('anthropic')]);
  });
  afterAll(() => Promise.all([redis, ...mocks].map((server) => server.close())));

  const cases = Object.keys(SCENARIOS).flatMap((name) => Object.keys(SERVICES).map((service) => [name, service]));
  test.each(cases)('%s, and the %s', { timeout: 240_000 }, async (name, service) => {
    const [prefix, dir] = [`${randomUUID()}:`, scratchDirectory()];
    const price = { input: 0, output: 10 };
    const config = {
      providers: { openai: mocks[0].settings, anthropic: mocks[1].settings },
      catalog: { [GPT]: { price }, [CLAUDE]: { price } },
      keys: [{ name: 'team', key: 'k', budget: BUDGET, rpm: 1e6, tpm: 1e9, maxRequestsInFlight: 100 }],
      storage: { dir, quotaBytes: 1e8 },
      redis: { url: redis.url, prefix },
    };
    const second = await startGateway(config, 'k');
    let first = await startGateway(config, 'k');
    const cache = redisCache(redis.url, { prefix });
    const counters = openCounters(cache, new DiskStore(scratchDirectory()), () => {});
    onTestFinished(async () => {
      await Promise.all([counters, first, second].map((each) => each.close()));
      await cache.close();
    });
    for (const mock of mocks) {
      mock.reset();
      mock.replyAlways({ usage: { input: 1, output: 1000 } });
    }
    const { id: earlier } = await second.openai.responses.create({ model: GPT, input: 'Hi' });

    const requestsLogged = () => first.logs.filter(({ msg }) => msg === 'request').length;
    const probeNow = watchOutages();
    let failed = 0;
    for (const takesEffect of [false, true]) {
      for (let number = 1, wasReached = true; wasReached; number++) {
        const logged = requestsLogged();
        const undo = failCall(service, number, takesEffect);
        const outcome = await SCENARIOS[name](first.openai, earlier).catch((error) => error);
        await vi.waitFor(() => expect(requestsLogged()).toBe(logged + 1), PATIENT);
        wasReached = undo();
        failed += Number(wasReached);

        if (typeof outcome === 'function') await outcome(second.openai);
        else {
          expect([service, wasReached]).toEqual(['store', true]);
          expect(outcome).toBeInstanceOf(OpenAI.APIError);
          expect(outcome.code).toBe('overloaded');
        }
        await probeNow();
        await vi.waitFor(async () => expect(await readMetric(first.url, 'modalgate_redis_up')).toBe(1), PATIENT);
        const calls = mocks.reduce((sum, mock) => sum + mock.requests.length, 0);
        await vi.waitFor(async () => {
          const use = await counters.useOf({ tenant: 'team', keyName: 'team', budget: BUDGET });
          expect(use).toEqual({ spentUsd: expect.closeTo(calls * CALL_USD, 6), heldUsd: 0, requestsInFlight: 0 });
        }, PATIENT);
        // After a failure, a replica leaves the store alone for a while.
        if (service !== 'store') continue;
        await first.close();
        first = await startGateway(config, 'k');
      }
    }
    expect(failed).toBeGreaterThan(1);
  });
});
