import { describe, expect, test } from 'vitest';
import { readMetric } from '../support/gateway.js';
import { useProviders } from '../support/providers.js';

const CLAUDE = 'anthropic/claude-sonnet-5-5';
const messages = [{ role: 'user', content: 'Hi' }];
const json = (body: object) => ({
  raw: { headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) },
});
const message = (usage: object) =>
  json({
    id: 'msg_1',
    type: 'message',
    role: 'assistant',
    content: [{ type: 'text', text: 'ok' }],
    stop_reason: 'end_turn',
    usage: { input_tokens: 1000, output_tokens: 100, ...usage },
  });
const completion = (fields: object, usage: object = {}) =>
  json({
    id: 'chatcmpl-1',
    choices: [{ index: 0, message: { role: 'assistant', content: 'ok' }, finish_reason: 'stop' }],
    usage: { prompt_tokens: 1000, completion_tokens: 100, total_tokens: 1100, ...usage },
    ...fields,
  });

describe('the reply and the log', () => {
  const providers = useProviders({
    keys: [
      { name: 'open', key: 'unused' },
      { name: 'metered', key: 'metered', budget: { usd: 1 } },
    ],
  });
  async function call(model: string, key = 'unused') {
    const { gateway } = providers;
    const response = await gateway.post(
      '/v1/chat/completions',
      { model, messages, max_tokens: 100 },
      { authorization: `Bearer ${key}` },
    );
    const { usage } = (await response.json()) as { usage?: { cost: number | null } };
    const line = () => gateway.logs.find((each) => each.request_id === response.headers.get('x-request-id'));
    await expect.poll(line).toBeDefined();
    return { status: response.status, costs: [usage?.cost, line()?.cost_usd] };
  }
  const pass = { input_tokens: 1000, output_tokens: 100 };
  const hour = { cache_creation_input_tokens: 1000, cache_creation: { ephemeral_1h_input_tokens: 1000 } };
  const advised = [
    { type: 'message', ...pass },
    { type: 'advisor_message', model: 'claude-opus-4-8', ...pass },
  ];
  const compacted = ['compaction', 'message'].map((type) => ({ type, model: null, ...pass }));

  test.each([
    ['an advisor', CLAUDE, message({ iterations: advised }), 0.0105],
    ['a compaction', CLAUDE, message({ iterations: compacted }), 0.006],
    ['an hour-long cache write', CLAUDE, message(hour), 0.007],
    ['web searches', CLAUDE, message({ server_tool_use: { web_search_requests: 2, web_fetch_requests: 1 } }), 0.023],
    ['a tier', 'openai/gpt-4.1', completion({ service_tier: 'priority' }), 0.0049],
    ['a stated cost, with no price of ours', 'openai-compatible/mine', completion({}, { cost: 0.25 }), 0.25],
    ['a model that the price list lacks', 'anthropic/claude-fable-5-2', message({}), 0.012],
  ])('cover %s', async (_name, model, script, usd) => {
    providers.mockOf(model).reply(script);
    expect((await call(model)).costs).toEqual([expect.closeTo(usd, 8), expect.closeTo(usd, 8)]);
  });

  test('show a cost with an unpriced part as unknown, while the budget is charged the rest', async () => {
    const unpriced = () => readMetric(providers.gateway.url, 'modalgate_unpriced_requests_total');
    const before = (await unpriced()) ?? 0;
    const server_tool_use = { web_search_requests: 100, divination_requests: 1 };
    providers.mockOf(CLAUDE).reply(message({ server_tool_use }));
    expect(await call(CLAUDE, 'metered')).toEqual({ status: 200, costs: [null, null] });
    expect(await unpriced()).toBe(before + 1);
    expect((await call(CLAUDE, 'metered')).status).toBe(429);
  });
});
