import { toFile } from 'openai';
import { expect, test, vi } from 'vitest';
import { useProviders } from '../support/providers.js';

const providers = useProviders();
const model = 'openai-compatible/my-model';
const asking = (content: unknown, more = {}) =>
  providers.gateway.post('/v1/chat/completions', { model, messages: [{ role: 'user', content }], ...more });

test('a request is recorded after its body is gone, though its tools held base64 and the provider gave no usage', async () => {
  const choices = [{ index: 0, message: { role: 'assistant', content: 'Hi' }, finish_reason: 'stop' }];
  providers
    .mockOf(model)
    .reply({ raw: { headers: { 'content-type': 'application/json' }, body: JSON.stringify({ choices }) } });
  const parameters = { type: 'object', default: { data: 'A'.repeat(600_000) } };
  expect((await asking('Hi', { tools: [{ type: 'function', function: { name: 'f', parameters } }] })).status).toBe(200);
  await vi.waitFor(() => expect(providers.gateway.logs.at(-1)).toMatchObject({ status: 200, usage_estimated: true }));
});

test('a body with too many values is refused', async () => {
  const { error } = await (await asking('Hi', { x: Array(1001).fill(Array(1000).fill(0)) })).json();
  expect(error.message).toContain('1000000 values');
});

test('a stored text cannot be named until it fills the memory', async () => {
  const file = await toFile(Buffer.alloc(2 ** 21, 'word '), 'long.txt');
  const { id } = await providers.gateway.openai.files.create({ file, purpose: 'user_data' });
  const response = await asking(Array(100).fill({ type: 'file', file: { file_id: id } }));
  expect(response.status).toBe(200);
  expect(response.headers.get('x-modalgate-media')).toContain('omit');
  expect(providers.mockOf(model).last.raw.length).toBeLessThan(2 ** 22);
});
