import Anthropic from '@anthropic-ai/sdk';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { API_KEY, startMock } from '../mocks/index.js';
import { startGateway } from '../support/gateway.js';

afterEach(() => vi.restoreAllMocks());

async function start(config = {}, key = undefined) {
  const server = await startMock('openai-compatible');
  const gateway = await startGateway({ providers: { local: server.settings }, ...config }, key);
  onTestFinished(async () => void (await Promise.all([gateway.close(), server.close()])));
  const ids = async () => (await gateway.openai.models.list()).data.map(({ id }) => id);
  return { server, gateway, ids };
}
const listing = (data) => ({ raw: { body: JSON.stringify({ data }) } });
const laterClock = () => {
  const clock = { minutes: 2 };
  const now = Date.now.bind(Date);
  vi.spyOn(Date, 'now').mockImplementation(() => now() + clock.minutes * 60_000);
  return clock;
};

test("a compatible server's own list is fetched once, with its key, and each model in it can be called", async () => {
  const { server, gateway, ids } = await start();
  await Promise.all([ids(), ids()]);
  await expect.poll(ids).toEqual(['local/Qwen/Qwen3-8B', 'local/llama3.2:3b']);
  expect(server.requests).toMatchObject([{ method: 'GET', headers: { authorization: `Bearer ${API_KEY}` } }]);
  for (const model of await ids()) {
    expect((await gateway.openai.responses.create({ model, input: 'Hi', store: false })).output_text).toBe('ok');
  }
});

test('it holds only what this key can call, each model once', async () => {
  const keys = [{ name: 'ada', key: 'k'.repeat(24), models: ['local/a*'] }];
  const { server, gateway, ids } = await start({ keys, catalog: { 'local/a0': {} } }, keys[0].key);
  const odd = [{ id: 'a b' }, { id: 'a/../b' }, { id: 'a'.repeat(300) }, { id: 7 }, null, { id: 'b' }];
  server.reply(listing([...odd, { id: 'a0' }, { id: 'a/1', max_model_len: 8192 }, { id: 'a/1' }]));
  await expect.poll(ids).toEqual(['local/a0', 'local/a/1']);
  expect(await gateway.openai.models.retrieve('local/a/1')).toMatchObject({ id: 'local/a/1', context_length: 8192 });
});

test.each([
  ['is silent', { fault: 'stall' }],
  ['fails', { error: { status: 500 } }],
  ['sends HTML', { raw: { body: '<html>' } }],
  ['sends too much', listing([{ id: 'a', notes: 'x'.repeat(5e6) }])],
])('the rest is listed while the server %s', async (_, script) => {
  const { server, ids } = await start({ models: { smart: { targets: ['local/a'] } } });
  server.replyAlways(script);
  expect([await ids(), await ids()]).toEqual([['smart'], ['smart']]);
});

test('an old list is served through a failure, and then replaced', async () => {
  const { server, ids } = await start();
  server.reply(listing([{ id: 'a' }]));
  server.reply({ error: { status: 500 } });
  server.replyAlways(listing([{ id: 'b' }]));
  await expect.poll(ids).toEqual(['local/a']);
  const clock = laterClock();
  await ids();
  await expect.poll(() => server.last.status).toBe(500);
  expect(await ids()).toEqual(['local/a']);
  await expect
    .poll(() => {
      clock.minutes++;
      return ids();
    })
    .toEqual(['local/b']);
});

test.each(['/anthropic', ''])("Anthropic's SDK pages through the list at '%s'", async (root) => {
  const { server, gateway, ids } = await start();
  server.reply(listing([...'abcde'].map((id) => ({ id }))));
  await expect.poll(ids).toHaveLength(5);
  const { models } = new Anthropic({ baseURL: gateway.url + root, apiKey: 'unused', maxRetries: 0 });
  const walk = async (query) => {
    let letters = '';
    for await (const { id } of models.list(query)) letters += id.at(-1);
    return letters;
  };
  expect((await models.list({ limit: 2 })).data).toHaveLength(2);
  expect(await walk({ limit: 2 })).toBe('abcde');
  expect(await walk({ limit: 2, before_id: 'local/d' })).toBe('bca');
  expect(await models.retrieve('local/a')).toMatchObject({ type: 'model', id: 'local/a', display_name: 'local/a' });
  await expect(models.retrieve('nothing')).rejects.toMatchObject({ status: 404 });
  for (const query of [{ limit: 0 }, { after_id: 'nothing' }])
    await expect(models.list(query)).rejects.toMatchObject({ status: 400 });
});

test("an error on the shared path comes in Anthropic's envelope for its SDK", async () => {
  const gateway = await startGateway();
  onTestFinished(gateway.close);
  const response = await fetch(`${gateway.url}/v1/models/nothing`, { headers: { 'anthropic-version': '2023-06-01' } });
  expect(await response.json()).toMatchObject({ type: 'error', error: { type: 'not_found_error' } });
});
