import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { toFile } from 'openai';
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { openCounters } from '../../src/access/counters.js';
import { KeyAccount } from '../../src/access/key-account.js';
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
  vi.restoreAllMocks();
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

/** The claims that are waiting for held money, in any gateway of this process. */
function watchWaiting() {
  const waiting = new Set();
  const { claim } = KeyAccount.prototype;
  vi.spyOn(KeyAccount.prototype, 'claim').mockImplementation(function (this: KeyAccount, asked, keepsWaiting) {
    const noting = keepsWaiting && (() => waiting.add(asked) && keepsWaiting());
    return claim.call(this, asked, noting).finally(() => waiting.delete(asked));
  });
  return waiting;
}

/** How many reach the provider together, when none is answered until each is there, is waiting or has been refused. */
async function passing(
  mock: Mock,
  script: Script,
  count: number,
  send: (index: number) => Promise<{ status: number }>,
) {
  const open = delay(mock, script);
  const waiting = watchWaiting();
  let refused = 0;
  const statuses = Array.from({ length: count }, async (_, index) => {
    const { status } = await send(index);
    refused++;
    return status;
  });
  await expect.poll(() => refused + waiting.size + mock.requests.length, PATIENT).toBeGreaterThanOrEqual(count);
  const together = mock.requests.length;
  open();
  const all = await Promise.all(statuses);
  expect(all.filter((status) => status !== 200 && status !== 429)).toEqual([]);
  // Those that waited find the money spent, unless the answers were cheap.
  if (script === LONG_ANSWER) expect(mock.requests).toHaveLength(together);
  return together;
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
    expect(openai.requests).toHaveLength(2);
  });
});

test('a key with plenty left is not refused for a large max_tokens', async () => {
  const gateway = await start({ budget: { usd: 100 } });
  expect(await passing(anthropic, {}, 30, () => ask(gateway, { max_tokens: 128_000 }))).toBe(30);
});

describe('a call that only holds keep out', () => {
  async function behindLoneCall(script: Script = {}) {
    const gateway = await start({ budget: { usd: 0.1 } });
    const [open, waiting] = [delay(anthropic, script), watchWaiting()];
    const lone = ask(gateway);
    await expect.poll(() => anthropic.requests.length, PATIENT).toBe(1);
    return { gateway, open, lone, queued: (count: number) => expect.poll(() => waiting.size, PATIENT).toBe(count) };
  }

  test('waits its turn, in the order of arrival', async () => {
    const { gateway, open, lone, queued } = await behindLoneCall();
    const calls = [lone];
    for (const index of [1, 2, 3]) {
      calls.push(ask(gateway, { max_tokens: 32_000 + index }));
      await queued(index);
    }
    calls.push(...Array.from({ length: 70 }, () => ask(gateway, { max_tokens: undefined })));
    await queued(73);
    open();
    expect((await Promise.all(calls)).filter(({ status }) => status !== 200)).toEqual([]);
    expect(anthropic.requests.slice(1, 4).map(({ body }) => body.max_tokens)).toEqual([32_001, 32_002, 32_003]);
  });

  test('is told to come back soon after 45 seconds', async () => {
    const { gateway, open, lone, queued } = await behindLoneCall();
    const late = ask(gateway);
    await queued(1);
    const now = performance.now.bind(performance);
    vi.spyOn(performance, 'now').mockImplementation(() => now() + 45_000);
    const { code, message, headers } = await late;
    expect([code, headers.get('retry-after'), headers.get('x-should-retry')]).toEqual(['budget_exceeded', '1', null]);
    expect(message).toContain('held for its calls in flight');
    open();
    expect([(await lone).status, (await ask(gateway)).status]).toEqual([200, 200]);
  });

  test('is refused for good once the money is spent', async () => {
    const { gateway, open, queued } = await behindLoneCall(LONG_ANSWER);
    const late = ask(gateway);
    await queued(1);
    open();
    expect((await late).headers.get('x-should-retry')).toBe('false');
  });

  test('leaves the queue with its caller', async () => {
    const { gateway, open, lone, queued } = await behindLoneCall();
    const caller = new AbortController();
    const leaving = ask(gateway, {}, { signal: caller.signal }).catch(() => undefined);
    await queued(1);
    caller.abort();
    await Promise.all([leaving, queued(0)]);
    open();
    expect([(await lone).status, (await ask(gateway)).status, anthropic.requests.length]).toEqual([200, 200, 2]);
  });
});

describe('what is passed on unread', () => {
  const HI = [{ role: 'user', content: 'Hi' }];
  const [HAIKU, GPT] = ['anthropic/claude-haiku-4-5', 'openai/gpt-5.5'];
  const DOORS = {
    messages: { model: HAIKU, max_tokens: 16, messages: HI },
    responses: { model: GPT, max_output_tokens: 16, input: HI, store: false },
    'chat/completions': { model: 'openai/gpt-4o', max_tokens: 16, messages: HI },
  };
  /** How many of four reach a provider that answers nothing. The mocks would refuse some of these fields at once. */
  async function together(door: keyof typeof DOORS, fields: object, usd: number) {
    let reached = 0;
    const silent = createServer(() => reached++);
    await new Promise<void>((resolve) => silent.listen(0, '127.0.0.1', resolve));
    onTestFinished(() => void silent.close().closeAllConnections());
    const settings = { apiKey: 'unused', baseUrl: `http://127.0.0.1:${silent.address().port}` };
    const { url } = await start({ budget: { usd } }, { providers: { anthropic: settings, openai: settings } });
    const [waiting, caller] = [watchWaiting(), new AbortController()];
    const body = JSON.stringify({ ...DOORS[door], ...fields });
    const request = { method: 'POST', headers: { authorization: 'Bearer k' }, body, signal: caller.signal };
    const calls = Promise.allSettled([1, 2, 3, 4].map(() => fetch(`${url}/v1/${door}`, request)));
    await expect.poll(() => reached + waiting.size, PATIENT).toBe(4);
    const count = reached;
    caller.abort();
    await calls;
    return count;
  }

  test.each([
    ['responses', { prompt: { id: 'pmpt_1' } }],
    ['responses', { tools: [{ type: 'shell', environment: { type: 'container_auto' } }] }],
    ['messages', { mcp_servers: [{ type: 'url', url: 'https://example.invalid', name: 'm' }] }],
    ['messages', { fallbacks: [{ model: 'claude-sonnet-5-5', max_tokens: 32_000 }] }],
    ['messages', { fallbacks: 'default' }],
    ['chat/completions', { web_search_options: {} }],
    ['chat/completions', { models: ['no such model'] }],
  ] as const)('is held for: %s %j', async (door, fields) => {
    expect(await together(door, fields, 0.2)).toBe(1);
  });

  test.each([
    [
      'messages',
      [
        { type: 'bash_20250124', name: 'bash' },
        { name: 'f', input_schema: { type: 'object' } },
      ],
    ],
    ['messages', [{ type: 'memory_20250818', name: 'memory' }]],
    ['responses', [{ type: 'local_shell' }, { type: 'apply_patch' }, { type: 'custom', name: 'f' }]],
  ] as const)('holds no whole window for tools that the client runs: %s %j', async (door, tools) => {
    expect(await together(door, { tools }, 5)).toBe(4);
  });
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
    const waiting = watchWaiting();
    const next = ask(living);
    await expect.poll(() => waiting.size, PATIENT).toBe(1);
    await comesTo(0, 0.64, 2);
    open();
    expect([(await lasting).status, (await next).status]).toEqual([200, 200]);
  });
});
