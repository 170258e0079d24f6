import { describe, expect, test } from 'vitest';
import { countValues } from '../../src/core/json.js';
import { BYTES_PER_VALUE } from '../../src/core/json-limits.js';
import { JsonMeter } from '../../src/core/json-meter.js';
import { chatDialect } from '../../src/dialects/chat/dialect.js';
import { parseToolArguments } from '../../src/gateway/fitting/tool-arguments.js';
import { ONE_PER_PROVIDER, useProviders } from '../support/providers.js';

const CLAUDE = 'anthropic/claude-haiku-4-5';
const HI = { role: 'user', content: 'Hi' };
const providers = useProviders();
const { mockOf } = providers;

const nested = (depth) => `{"a":${'['.repeat(depth - 1)}${']'.repeat(depth - 1)}}`;
const rows = (count) => Array.from({ length: count / 10_000 }, () => Array(10_000).fill(0));
const chat = (model, ...texts) => ({
  model,
  messages: [
    HI,
    {
      role: 'assistant',
      tool_calls: texts.map((text, at) => ({ id: `c${at}`, function: { name: 'f', arguments: text } })),
    },
  ],
});
const responses = (model, text) => ({
  model,
  input: [HI, { type: 'function_call', call_id: 'c', name: 'f', arguments: text }],
});
async function refusal(path, body) {
  const response = await providers.gateway.post(path, body);
  const { error } = await response.json();
  return [response.status, error?.param];
}
const callAt = (index) => `messages[1].tool_calls[${index}].function.arguments`;

test('the meter agrees with a parse, wherever the text is cut', () => {
  let seed = 1;
  const random = (below) => {
    seed = (seed * 48271) % 2147483647;
    return seed % below;
  };
  const text = () => Array.from({ length: random(6) }, () => '"\\[{]},a\n'[random(9)]).join('');
  const list = (depth) => Array.from({ length: random(4) }, () => value(depth - 1));
  const value = (depth) =>
    [text, () => 1, () => list(depth), () => Object.fromEntries(list(depth).map((item) => [text(), item]))][
      random(depth > 0 ? 4 : 2)
    ]();
  const depthOf = (node) => (typeof node === 'object' ? 1 + Math.max(0, ...Object.values(node).map(depthOf)) : 0);
  for (let round = 0; round < 2000; round++) {
    const root = list(5);
    const json = JSON.stringify(root);
    const meter = new JsonMeter();
    for (let at = 0; at < json.length; ) {
      if (meter.isClosed) expect.fail(`closed early: ${json}`);
      const end = at + random(5);
      meter.push(json.slice(at, end));
      at = end;
    }
    expect([meter.values, meter.depth, meter.isClosed], json).toEqual([countValues(root), depthOf(root), true]);
  }
});

describe("a caller's JSON inside a string", () => {
  test.each(ONE_PER_PROVIDER)('is held to the limits on the way to %s', async (model) => {
    for (const text of [nested(20_000), `{"rows":[${'{},'.repeat(50_000)}{}]}`]) {
      expect(await refusal('/v1/chat/completions', chat(model, text))).toEqual([400, callAt(0)]);
      expect(await refusal('/v1/explain', chat(model, text))).toEqual([400, callAt(0)]);
      expect(await refusal('/v1/responses', responses(model, text))).toEqual([400, 'input[1].arguments']);
    }
    expect(mockOf(model).requests).toEqual([]);
  });

  test('may reach the limit on depth', async () => {
    expect(await refusal('/v1/explain', chat(CLAUDE, nested(128)))).toEqual([200, undefined]);
    expect(await refusal('/v1/explain', chat(CLAUDE, nested(129)))).toEqual([400, callAt(0)]);
  });

  test('shares the limit on values with the other strings and with the body', async () => {
    const text = JSON.stringify({ rows: rows(400_000) });
    expect(await refusal('/v1/explain', chat(CLAUDE, text, text, text))).toEqual([400, callAt(2)]);
    expect(await refusal('/v1/explain', { ...chat(CLAUDE, text), extra: rows(700_000) })).toEqual([400, callAt(0)]);
  });

  test('is counted before it is parsed', () => {
    const { request } = chatDialect.decode(chat(CLAUDE, JSON.stringify({ rows: rows(10_000) })), {});
    const seen = [];
    const take = (bytes) => seen.push([bytes > 10_000 * BYTES_PER_VALUE, request.messages[1].parts[0].input]);
    parseToolArguments(request, { take, keepUntil() {} });
    expect(seen).toEqual([[true, null]]);
  });

  test('is held to them in a sealed token', async () => {
    const token = `mg1.${Buffer.from(nested(200)).toString('base64url')}.value`;
    const thinking = { role: 'assistant', content: [{ type: 'thinking', thinking: '', signature: token }] };
    expect(await refusal('/v1/messages', { model: CLAUDE, messages: [HI, thinking] })).toEqual([
      400,
      'messages[1].content[0].signature',
    ]);
    const input = [{ type: 'reasoning', encrypted_content: token }];
    expect(await refusal('/v1/responses', { model: CLAUDE, input })).toEqual([400, 'input[0].encrypted_content']);
  });
});

describe('what a provider returns', () => {
  const GPT = 'openai/gpt-5.5';
  const reply = (message, extra = '0') =>
    `{"choices":[{"message":${JSON.stringify(message)},"delta":{},"finish_reason":"stop"}],"extra":${extra}}`;

  test.each([false, true])("is the provider's failure when nested without end (stream: %s)", async (stream) => {
    const body = reply({ content: 'Hi' }, nested(20_000));
    const type = stream ? 'text/event-stream' : 'application/json';
    mockOf(GPT).reply({ raw: { headers: { 'content-type': type }, body: stream ? `data: ${body}\n\n` : body } });
    expect((await providers.gateway.post('/v1/chat/completions', { model: GPT, messages: [HI], stream })).status).toBe(
      502,
    );
  });

  test('stays text when the model wrote arguments that cannot safely be parsed', async () => {
    const half = JSON.stringify({ rows: rows(600_000) });
    const calls = [nested(20_000), half, half].map((text) => ({ function: { name: 'f', arguments: text } }));
    mockOf(GPT).reply({ raw: { body: reply({ tool_calls: calls }) } });
    const { content } = await (await providers.gateway.post('/v1/messages', { model: GPT, messages: [HI] })).json();
    expect(content.map(({ input }) => Object.keys(input))).toEqual([['arguments'], ['rows'], ['arguments']]);
  });
});
