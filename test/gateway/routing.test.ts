import { setTimeout as sleep } from 'node:timers/promises';
import OpenAI from 'openai';
import { afterAll, afterEach, beforeAll, expect, test, vi } from 'vitest';
import { type Mock, startMock } from '../mocks/index.js';
import { dataUrl, png, wav, webp } from '../support/fixtures.js';
import { startGateway, type TestGateway } from '../support/gateway.js';

const CLAUDE = 'anthropic/claude-sonnet-5-5';
const GEMINI = 'gemini/gemini-3.8-flash';
const GROK = 'xai/grok-4.7';

let anthropic: Mock;
let gemini: Mock;
let xai: Mock;
let gateway: TestGateway;
beforeAll(async () => {
  [anthropic, gemini, xai] = await Promise.all([startMock('anthropic'), startMock('gemini'), startMock('xai')]);
});
afterEach(async () => {
  await gateway.close();
  for (const mock of [anthropic, gemini, xai]) mock.reset();
});
afterAll(() => Promise.all([anthropic, gemini, xai].map((mock) => mock.close())));

async function start(routing = {}, timeoutSeconds = 600) {
  gateway = await startGateway({
    providers: { anthropic: { ...anthropic.settings, timeoutSeconds }, gemini: gemini.settings, xai: xai.settings },
    models: {
      smart: { targets: ['openai/gpt-5.5', CLAUDE, GEMINI], system: 'Be brief.', defaults: { max_tokens: 777 } },
      pictures: { targets: [CLAUDE, GROK] },
    },
    media: { transcriber: GEMINI },
    routing: { backoffSeconds: 0.001, ...routing },
  });
}

async function ask(model: string, content: unknown = 'Hi', extra = {}, headers = {}) {
  const response = await gateway.post(
    '/v1/chat/completions',
    { model, messages: [{ role: 'user', content }], ...extra },
    headers,
  );
  const text = await response.text();
  const { status } = response;
  return {
    status,
    text,
    by: response.headers.get('x-modalgate-model'),
    header: (name: string) => response.headers.get(name),
  };
}
const failing = (status: number, headers?: Record<string, string>) => ({ error: { status, headers } });
const image = (bytes: Buffer) => ({ type: 'image_url', image_url: dataUrl('image/png', bytes) });

test('an alias skips what is not configured, and adds its system text and defaults', async () => {
  await start();
  expect((await ask('smart')).by).toBe(CLAUDE);
  expect(anthropic.last.seen).toMatchObject({ system: 'Be brief.', maxTokens: 777 });
  await ask('smart', 'Hi', { max_tokens: 50 });
  expect(anthropic.last.seen.maxTokens).toBe(50);
});

test('audio goes to the target that hears it, and to a transcript only if that fails', async () => {
  await start();
  const audio = [{ type: 'input_audio', input_audio: { data: wav().toString('base64') } }];
  expect((await ask('smart', audio)).by).toBe(GEMINI);
  gemini.reply(failing(404));
  gemini.reply({ text: '[0:00] Hello there.' });
  expect((await ask('smart', audio)).by).toBe(CLAUDE);
  expect(anthropic.last.seen.text).toContain('Hello there.');
});

test.each([
  ['a 429', failing(429)],
  ['a 529', failing(529)],
  ['a 500', failing(500)],
  [
    'an HTML 502',
    { raw: { status: 502, headers: { 'content-type': 'text/html' }, body: '<html><title>Bad gateway</title>' } },
  ],
  ['a reset', { fault: 'reset' as const }],
])('%s is retried, plain or streamed', async (_name, script) => {
  await start();
  for (const stream of [false, true]) {
    anthropic.reply(script);
    anthropic.reply(script);
    expect(await ask(CLAUDE, 'Hi', { stream })).toMatchObject({
      status: 200,
      text: expect.not.stringContaining('error'),
    });
  }
  expect(anthropic.requests).toHaveLength(6);
  await vi.waitFor(() => expect(gateway.logs.at(-1)).toMatchObject({ status: 200, attempts: 3, input_tokens: 10 }));
});

test.each([
  ['a bad request', failing(400), 400, 0],
  ['a refused key', failing(401), 200, 1],
  ['x-should-retry: false', failing(500, { 'x-should-retry': 'false' }), 200, 1],
  ['a long retry-after', failing(429, { 'retry-after': '120' }), 200, 1],
  ['a stall', { fault: 'stall' as const }, 200, 1],
])('%s is not retried', async (_name, script, status, fallbacks) => {
  await start({}, 0.5);
  anthropic.reply(script);
  expect((await ask('smart')).status).toBe(status);
  expect([anthropic.requests.length, gemini.requests.length]).toEqual([1, fallbacks]);
});

test('retry-after is waited for, or passed on when it is long', async () => {
  await start();
  const times: number[] = [];
  anthropic.replyAlways(() =>
    times.push(Date.now()) === 1 ? failing(429, { 'retry-after-ms': '300' }) : failing(429, { 'retry-after': '90' }),
  );
  const reply = await ask(CLAUDE);
  expect((times[1] as number) - (times[0] as number)).toBeGreaterThanOrEqual(295);
  expect([reply.status, reply.header('retry-after'), times.length]).toEqual([429, '90', 2]);
});

test('the SDK does not multiply our retries', async () => {
  await start();
  anthropic.replyAlways(failing(500));
  const client = new OpenAI({ baseURL: `${gateway.url}/v1`, apiKey: 'unused' });
  await expect(
    client.chat.completions.create({ model: CLAUDE, messages: [{ role: 'user', content: 'Hi' }] }),
  ).rejects.toMatchObject({ status: 502 });
  expect(anthropic.requests).toHaveLength(3);
});

test.each(['error-mid-stream', 'reset-mid-stream', 'truncate'] as const)(
  'after %s nothing is sent again',
  async (fault) => {
    await start();
    anthropic.reply({ text: 'Once upon a time', fault });
    const { text } = await ask('smart', 'Hi', { stream: true });
    expect(text).toMatch(/Once.*"error"/s);
    expect([anthropic.requests.length, gemini.requests.length]).toEqual([1, 0]);
  },
);

test('a fallback plans the media again', async () => {
  await start();
  anthropic.replyAlways(failing(529));
  const reply = await ask('pictures', [image(await webp())]);
  expect([reply.by, anthropic.last.seen.media[0]?.mime]).toEqual([GROK, 'image/webp']);
  expect(xai.last.seen.media[0]?.mime).toMatch(/png|jpeg/);
  expect(reply.header('x-modalgate-media')).toContain('convert');
});

test('a failing target cools down, is probed once, and comes back', async () => {
  await start({ cooldownSeconds: 1 });
  anthropic.replyAlways(failing(529));
  expect([(await ask('smart')).by, (await ask('smart')).by, anthropic.requests.length]).toEqual([GEMINI, GEMINI, 3]);

  await sleep(1050);
  await Promise.all([ask('smart'), ask('smart'), ask('smart')]);
  expect(anthropic.requests).toHaveLength(4);

  anthropic.reset();
  await sleep(1050);
  expect([(await ask('smart')).by, (await ask('smart')).by]).toEqual([CLAUDE, CLAUDE]);
});

test("a provider's refusal of a file names the caller's part", async () => {
  await start();
  const error = {
    type: 'invalid_request_error',
    message: 'No.',
    details: { error_code: 'media_processing_failed', paths: ['messages.0.content.1'] },
  };
  anthropic.reply({ raw: { status: 400, body: JSON.stringify({ type: 'error', error }) } });
  const { text } = await ask(CLAUDE, [
    { type: 'text', text: ' ' },
    image(await png()),
    image(await png({ width: 70 })),
  ]);
  expect(JSON.parse(text).error).toMatchObject({ code: 'invalid_media', param: 'messages[0].content[2]' });
});

test("a caller's provider key goes to that provider alone", async () => {
  await start();
  anthropic.acceptKey('callers-own');
  anthropic.replyAlways(failing(529));
  expect((await ask('pictures', 'Hi', {}, { 'x-modalgate-provider-key': 'callers-own' })).by).toBe(GROK);
  expect(anthropic.last.headers['x-api-key']).toBe('callers-own');
  expect(JSON.stringify([xai.last.headers, gateway.logs])).not.toContain('callers-own');

  const refused = await ask('pictures', 'Hi', {}, { 'x-modalgate-provider-key': 'a-wrong-one' });
  expect([refused.status, xai.requests.length]).toEqual([401, 1]);
});
