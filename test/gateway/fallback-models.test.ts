import { expect, test } from 'vitest';
import { useProviders } from '../support/providers.js';

const models = ['anthropic/claude-haiku-*', 'openai-compatible/cheap*'];
const providers = useProviders({ keys: [{ name: 'trial', key: 'unused', models }] });

test.each([
  ['/v1/messages', 'anthropic/claude-haiku-4-5', { fallbacks: [{ model: 'claude-opus-5' }] }],
  ['/v1/chat/completions', 'openai-compatible/cheap', { models: ['cheap-2', 'dear'] }],
])("a provider's own fallback cannot lead past a key's models: %s %s %j", async (path, model, fields) => {
  const body = { model, max_tokens: 16, messages: [{ role: 'user', content: 'Hi' }], ...fields };
  const { error } = await (await providers.gateway.post(path, body)).json();
  expect(error).toMatchObject({ code: 'model_not_allowed', param: Object.keys(fields)[0] });
});

test('fallbacks that the key may use are passed on', async () => {
  const body = { model: 'openai-compatible/cheap', messages: [{ role: 'user', content: 'Hi' }], models: ['cheap-2'] };
  expect((await providers.gateway.post('/v1/chat/completions', body)).status).toBe(200);
  expect(providers.mockOf(body.model).requests[0].body.models).toEqual(['cheap-2']);
});
