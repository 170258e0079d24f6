import type OpenAI from 'openai';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Catalog } from '../../src/catalog/catalog.js';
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
