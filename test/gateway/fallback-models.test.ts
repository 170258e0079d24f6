import { expect, test } from 'vitest';
import { Warnings } from '../../src/core/warnings.js';
import { messagesDialect } from '../../src/dialects/messages/dialect.js';
import { estimateChat } from '../../src/gateway/call/call-estimate.js';
import { encodeFor } from '../../src/gateway/call/outbound.js';
import { ModelDirectory } from '../../src/gateway/routing/models.js';
import { readConfigText } from '../../src/index.js';
import { useProviders } from '../support/providers.js';

const models = ['anthropic/claude-haiku-*', 'openai-compatible/cheap*'];
const providers = useProviders({ keys: [{ name: 'trial', key: 'unused', models }] });

test.each([
  ['/v1/messages', 'anthropic/claude-haiku-4-5', { fallbacks: [{ model: 'claude-opus-5' }] }],
  ['/v1/messages', 'anthropic/claude-haiku-4-5', { fallbacks: 'default' }],
  [
    '/v1/messages',
    'anthropic/claude-haiku-4-5',
    { tools: [{ type: 'advisor_20260301', name: 'advisor', model: 'claude-opus-5' }] },
  ],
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

test.each([
  [[], 0.001],
  [[{ model: 'claude-opus-5' }], 0.101],
  [[{ model: 'claude-opus-5', max_tokens: 5000 }, { model: 'claude-haiku-4-5' }], 0.502],
  [[{ model: 'not a name' }], Number.POSITIVE_INFINITY],
])('each fallback is held at its own price and limit: %j', async (fallbacks, usd) => {
  const catalog = {
    'anthropic/claude-haiku-4-5': { price: { input: 0, output: 1 } },
    'anthropic/claude-opus-5': { price: { input: 0, output: 100 } },
  };
  const directory = new ModelDirectory(readConfigText(JSON.stringify({ catalog }), {}));
  const model = 'anthropic/claude-haiku-4-5';
  const body = { model, max_tokens: 1000, messages: [{ role: 'user', content: 'Hi' }], fallbacks };
  const outbound = encodeFor(directory.target(model), messagesDialect.decode(body, {}).request, new Warnings());
  expect((await estimateChat(outbound, 1, directory)).cost.worstUsd).toBeCloseTo(usd, 6);
});
