import { expect, onTestFinished, test, vi } from 'vitest';
import { dataUrl, png } from '../support/fixtures.js';
import { readMetric, startGateway } from '../support/gateway.js';
import { hasRedis, startRedis } from '../support/redis.js';

const PATIENT = { timeout: 20_000, interval: 5 };
const chat = (content: unknown) => ({
  model: 'preview/anthropic/claude-sonnet-5-5',
  messages: [{ role: 'user', content }],
});

test.skipIf(!hasRedis)('counting alone shows in /readyz and in a metric, at once', async () => {
  const redis = await startRedis();
  onTestFinished(redis.close);
  const gateway = await startGateway({ redis: { url: redis.url }, keys: [{ name: 'a', key: 'k', rpm: 100 }] }, 'k');
  onTestFinished(gateway.close);
  const state = async () => [
    (await (await fetch(`${gateway.url}/readyz`)).json()).redis,
    await readMetric(gateway.url, 'modalgate_redis_up'),
  ];
  await vi.waitFor(async () => expect(await state()).toEqual(['up', 1]), PATIENT);
  await redis.kill();
  expect((await gateway.post('/v1/chat/completions', chat('Hi'))).status).toBe(200);
  expect(await state()).toEqual(['down', 0]);
  await redis.restartEmpty();
  await vi.waitFor(async () => expect(await state()).toEqual(['up', 1]), PATIENT);
});

test("the converters' queues show while they work", async () => {
  const gateway = await startGateway({ media: { converters: { concurrency: 1 } } });
  onTestFinished(gateway.close);
  const jobs = (state: string) => readMetric(gateway.url, `modalgate_converter_jobs_${state}`, 'queue="convert"');
  const pictures = await Promise.all([9001, 9002, 9003].map((width) => png({ width, height: 8 })));
  const content = pictures.map((bytes) => ({ type: 'image_url', image_url: { url: dataUrl('image/png', bytes) } }));
  const answer = gateway.post('/v1/chat/completions', chat(content));
  await vi.waitFor(async () => expect([await jobs('running'), await jobs('waiting')]).toEqual([1, 2]), PATIENT);
  expect((await answer).status).toBe(200);
  expect([await jobs('running'), await jobs('waiting')]).toEqual([0, 0]);
  expect(await readMetric(gateway.url, 'modalgate_redis_up')).toBeUndefined();
  expect(await readMetric(gateway.url, 'modalgate_log_lines_dropped_total')).toBe(0);
});
