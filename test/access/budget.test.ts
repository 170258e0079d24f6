import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { toFile } from 'openai';
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { openCounters } from '../../src/access/counters.js';
import { DiskStore } from '../../src/storage/objects/disk-store.js';
import { type Mock, startMock } from '../mocks/index.js';
import type { Script } from '../mocks/types.js';
import { scratchDirectory, serveCli } from '../support/cli.js';
import { dataUrl, png, wav } from '../support/fixtures.js';
import { startGateway, type TestGateway } from '../support/gateway.js';
import { hasProgram } from '../support/optional.js';
import { hasRedis, redisCache, startRedis } from '../support/redis.js';
import { startRelay } from '../support/relay.js';

const PATIENT = { timeout: 25_000 };
const DOLLAR = { budget: { usd: 1, per: 'month' } } as const;
const CLAUDE = 'anthropic/claude-sonnet-5-5';
/** 32,000 tokens of output cost $0.32, and four seconds of audio $0.40. */
const price = { input: 0, output: 10 };
const catalog = {
  [CLAUDE]: { price },
  'anthropic/claude-haiku-4-5': { price: { input: 10, output: 0, cacheWrite: 100 } },
  'openai/gpt-4.1': { price },
  'openai/gpt-4.1-mini': { price: { input: 0, output: 0.01 } },
  'openai/gpt-4o-mini': { input: ['text'], price: { input: 0, output: 0 } },
  'openai/whisper-1': { transcription: { pricePerHour: 360 }, audio: { maxSeconds: 10 } },
};
const LONG_ANSWER = { usage: { input: 1, output: 32_000 } };

let anthropic: Mock;
let openai: Mock;
beforeAll(async () => {
  [anthropic, openai] = await Promise.all([startMock('anthropic'), startMock('openai')]);
});
afterEach(() => {
  for (const mock of [anthropic, openai]) mock.reset();
});
afterAll(() => Promise.all([anthropic.close(), openai.close()]));

function closing<Thing extends { close(): Promise<unknown> }>(thing: Thing) {
  onTestFinished(async () => void (await thing.close()));
  return thing;
}

const configOf = (limits: object, more = {}) => ({
  providers: {
    anthropic: anthropic.settings,
    openai: openai.settings,
    own: { ...openai.settings, type: 'openai-compatible' },
  },
  catalog,
  keys: [
    { name: 'trial', tenant: 'team', key: 'k', ...limits },
    { name: 'other', tenant: 'team', key: 'o' },
  ],
  ...more,
});
const start = async (limits: object, more = {}) => closing(await startGateway(configOf(limits, more), 'k'));

/** The mock answers nothing until the returned function is called. */
function delay(mock: Mock, script: Script) {
  let open = () => {};
  const opened = new Promise<void>((resolve) => {
    open = resolve;
  });
  mock.replyAlways(() => opened.then(() => script));
  return open;
}

async function ask(
  { url }: { url: string },
  fields = {},
  { key = 'k', signal = undefined as AbortSignal | undefined } = {},
) {
  const body = { model: CLAUDE, max_tokens: 32_000, messages: [{ role: 'user', content: 'Hi' }], ...fields };
  const headers = { authorization: `Bearer ${key}` };
  const response = await fetch(`${url}/v1/chat/completions`, {
    method: 'POST',
    headers,
    body: JSON.stringify(body),
    signal,
  });
  const { error } = await response.json();
  return { status: response.status, headers: response.headers, ...error };
}

/** How many get through, when none is answered until each has been refused or has reached the provider. */
async function passing(
  mock: Mock,
  script: Script,
  count: number,
  send: (index: number) => Promise<{ status: number }>,
) {
  const open = delay(mock, script);
  let refused = 0;
  const statuses = Array.from({ length: count }, async (_, index) => {
    const { status } = await send(index);
    refused++;
    return status;
  });
  await expect.poll(() => refused + mock.requests.length, PATIENT).toBeGreaterThanOrEqual(count);
  open();
  const all = await Promise.all(statuses);
  expect(all.filter((status) => status !== 200 && status !== 429)).toEqual([]);
  return all.filter((status) => status === 200).length;
}

const about = (...content: object[]) => ({ model: 'openai/gpt-4o-mini', messages: [{ role: 'user', content }] });
const picture = async (width: number) => ({
  type: 'image_url',
  image_url: { url: dataUrl('image/png', await png({ width })) },
});
const speech = (seconds = 4) => ({
  type: 'input_audio',
  input_audio: { data: wav({ seconds }).toString('base64'), format: 'wav' },
});
const transcribe = async (gateway: TestGateway, seconds = 4, signal?: AbortSignal) =>
  gateway.openai.audio.transcriptions
    .create({ file: await toFile(wav({ seconds }), 'a.wav'), model: 'whisper-1' }, { signal })
    .then(
      () => ({ status: 200 }),
      (error) => error,
    );

describe('calls made together end within one call of the budget', () => {
  test('80 with a large max_tokens', async () => {
    const gateway = await start(DOLLAR);
    expect(await passing(anthropic, LONG_ANSWER, 80, () => ask(gateway))).toBe(4);
  });

  test.each([
    ['no max_tokens', { model: 'openai/gpt-4.1', max_tokens: undefined }],
    ['many choices', { model: 'openai/gpt-4.1', max_tokens: 8000, n: 4 }],
    ['a fallback to a dearer model', { model: 'cheap-first' }],
  ])('with %s', async (_, fields) => {
    const models = { 'cheap-first': { targets: ['anthropic/claude-haiku-4-5', 'openai/gpt-4.1'] } };
    const gateway = await start(DOLLAR, { models });
    anthropic.replyAlways({ error: { status: 500 } });
    const passed = await passing(openai, LONG_ANSWER, 12, () => ask(gateway, fields));
    expect(passed).toBeGreaterThanOrEqual(3);
    expect(passed).toBeLessThanOrEqual(4);
  });

  test('with a prompt of a token for each byte, written to the cache', async () => {
    const gateway = await start(DOLLAR);
    const content = [{ type: 'text', text: '7'.repeat(3200), cache_control: { type: 'ephemeral' } }];
    const fields = { model: 'anthropic/claude-haiku-4-5', messages: [{ role: 'user', content }] };
    expect(await passing(anthropic, {}, 12, () => ask(gateway, fields))).toBe(4);
  });

  test('of a describer', async () => {
    const gateway = await start(DOLLAR, { media: { describer: CLAUDE } });
    const pictures = await Promise.all(Array.from({ length: 10 }, (_, index) => picture(40 + index)));
    await passing(anthropic, LONG_ANSWER, 10, (index) => ask(gateway, about(pictures[index] as object)));
    expect(anthropic.requests).toHaveLength(4);
  });

  test('of a transcriber', async () => {
    const gateway = await start(DOLLAR, { media: { transcriber: 'openai/whisper-1' } });
    await passing(openai, {}, 8, (index) => ask(gateway, about(speech(4 + index / 100))));
    expect(openai.requests.filter(({ path }) => path.includes('transcriptions'))).toHaveLength(2);
  });

  test('of /v1/audio/transcriptions', async () => {
    const gateway = await start(DOLLAR);
    expect(await passing(openai, {}, 8, () => transcribe(gateway))).toBe(2);
  });
});

test('a key with plenty left is not refused for a large max_tokens', async () => {
  const gateway = await start({ budget: { usd: 100 } });
  expect(await passing(anthropic, {}, 30, () => ask(gateway, { max_tokens: 128_000 }))).toBe(30);
});

test('a lone call may hold more than is left, and those that it keeps out are told to come back soon', async () => {
  const gateway = await start({ budget: { usd: 0.1 } });
  const open = delay(anthropic, {});
  const lone = ask(gateway);
  await expect.poll(() => anthropic.requests.length, PATIENT).toBe(1);
  const { code, message, headers } = await ask(gateway);
  expect([code, headers.get('retry-after'), headers.get('x-should-retry')]).toEqual(['budget_exceeded', '1', null]);
  expect(message).toContain('held for its calls in flight');
  open();
  expect([(await lone).status, (await ask(gateway)).status]).toEqual([200, 200]);
});

describe('second models', () => {
  test("a request is not refused for its own describer's holds", async () => {
    const gateway = await start({ budget: { usd: 0.1 } }, { media: { describer: CLAUDE } });
    const pictures = await Promise.all([40, 41, 42, 43, 44].map(picture));
    expect((await ask(gateway, about(...pictures))).status).toBe(200);
    expect(anthropic.requests).toHaveLength(5);
  });

  test("one request's descriptions stop when the budget is spent", async () => {
    const gateway = await start({ budget: { usd: 0.5 } }, { media: { describer: CLAUDE } });
    anthropic.replyAlways(LONG_ANSWER);
    const pictures = await Promise.all([40, 41, 42, 43, 44, 45].map(picture));
    expect((await ask(gateway, about(...pictures))).message).toContain('It renews at');
    expect(anthropic.requests).toHaveLength(2);
  });

  test('one with no price is not called for a key with a budget', async () => {
    const gateway = await start(DOLLAR, { media: { transcriber: 'own/whisper-large-v3' } });
    expect(await ask(gateway, about(speech()))).toMatchObject({
      status: 403,
      message: expect.stringContaining('own/whisper'),
    });
    expect(openai.requests).toEqual([]);
  });

  test('an abandoned transcription is charged, and a refused one is not', async () => {
    const gateway = await start({ budget: { usd: 0.5 } });
    openai.reply({ error: { status: 500 } });
    expect((await transcribe(gateway)).status).toBe(502);
    const caller = new AbortController();
    openai.reply(() => {
      caller.abort();
      return { fault: 'stall' };
    });
    await transcribe(gateway, 4, caller.signal);
    await vi.waitFor(() => expect(gateway.logs.at(-1)).toMatchObject({ status: 499, cost_usd: 0.4 }), PATIENT);
    expect((await transcribe(gateway)).message).toContain('It renews at');
  });

  test.skipIf(!hasProgram('ffmpeg'))('a long recording is refused whole, or transcribed whole', async () => {
    const gateway = await start({ budget: { usd: 2.6 } });
    expect((await transcribe(gateway, 30)).status).toBe(429);
    expect(openai.requests).toEqual([]);
    expect((await transcribe(gateway, 25)).status).toBe(200);
  });

  test('shared work is charged to the key that began it, after its request has ended', async () => {
    const gateway = await start({ budget: { usd: 0.3 } }, { media: { describer: CLAUDE } });
    const open = delay(anthropic, LONG_ANSWER);
    const [shared, marker] = [await picture(40), await picture(41)];
    const caller = new AbortController();
    const leaving = ask(gateway, about(shared), { signal: caller.signal }).catch(() => undefined);
    await expect.poll(() => anthropic.requests.length, PATIENT).toBe(1);
    // Once its second picture is at the describer, this request has joined the work on the first.
    const staying = ask(gateway, about(shared, marker), { key: 'o' });
    await expect.poll(() => anthropic.requests.length, PATIENT).toBe(2);
    caller.abort();
    await leaving;
    await vi.waitFor(() => expect(gateway.logs.at(-1)).toMatchObject({ status: 499 }), PATIENT);
    open();
    expect((await staying).status).toBe(200);
    expect((await ask(gateway)).message).toContain('It renews at');
  });
});

test('a place in flight comes back however its request ends', async () => {
  const gateway = await start({ maxRequestsInFlight: 1 });
  const caller = new AbortController();
  anthropic.reply({ fault: 'stall' });
  const stalled = ask(gateway, {}, { signal: caller.signal }).catch(() => undefined);
  await expect.poll(() => anthropic.requests.length, PATIENT).toBe(1);
  const { status, code, headers } = await ask(gateway);
  expect([status, code, headers.get('retry-after')]).toEqual([429, 'rate_limit_exceeded', '1']);
  expect((await ask(gateway, {}, { key: 'o' })).status).toBe(200);
  caller.abort();
  await stalled;
  await vi.waitFor(() => expect(gateway.logs.at(-1)).toMatchObject({ status: 499 }), PATIENT);
  anthropic.reply({ error: { status: 500 } });
  const statuses = [];
  for (const fields of [{}, { messages: 1 }, {}]) statuses.push((await ask(gateway, fields)).status);
  expect(statuses).toEqual([502, 400, 200]);
});

describe.skipIf(!hasRedis)('with Redis', () => {
  const LIMITS = { ...DOLLAR, maxRequestsInFlight: 100 };

  async function shared() {
    const redis = closing(await startRedis());
    const relay = closing(await startRelay(redis.url));
    const storage = { dir: scratchDirectory() };
    // With a store of its own, it knows only what Redis does.
    const observer = closing(openCounters(closing(redisCache(redis.url)), new DiskStore(scratchDirectory()), () => {}));
    const use = () => observer.useOf({ keyName: 'trial', tenant: 'team', ...LIMITS }).catch(() => undefined);
    return {
      redis,
      relay,
      direct: { storage, redis: { url: redis.url } },
      relayed: { storage, redis: { url: relay.url.replace('http', 'redis') } },
      comesTo: (spentUsd: number, heldUsd = 0, requestsInFlight = 0) =>
        expect.poll(use, PATIENT).toEqual({ spentUsd, heldUsd, requestsInFlight }),
    };
  }

  test.each([
    [DOLLAR, 4],
    [{ maxRequestsInFlight: 3 }, 3],
  ])('replicas keep to %j together', async (limits, expected) => {
    const { direct } = await shared();
    const pair = [await start(limits, direct), await start(limits, direct)];
    expect(await passing(anthropic, LONG_ANSWER, 40, (index) => ask(pair[index % 2] as TestGateway))).toBe(expected);
  });

  test.each([
    ['is refused', { error: { status: 400 } }, 0],
    ['is answered', LONG_ANSWER, 0.32],
  ])('nothing stays held when a call %s during an outage', async (_, script, spent) => {
    const { relay, relayed, comesTo } = await shared();
    const gateway = await start(LIMITS, relayed);
    const open = delay(anthropic, script);
    const call = ask(gateway);
    await comesTo(0, 0.32, 1);
    relay.cut();
    open();
    await call;
    await expect.poll(() => JSON.stringify(gateway.logs), PATIENT).toContain('Redis is down');
    relay.restore();
    await comesTo(spent);
  });

  test('a call that began during an outage is held once Redis is back, and again once it is emptied', async () => {
    const { redis, relay, relayed, comesTo } = await shared();
    const gateway = await start(LIMITS, relayed);
    relay.cut();
    anthropic.reply(LONG_ANSWER);
    await ask(gateway);
    const open = delay(anthropic, LONG_ANSWER);
    const call = ask(gateway);
    await expect.poll(() => anthropic.requests.length, PATIENT).toBe(2);
    relay.restore();
    await comesTo(0.32, 0.32, 1);
    await redis.restartEmpty();
    await comesTo(0.32, 0.32, 1);
    open();
    await call;
    await comesTo(0.64);
  });

  test('a command that times out, and is applied later, counts once', async () => {
    const { redis, direct, comesTo } = await shared();
    const gateway = await start(LIMITS, direct);
    const open = delay(anthropic, LONG_ANSWER);
    const call = ask(gateway);
    await comesTo(0, 0.32, 1);
    redis.pause();
    open();
    await call;
    await expect.poll(() => JSON.stringify(gateway.logs), PATIENT).toContain('Redis is down');
    redis.resume();
    await expect.poll(() => JSON.stringify(gateway.logs), PATIENT).toContain('Redis is back');
    await ask(gateway);
    await comesTo(0.64);
  });

  test("a killed replica's hold lapses, while an older one of a living replica stays", {
    timeout: 90_000,
  }, async () => {
    const { direct, comesTo } = await shared();
    const living = await start(LIMITS, direct);
    const cwd = scratchDirectory();
    writeFileSync(join(cwd, 'modalgate.yaml'), JSON.stringify(configOf(LIMITS, direct)));
    const doomed = await serveCli([], { cwd });
    onTestFinished(async () => void (await doomed.stop('SIGKILL')));
    const open = delay(anthropic, LONG_ANSWER);
    const lasting = ask(living);
    await comesTo(0, 0.32, 1);
    const lost = ask(doomed, { max_tokens: 100_000 }).catch(() => undefined);
    await comesTo(0, 1.32, 2);
    await doomed.stop('SIGKILL');
    await lost;
    expect((await ask(living)).status).toBe(429);
    await comesTo(0, 0.32, 1);
    open();
    expect([(await lasting).status, (await ask(living)).status]).toEqual([200, 200]);
  });
});
