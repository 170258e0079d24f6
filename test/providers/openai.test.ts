import { afterAll, expect, test } from 'vitest';
import { Catalog } from '../../src/catalog/catalog.js';
import { startMock } from '../mocks/index.js';
import { dataUrl, mp4 } from '../support/fixtures.js';
import { startGateway } from '../support/gateway.js';
import { hasProgram } from '../support/optional.js';
import { HELLO, ORDINARY, TOOLS } from '../support/ordinary-request.js';

const [openai, azure, local] = await Promise.all([
  startMock('openai'),
  startMock('azure'),
  startMock('openai-compatible'),
]);
const gateway = await startGateway({
  providers: {
    openai: openai.settings,
    azure: azure.settings,
    classic: { ...azure.settings, type: 'azure', apiVersion: '2025-04-01-preview' },
    local: { ...local.settings, type: 'openai-compatible' },
  },
  catalog: { 'local/watcher': { input: ['text', 'video'] } },
});
const chat = gateway.openai.chat.completions;
afterAll(() => Promise.all([gateway.close(), openai.close(), azure.close(), local.close()]));

const streamOf = (...frames: unknown[]) => ({
  raw: {
    headers: { 'content-type': 'text/event-stream' },
    body: frames.map((frame) => `data: ${typeof frame === 'string' ? frame : JSON.stringify(frame)}\n\n`).join(''),
  },
});

test.each(new Catalog().models('openai', 'openai'))('an ordinary request works on %s', async (model) => {
  openai.reply({ text: 'Fine.' });
  expect((await chat.create({ ...ORDINARY, model })).choices[0]?.message.content).toBe('Fine.');
});

test('tools with reasoning use Responses, unstored, and the reasoning survives the loop', async () => {
  openai.reply({ reasoning: 'Look it up.', toolCalls: [{ name: 'weather', args: { city: 'Oslo' } }] });
  const request = { model: 'gpt-6-astra', tools: TOOLS, verbosity: 'low' as const, prompt_cache_key: 'k' };
  const turn = await chat.stream({ ...request, messages: HELLO }).finalMessage();
  expect(openai.last.body).toMatchObject({ store: false, prompt_cache_key: 'k', text: { verbosity: 'low' } });

  const result = { role: 'tool' as const, tool_call_id: turn.tool_calls?.[0]?.id ?? '', content: 'Snow' };
  await chat.create({ ...request, messages: [...HELLO, turn, result] });
  expect(openai.last.seen.signatures).toHaveLength(1);
  expect(openai.last.seen.toolCalls[0]?.args).toEqual({ city: 'Oslo' });
});

test('JSON mode without the word, and a strict schema that is open, are repaired', async () => {
  const tools = [{ type: 'function' as const, function: { name: 'f', strict: true, parameters: { type: 'object' } } }];
  await chat.create({ model: 'gpt-4o', messages: HELLO, tools, response_format: { type: 'json_object' } });
  expect(openai.last.seen.system).toContain('JSON');
  expect(openai.last.body.tools).toMatchObject([{ function: { strict: false } }]);
});

test.each([
  ['azure/gpt-4o', '/openai/v1/chat/completions'],
  ['azure/gpt-6-sol', '/openai/v1/responses'],
  ['classic/mine', '/openai/deployments/mine/chat/completions?api-version=2025-04-01-preview'],
  ['classic/gpt-6-sol', '/openai/responses?api-version=2025-04-01-preview'],
])('%s is served at %s, and every chunk has an id', async (model, path) => {
  const ids = new Set<string>();
  for await (const chunk of await chat.create({ ...ORDINARY, model, stream: true })) ids.add(chunk.id);
  expect(azure.last.path).toBe(path);
  expect([...ids]).toEqual([expect.stringMatching(/^chatcmpl-/)]);
});

test('unknown fields and further choices pass both ways, and a careless stream is mended', async () => {
  const calls = [{ function: { name: 'weather', arguments: { city: 'Oslo' } } }, { function: { name: 'clock' } }];
  local.reply(
    streamOf(
      { id: 'a', extra: 7, choices: [{ delta: { tool_calls: calls } }, { index: 1, delta: { content: 'Hi' } }] },
      { choices: [{ finish_reason: 'stop' }] },
      '[DONE]',
    ),
  );
  const request = { model: 'local/any', messages: HELLO, n: 2, min_p: 0.1, max_completion_tokens: 9 };
  const reply = await chat.stream(request).finalChatCompletion();
  expect(local.last.body).toMatchObject({ n: 2, min_p: 0.1, max_tokens: 9, stream_options: { include_usage: true } });
  const mended = [{ function: { arguments: '{"city":"Oslo"}' } }, { function: { arguments: '{}' } }];
  expect(reply).toMatchObject({
    extra: 7,
    choices: [
      { finish_reason: 'tool_calls', message: { tool_calls: mended } },
      { finish_reason: 'stop', message: { content: 'Hi' } },
    ],
  });
});

test('a stream cut off before its finish reason is an error', async () => {
  local.reply(streamOf({ id: 'a', choices: [{ delta: { content: 'Hal' } }] }));
  await expect(chat.stream({ model: 'local/any', messages: HELLO }).finalContent()).rejects.toThrow(/ended before/);
});

test('a self-hosted model gets its reasoning back', async () => {
  local.reply({ text: 'Yes.', reasoning: 'Hmm.' });
  const { choices } = await chat.create({ model: 'local/any', messages: HELLO });
  await chat.create({ model: 'local/any', messages: [...HELLO, ...choices.map(({ message }) => message), ...HELLO] });
  expect(local.last.body.messages).toContainEqual({ role: 'assistant', content: 'Yes.', reasoning_content: 'Hmm.' });
});

test.skipIf(!hasProgram('ffmpeg'))('video goes as video_url once the catalog turns it on', async () => {
  const clip = await mp4();
  const content = [{ type: 'video_url', video_url: { url: dataUrl('video/mp4', clip) } }];
  await gateway.post('/v1/chat/completions', { model: 'local/watcher', messages: [{ role: 'user', content }] });
  expect(local.last.seen.media).toMatchObject([{ kind: 'video', bytes: clip }]);
});
