import type OpenAI from 'openai';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { Catalog } from '../../src/catalog/catalog.js';
import { Reply } from '../../src/core/reply.js';
import { decodeStream } from '../../src/providers/cohere/stream.js';
import { type Mock, startMock } from '../mocks/index.js';
import { startGateway, type TestGateway } from '../support/gateway.js';

let mock: Mock;
let gateway: TestGateway;
beforeAll(async () => {
  mock = await startMock('cohere');
  gateway = await startGateway({ providers: { cohere: mock.settings } });
});
afterAll(() => Promise.all([gateway.close(), mock.close()]));

const hello = { role: 'user', content: 'Hello' };
const tools = ['get-time', 'other'].map((name) => ({ type: 'function', function: { name } }));

async function ask(fields: object) {
  const body = { model: 'command-a-03-2025', messages: [hello], ...fields };
  const reply = await gateway.openai.chat.completions.create(body as OpenAI.ChatCompletionCreateParamsNonStreaming);
  return reply.choices[0]?.message;
}

test.each(new Catalog().models('cohere', 'cohere'))('%s takes an ordinary request', async (model) => {
  mock.reply({ text: 'Hi' });
  const sampling = {
    temperature: 1.5,
    top_p: 1,
    seed: -1,
    presence_penalty: 1,
    frequency_penalty: 2,
    stop: [...'abcdef'],
  };
  const messages = [hello, { role: 'assistant', content: '' }, { role: 'user', content: '' }];
  expect((await ask({ model, ...sampling, user: 'u', max_tokens: 100_000, tools, messages }))?.content).toBe('Hi');
});

test('a named tool is the only one offered', async () => {
  await ask({ tools, tool_choice: tools[1] });
  expect(mock.last.seen).toMatchObject({ tools: ['other'], toolChoice: 'required' });
});

test('a tool plan is reasoning text, and goes back as a plan', async () => {
  const call = { id: 'c1', type: 'function', function: { name: 'other', arguments: 'null' } };
  const message = { tool_plan: 'I will look.', tool_calls: [call] };
  mock.reply({ raw: { body: JSON.stringify({ message, finish_reason: 'TOOL_CALL' }) } });
  const turn = await ask({ tools });
  expect(turn).toMatchObject({ reasoning_content: 'I will look.', tool_calls: [{ function: { arguments: '{}' } }] });

  mock.reply({ text: 'Done' });
  await ask({ tools, messages: [hello, turn, { role: 'tool', tool_call_id: 'c1', content: 'Noon' }] });
  expect(mock.last.body.messages).toMatchObject([{}, { tool_plan: 'I will look.' }, {}]);
});

test('a schema loses its ranges, and one that cannot be enforced is asked for', async () => {
  const askFor = (schema: object) =>
    ask({ response_format: { type: 'json_schema', json_schema: { name: 'a', schema } } });
  const properties = { minimum: { type: 'number', minimum: 1 } };
  await askFor({ type: 'object', properties, required: ['minimum'] });
  expect(mock.last.seen.schema).toEqual({
    type: 'object',
    properties: { minimum: { type: 'number' } },
    required: ['minimum'],
  });
  await askFor({ type: 'object', properties });
  expect(mock.last.seen.system).toContain('JSON Schema');
});

const objectWith = (value: object) => ({ type: 'object', properties: { value }, required: ['value'] });

test.each([
  [{ type: 'array', items: { type: 'string' }, minItems: 1 }, 'minItems'],
  [{ type: 'array', items: { type: 'string', minLength: 1 } }, 'minLength'],
  [{ anyOf: [{ type: 'integer', exclusiveMinimum: 0 }] }, 'exclusiveMinimum'],
  [{ type: 'array', uniqueItems: true }, 'uniqueItems'],
  [{ type: 'string', format: 'uri' }, 'format'],
  [{ type: 'string', pattern: '^a+$' }, 'pattern'],
  [{ oneOf: [{ type: 'string' }] }, 'oneOf'],
  [{ type: 'object', properties: {} }, 'no required field'],
  [{ type: 'string', format: 'uuid', pattern: '[^a]+', description: 'A', default: { minLength: 1 } }, undefined],
  [{ type: 'object', properties: { minItems: { enum: [1] } }, required: ['minItems'] }, undefined],
])('a strict tool and a response schema with %j', async (value, obstacle) => {
  const parameters = objectWith(value);
  const tools = [{ type: 'function', function: { name: 'look', strict: true, parameters } }];
  const body = { model: 'command-a-03-2025', messages: [hello], tools };
  await ask(body);
  expect(mock.last.body).toMatchObject({ tools: [{ function: { parameters } }] });
  expect(mock.last.body.strict_tools).toBe(obstacle ? undefined : true);
  const { warnings } = (await (await gateway.post('/v1/explain', body)).json()) as { warnings: unknown };
  expect(JSON.stringify(warnings)).toContain(obstacle ?? '[]');

  await ask({ response_format: { type: 'json_schema', json_schema: { name: 'a', schema: parameters } } });
  expect(JSON.stringify(mock.last.seen.schema) === JSON.stringify(parameters)).toBe(!obstacle);
});

function readStream(events: [type: string, message: object][], end: object) {
  const reply = new Reply();
  const decoder = decodeStream((event) => reply.add(event));
  const frames = events.map(([type, message]) => ({ type, index: 0, delta: { message } }));
  for (const frame of [...frames, { type: 'message-end', delta: end }]) {
    decoder.push(Buffer.from(`data: ${JSON.stringify(frame)}\n\n`));
  }
  return reply;
}

test('citations of the answer get their spans, and the billed units are kept beside the counts', () => {
  const sources = [{ id: 'doc', document: { title: 'Norway', url: 'https://a.example', snippet: 'Its capital' } }];
  const usage = {
    tokens: { input_tokens: 500, output_tokens: 9 },
    billed_units: { input_tokens: 6, output_tokens: 7 },
  };
  const reply = readStream(
    [
      ['citation-start', { citations: { start: 0, end: 1, type: 'PLAN', sources } }],
      ['citation-start', { citations: { start: 2, end: 6, sources } }],
      ['content-delta', { content: { text: '🙂 Oslo.' } }],
    ],
    { finish_reason: 'COMPLETE', usage },
  );
  expect(reply.citations).toEqual([
    { title: 'Norway', url: 'https://a.example', quote: 'Its capital', span: { start: 3, end: 7 } },
  ]);
  expect(reply.usage).toEqual({ input: 500, output: 9, billing: { passes: [{ input: 6, output: 7 }] } });
});

test.each([
  [['nu', 'll'], ''],
  [['{"a":', ' ', 'null', '}'], '{"a": null}'],
])('streamed arguments %j are read as %j', (pieces, expected) => {
  const deltas = pieces.map((text): [string, object] => [
    'tool-call-delta',
    { tool_calls: { function: { arguments: text } } },
  ]);
  const start = { tool_calls: { id: 'c1', function: { name: 'look', arguments: '' } } };
  const reply = readStream([['tool-call-start', start], ...deltas], { finish_reason: 'TOOL_CALL' });
  expect(reply.calls[0]?.arguments).toBe(expected);
});

test('an unknown or missing ending is not a success', () => {
  const said: [string, object][] = [['content-delta', { content: { text: 'Some' } }]];
  expect(() => readStream([], { finish_reason: 'SOMETHING_NEW' })).toThrow('SOMETHING_NEW');
  expect(() => readStream(said, {})).toThrow('no reason given');
  expect(readStream(said, { finish_reason: 'SOMETHING_NEW' }).finish).toBe('length');
});

test('a call costs what Cohere bills, and reports the tokens that it counted', async () => {
  const usage = {
    tokens: { input_tokens: 5000, output_tokens: 9 },
    billed_units: { input_tokens: 1000, output_tokens: 0 },
  };
  const price = { input: 2, output: 10 };
  const priced = await startGateway({
    providers: { cohere: mock.settings },
    catalog: { 'cohere/command-x': { price } },
  });
  onTestFinished(() => priced.close());
  mock.reply({
    raw: { body: JSON.stringify({ message: { content: [{ text: 'Hi' }] }, finish_reason: 'COMPLETE', usage }) },
  });
  const reply = await priced.post('/v1/chat/completions', { model: 'cohere/command-x', messages: [hello] });
  expect(await reply.json()).toMatchObject({ usage: { total_tokens: 5009 } });
  await expect.poll(() => priced.logs.find((line) => line.cost_usd)?.cost_usd).toBeCloseTo(0.002, 6);
});
