import { createHash } from 'node:crypto';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startMock } from '../mocks/index.js';
import { dataUrl, png, wav } from '../support/fixtures.js';
import { startGateway, type TestGateway } from '../support/gateway.js';

let mock: Awaited<ReturnType<typeof startMock>>;
let gateway: TestGateway;
beforeAll(async () => {
  mock = await startMock('anthropic');
  const unreachable = { apiKey: 'unused', baseUrl: mock.url };
  gateway = await startGateway({
    providers: { anthropic: mock.settings, gemini: unreachable, local: { type: 'openai-compatible', ...unreachable } },
    catalog: { 'local/my-model': { input: ['text', 'image', 'audio'], price: { input: 1, output: 2 } } },
  });
});
afterAll(async () => {
  expect(mock.requests.filter(({ path }) => path !== '/models')).toHaveLength(0);
  await Promise.all([gateway.close(), mock.close()]);
});

const asking = (model: string, url: string, detail?: string) => ({
  model,
  messages: [{ role: 'user', content: [{ type: 'image_url', image_url: { url, detail } }] }],
});
const explain = async (body: object) => (await gateway.post('/v1/explain', body)).json();

test('explain shows the plan and the request, without the media or a credential', async () => {
  const image = await png({ width: 200, height: 200, noise: true });
  const plan = await explain({ ...asking('claude-sonnet-5-5', dataUrl('image/jpeg', image)), seed: 1 });
  expect(plan).toMatchObject({
    model: 'anthropic/claude-sonnet-5-5',
    provider: 'anthropic',
    parts: [
      {
        param: 'messages[0].content[0]',
        detected: { mime: 'image/png', bytes: image.length, sha256: createHash('sha256').update(image).digest('hex') },
        steps: [{ action: 'relabel' }],
        delivery: 'inline',
        tokens: 64,
      },
    ],
    warnings: [{ param: 'seed', action: 'dropped' }],
    request: { url: `${mock.url}/v1/messages`, body: { model: 'claude-sonnet-5-5' } },
  });
  expect(plan.estimated_cost_usd).toBeCloseTo(plan.estimated_input_tokens * 2e-6, 8);
  expect(JSON.stringify(plan).length).toBeLessThan(1500);
  expect(JSON.stringify(plan)).not.toContain(mock.settings.apiKey);
});

test.each([
  ['claude-sonnet-5-5', 1920, 1080, 2691],
  ['claude-sonnet-5-5', 3840, 2160, 4784],
  ['claude-haiku-4-5', 1920, 1080, 1560],
  ['gpt-5.5', 1024, 1024, 1229],
  ['gpt-5.6-sol', 4000, 3000, 14100],
  ['gpt-4.1-mini', 1800, 2400, Math.ceil(1452 * 1.62)],
  ['gpt-4o', 1024, 1024, 765],
  ['gpt-4o', 2048, 4096, 1105],
  ['google/gemini-3.8-flash', 800, 600, 1120],
  ['command-a-vision-07-2025', 2000, 4000, 2304],
])("%s counts %ix%i as %i tokens, as in its vendor's examples", async (model, width, height, tokens) => {
  const plan = await explain(asking(model, dataUrl('image/png', await png({ width, height }))));
  expect(plan.parts[0].tokens).toBe(tokens);
});

test('a price comes from the catalog override, or is unknown', async () => {
  const cost = async (model: string) =>
    (await explain(asking(model, dataUrl('image/png', await png())))).estimated_cost_usd;
  expect(await cost('local/my-model')).toBeGreaterThan(0);
  expect(await cost('local/another')).toBeNull();
});

test('a preview answers as a completion, plain or streamed, for a provider with no key', async () => {
  const request = { model: 'preview/openai/gpt-5.5', messages: [{ role: 'user' as const, content: 'Hi' }] };
  const { completions } = gateway.openai.chat;
  for (const reply of [await completions.create(request), await completions.stream(request).finalChatCompletion()]) {
    expect(reply.choices[0]).toMatchObject({
      finish_reason: 'stop',
      message: { content: expect.stringContaining('preview') },
    });
  }
});

test('a refusal names the part and the configured models that take it', async () => {
  const response = await gateway.post('/v1/chat/completions', asking('claude-sonnet-5-5', dataUrl('audio/wav', wav())));
  const { error } = await response.json();
  expect(error).toMatchObject({ code: 'unsupported_media', param: 'messages[0].content[0]' });
  expect(error.message).toMatch(/gemini\/gemini-.*local\/my-model/);
  expect(error.message).not.toContain('openai/gpt');
});

test('models are listed for the configured providers, and a newer one gets its family', async () => {
  const ids = (await gateway.openai.models.list()).data.map((model) => model.id);
  expect(ids).toEqual(
    expect.arrayContaining(['anthropic/claude-sonnet-5-5', 'gemini/gemini-3.8-flash', 'local/my-model']),
  );
  expect(ids).not.toContain('openai/gpt-5.5');
  expect(await gateway.openai.models.retrieve('anthropic/claude-opus-9')).toMatchObject({
    architecture: { input_modalities: ['text', 'image', 'pdf'], features: ['vision', 'pdf'] },
  });
});

test('previews are listed for every vendor, configured or not', async () => {
  const { data } = await (await fetch(`${gateway.url}/v1/models?previews=true`)).json();
  const ids = data.map((model) => model.id);
  expect(ids).toEqual(expect.arrayContaining(['preview/openai/gpt-5.5', 'preview/local/my-model']));
  expect(ids.filter((id) => !id.startsWith('preview/'))).toEqual([]);
});

test('TypeScript that is labelled as MPEG-TS is text', async () => {
  const file = { filename: 'app.ts', file_data: dataUrl('video/mp2t', Buffer.from('export const a = 1;')) };
  const plan = await explain({
    model: 'claude-sonnet-5-5',
    messages: [{ role: 'user', content: [{ type: 'file', file }] }],
  });
  expect(plan.parts).toMatchObject([{ delivery: 'text' }]);
});
