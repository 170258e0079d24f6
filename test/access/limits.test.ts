import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { periodAt } from '../../src/access/period.js';
import { type Mock, startMock } from '../mocks/index.js';
import { runCli, scratchDirectory, serveCli } from '../support/cli.js';
import { dataUrl, png } from '../support/fixtures.js';
import { startGateway, type TestGateway } from '../support/gateway.js';
import { hasProgram } from '../support/optional.js';
import { startRedis } from '../support/redis.js';

const CLAUDE = 'anthropic/claude-sonnet-5-5';
/** A dollar for a thousand tokens, in or out. */
const catalog = { [CLAUDE]: { price: { input: 1000, output: 1000 } } };
const DOLLAR = { usage: { input: 900, output: 100 } };

let mock: Mock;
const running: TestGateway[] = [];
beforeAll(async () => {
  mock = await startMock('anthropic');
});
afterEach(async () => {
  vi.useRealTimers();
  await Promise.all(running.splice(0).map((gateway) => gateway.close()));
  mock.reset();
});
afterAll(() => mock.close());

async function start(limits: object, more = {}) {
  const keys = [
    { name: 'trial', key: 'k', ...limits },
    { name: 'other', key: 'o' },
  ];
  const gateway = await startGateway(
    { providers: { anthropic: mock.settings }, catalog, keys, models: { smart: { targets: [CLAUDE] } }, ...more },
    'k',
  );
  running.push(gateway);
  return gateway;
}

async function ask(gateway: TestGateway, fields = {}, headers = {}) {
  const body = { model: CLAUDE, max_tokens: 100, messages: [{ role: 'user', content: 'Hi' }], ...fields };
  const response = await gateway.post('/v1/chat/completions', body, headers);
  const { error } = await response.json();
  const id = response.headers.get('x-request-id');
  // A request is settled when it is logged.
  await vi.waitFor(() => expect(gateway.logs.some((line) => line.request_id === id)).toBe(true), { interval: 2 });
  return { outcome: error?.code ?? 'ok', headers: response.headers };
}
async function outcomes(gateway: TestGateway, count: number, fields = {}) {
  const seen = [];
  for (let turn = 0; turn < count; turn++) seen.push((await ask(gateway, fields)).outcome);
  return seen;
}

test('an allow-list holds for every spelling of a model, and for the list of models', async () => {
  const gateway = await start({ models: ['smart', 'anthropic/claude-haiku-*'] });
  for (const model of ['smart', 'preview/smart', 'claude-haiku-4-5'])
    expect((await ask(gateway, { model })).outcome).toBe('ok');
  for (const model of [CLAUDE, 'claude-sonnet-5-5', `preview/${CLAUDE}`])
    expect((await ask(gateway, { model })).outcome).toBe('model_not_allowed');
  expect((await gateway.openai.models.list()).data.map(({ id }) => id)).toEqual([
    'smart',
    'anthropic/claude-haiku-5-5',
    'anthropic/claude-haiku-4-5',
  ]);
});

test('requests a minute are limited for that key alone, until the minute is over', async () => {
  const gateway = await start({ rpm: 2 });
  expect(await outcomes(gateway, 3)).toEqual(['ok', 'ok', 'rate_limit_exceeded']);
  expect(Number((await ask(gateway)).headers.get('retry-after'))).toBeGreaterThan(30);
  expect((await ask(gateway, {}, { authorization: 'Bearer o' })).outcome).toBe('ok');
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 61_000 });
  expect((await ask(gateway)).outcome).toBe('ok');
});

test('an image is held by its pixels, and settled from real usage', async () => {
  const gateway = await start({ tpm: 2000 });
  const photo = async (side: number) => ({
    messages: [
      {
        role: 'user',
        content: [
          { type: 'image_url', image_url: dataUrl('image/png', await png({ width: side, height: side, noise: true })) },
        ],
      },
    ],
  });
  expect((await ask(gateway, await photo(1400))).outcome).toBe('rate_limit_exceeded');
  expect(await outcomes(gateway, 3, await photo(1000))).toEqual(['ok', 'ok', 'ok']);
  mock.reply({ usage: { input: 1500, output: 500 } });
  expect(await outcomes(gateway, 2)).toEqual(['ok', 'rate_limit_exceeded']);
});

test('a budget counts what was used, not what failed, and survives a restart', async () => {
  const config = { storage: { dir: scratchDirectory() } };
  const first = await start({ budget: { usd: 2, per: 'month' } }, config);
  mock.replyAlways({ error: { status: 500 } });
  expect(new Set(await outcomes(first, 25))).toEqual(new Set(['upstream_error']));
  mock.replyAlways(DOLLAR);
  expect(await outcomes(first, 3)).toEqual(['ok', 'ok', 'budget_exceeded']);
  await running.pop()?.close();

  const { outcome, headers } = await ask(await start({ budget: { usd: 2, per: 'month' } }, config));
  expect([outcome, headers.get('x-should-retry'), headers.has('retry-after')]).toEqual([
    'budget_exceeded',
    'false',
    true,
  ]);
});

test('a price that is not known is never taken for zero', async () => {
  const gateway = await start(
    { budget: { usd: 2 } },
    { providers: { local: { type: 'openai-compatible', baseUrl: mock.url } }, catalog: {} },
  );
  expect((await ask(gateway, { model: 'local/any' })).outcome).toBe('model_not_allowed');
});

test('an abandoned stream is still charged', async () => {
  const gateway = await start({ budget: { usd: 1 } });
  mock.reply({ text: 'word '.repeat(1000), fault: 'stall-mid-stream' });
  const stream = await gateway.openai.chat.completions.create({
    model: CLAUDE,
    stream: true,
    messages: [{ role: 'user', content: 'Hi' }],
  });
  let read = 0;
  for await (const chunk of stream) {
    read += chunk.choices[0]?.delta.content?.length ?? 0;
    if (read >= 5000) break;
  }
  await vi.waitFor(() =>
    expect(gateway.logs.at(-1)).toMatchObject({ status: 499, output_tokens: 1250, usage_estimated: true }),
  );
  expect((await ask(gateway)).outcome).toBe('budget_exceeded');
});

test.each([
  ['day', 'day-2026-12-31', '2027-01-01'],
  ['week', 'week-2026-12-28', '2027-01-04'],
  ['month', 'month-2026-12-01', '2027-01-01'],
] as const)('a %s runs by the UTC calendar', (length, name, end) => {
  expect(periodAt(length, Date.parse('2026-12-31T23:59:59Z'))).toEqual({ name, endsAt: Date.parse(end) });
});

describe.skipIf(!hasProgram('redis-server'))('across replicas', () => {
  let redis: Awaited<ReturnType<typeof startRedis>>;
  const replicas = async (limits: object) => {
    redis = await startRedis();
    const shared = { redis: { url: redis.url }, storage: { dir: scratchDirectory() } };
    return [await start(limits, shared), await start(limits, shared)] as const;
  };
  const passing = async (pair: readonly TestGateway[], count: number) => {
    const all = await Promise.all(Array.from({ length: count }, (_, index) => ask(pair[index % 2] as TestGateway)));
    return all.filter(({ outcome }) => outcome === 'ok').length;
  };
  afterEach(() => redis.close());

  test('exactly the limit passes; with Redis down, each replica counts alone', async () => {
    const pair = await replicas({ rpm: 5 });
    expect(await passing(pair, 30)).toBe(5);
    await redis.kill();
    expect(await passing(pair, 30)).toBe(10);
  });

  test('calls in flight are held against a budget', async () => {
    const pair = await replicas({ budget: { usd: 0.5 } });
    mock.replyAlways({ usage: { input: 5, output: 100 }, delayMs: 500 });
    expect(await passing(pair, 30)).toBe(5);
  });

  test('spend is remembered while Redis is down, and when it comes back empty', async () => {
    const [first, second] = await replicas({ budget: { usd: 1 } });
    mock.replyAlways(DOLLAR);
    expect(await outcomes(first, 1)).toEqual(['ok']);
    await redis.kill();
    expect(await outcomes(first, 1)).toEqual(['budget_exceeded']);
    await running.shift()?.close();
    await redis.restartEmpty();
    expect(await outcomes(second, 1)).toEqual(['budget_exceeded']);
  });
});

test('a new key works after SIGHUP, and a bad config leaves the old one in place', async () => {
  const cwd = scratchDirectory();
  const write = (text: string) => writeFileSync(join(cwd, 'modalgate.yaml'), text);
  write('keys: [{ name: old, key: old }]');
  const server = await serveCli([], { cwd });
  const statusOf = async (key: string) =>
    (await fetch(`${server.url}/v1/models/fresh`, { headers: { 'x-api-key': key } })).status;
  const reload = async (text: string, logged: string) => {
    write(text);
    server.child.kill('SIGHUP');
    await vi.waitFor(() => expect(server.output.stdout).toContain(logged), { timeout: 10_000 });
  };
  try {
    const { stdout } = await runCli(['keys', 'new', '--name', 'search']);
    const key = /mg-\S+/.exec(stdout)?.[0] as string;
    await reload(`${stdout}models: { fresh: { targets: [${CLAUDE}] } }`, 'config reloaded');
    expect([await statusOf(key), await statusOf('old')]).toEqual([200, 401]);
    await reload('keys: []\nmodles: {}', 'modalgate.yaml:2: modles');
    await reload('keys: []', 'would open the gateway');
    expect([await statusOf(key), await statusOf('none')]).toEqual([200, 401]);
  } finally {
    await server.stop();
  }
});
