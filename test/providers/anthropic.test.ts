import type OpenAI from 'openai';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { Catalog } from '../../src/catalog/catalog.js';
import { decodeError } from '../../src/providers/anthropic/errors.js';
import { startMock } from '../mocks/index.js';
import { dataUrl, jpeg, pdf } from '../support/fixtures.js';
import { startGateway, type TestGateway } from '../support/gateway.js';

let mock: Awaited<ReturnType<typeof startMock>>;
let gateway: TestGateway;
beforeAll(async () => {
  mock = await startMock('anthropic');
  gateway = await startGateway({ providers: { anthropic: mock.settings } });
});
afterEach(() => mock.reset());
afterAll(() => Promise.all([gateway.close(), mock.close()]));

test('a photo and a PDF reach the model, and its answer streams back', async () => {
  const [photo, report] = await Promise.all([jpeg({ width: 900, height: 600, noise: true }), pdf({ pages: 2 })]);
  mock.reply({ text: 'A photo and a report.' });
  const content = [
    { type: 'image_url', image_url: { url: dataUrl('image/png', photo) } },
    { type: 'file', file: { file_data: dataUrl('application/pdf', report) } },
  ] as const;
  const reply = await gateway.openai.chat.completions
    .stream({ model: 'claude-sonnet-5-5', temperature: 0, messages: [{ role: 'user', content: [...content] }] })
    .finalChatCompletion();

  expect(reply.choices[0]?.message.content).toBe('A photo and a report.');
  expect(mock.last.seen.media.map(({ mime, bytes }) => [mime, bytes?.toString('hex')])).toEqual([
    ['image/jpeg', photo.toString('hex')],
    ['application/pdf', report.toString('hex')],
  ]);
});

const NEWEST = 'claude-fable-5-2';
const BUDGETED = 'claude-haiku-4-5';
const user = (content: unknown) => ({ role: 'user', content });
const system = (content: unknown) => ({ role: 'system', content });
const assistant = (content: string) => ({ role: 'assistant', content });
const object = (properties: object, rest = {}) => ({ type: 'object', properties, ...rest });
const city = object({ city: { type: 'string' } }, { required: ['city'] });
const toolsOf = (parameters: object, strict = false) => [
  { type: 'function', function: { name: 'weather', parameters, strict } },
];
const tools = toolsOf(city);
const formatOf = (schema: object) => ({ response_format: { type: 'json_schema', json_schema: { name: 'a', schema } } });
const call = { id: 'functions.weather:0', type: 'function', function: { name: 'weather', arguments: '' } };
const loop = (result: unknown = 'Snow') => [
  user('Weather?'),
  { role: 'assistant', content: '', tool_calls: [call] },
  { role: 'tool', tool_call_id: call.id, content: result },
];

async function ask(model: string, fields: object = {}) {
  const params = { model, messages: [user('Hi')], ...fields } as OpenAI.ChatCompletionCreateParamsNonStreaming;
  const { data, response } = await gateway.openai.chat.completions.create(params).withResponse();
  return { message: data.choices[0]?.message, warnings: response.headers.get('x-modalgate-warnings') ?? '' };
}

describe.each(new Catalog().models('anthropic', 'anthropic'))('%s', (model) => {
  test('takes an ordinary request', async () => {
    const sampling = { temperature: 1.4, top_p: 0.9, seed: 1, presence_penalty: 1, frequency_penalty: 1 };
    const messages = [system('Be brief.'), ...loop(), user('')];
    const { warnings } = await ask(model, { ...sampling, messages, tools, user: 'u', stop: ['\n', 'END'] });
    expect(warnings).toContain('seed dropped');
    expect(mock.last.body).toMatchObject({ stop_sequences: ['END'], metadata: { user_id: 'u' } });
  });

  test.each(['none', 'minimal', 'xhigh'])('takes effort %s with a forced tool, or with a prefill', async (effort) => {
    await ask(model, { reasoning_effort: effort, tools, tool_choice: 'required' });
    const { toolChoice, text } = mock.last.seen;
    expect(toolChoice === 'required' || text.includes('calling one of the tools')).toBe(true);
    await ask(model, { reasoning_effort: effort, temperature: 0.2, messages: [user('Hi'), assistant('Well, ')] });
    expect(mock.last.seen.text).toContain('Well,');
  });

  test('takes a system message at any place', async () => {
    await ask(model, { messages: [system('S0'), user('U'), system('S1'), assistant('A'), system('S2'), user('U')] });
    expect(mock.last.body.system).toEqual([{ type: 'text', text: 'S0' }]);
    expect(JSON.stringify(mock.last.body.messages)).toMatch(/S1.*"A".*S2/);
  });
});

describe('schemas', () => {
  test('a constraint outside the subset moves to the description', async () => {
    const { warnings } = await ask(NEWEST, formatOf(object({ age: { type: 'integer', minimum: 0 } })));
    const age = { type: 'integer', description: '(minimum: 0)' };
    expect(mock.last.seen.schema).toEqual(object({ age }, { additionalProperties: false }));
    expect(warnings).toContain('response_format changed');
  });

  test.each([
    ['recursion', object({ child: { $ref: '#' } })],
    ['an open object', object({ tags: { type: 'object' } })],
    ['pattern properties', object({}, { patternProperties: { '^x': { type: 'string' } } })],
    ['a value of any type', object({ value: {} })],
    ['an intersection', object({ both: { allOf: [city, object({ zip: { type: 'string' } })] } })],
    ['25 optional properties', object(Object.fromEntries([...Array(25).keys()].map((n) => [n, { type: 'string' }])))],
  ])('a schema with %s is asked for, and is not strict as a tool', async (_, schema) => {
    await ask(NEWEST, { ...formatOf(schema), tools: toolsOf(schema, true) });
    expect(mock.last.seen).toMatchObject({ schema: undefined, system: expect.stringContaining('JSON Schema') });
    expect(mock.last.body.tools).toEqual([{ name: 'weather', input_schema: schema }]);
  });

  test('alternatives at the root of a tool are merged', async () => {
    await ask(NEWEST, { tools: toolsOf({ oneOf: [city, object({ zip: { type: 'string' } })] }) });
    expect(mock.last.body.tools).toMatchObject([{ input_schema: object({ city: {}, zip: {} }) }]);
  });

  test('a refused property key gets a stand-in, and comes back as it was', async () => {
    mock.reply(({ body }) => {
      const [tool] = body.tools as { input_schema: { required: string[] } }[];
      return { toolCalls: [{ name: 'weather', args: { [String(tool?.input_schema.required[0])]: 'x' } }] };
    });
    const parameters = object({ $filter: { type: 'string' } }, { required: ['$filter'] });
    const { message } = await ask(NEWEST, { tools: toolsOf(parameters) });
    expect(message?.tool_calls).toMatchObject([{ function: { arguments: '{"$filter":"x"}' } }]);
  });
});

describe('parameters', () => {
  test.each([
    ['claude-sonnet-4-6', '2023-06-01', 0.2],
    [NEWEST, '2026-10-21', undefined],
  ])('a temperature for %s goes with version %s', async (model, version, temperature) => {
    await ask(model, { temperature: 0.2 });
    expect([mock.last.headers['anthropic-version'], mock.last.body.temperature]).toEqual([version, temperature]);
  });

  test.each([
    [32_000, { type: 'enabled', budget_tokens: 16_384 }],
    [2000, { type: 'enabled', budget_tokens: 1600 }],
    [1025, { type: 'enabled', budget_tokens: 1024 }],
    [1024, undefined],
  ])('the budget stays below max_tokens of %i', async (max_tokens, thinking) => {
    await ask(BUDGETED, { reasoning_effort: 'high', max_tokens });
    expect(mock.last.body.thinking).toEqual(thinking);
  });

  test('a user id that is too long is hashed', async () => {
    expect((await ask(NEWEST, { user: 'u'.repeat(513) })).warnings).toContain('user changed');
  });

  test('the last four cache marks are kept, and none stands inside a result', async () => {
    const marked = (text: string) => ({ type: 'text', text, cache_control: { type: 'ephemeral' } });
    await ask(NEWEST, { tools, messages: [system([...'abcd'].map(marked)), ...loop([marked('Snow')])] });
    expect(mock.last.seen.cacheMarks).toBe(4);
    expect(mock.last.raw.toString()).toContain('"content":[{"type":"text","text":"Snow"}],"cache_control"');
  });
});

describe('reasoning', () => {
  test('signatures are replayed, and left out once the prompt before them has changed', async () => {
    mock.reply({ reasoning: 'Think.', text: 'Hello.' });
    const { message } = await ask(NEWEST);
    const messages = [user('Hi'), message, user('More')];
    await ask(NEWEST, { messages });
    expect(mock.last.seen.signatures).toHaveLength(1);

    const { warnings } = await ask(NEWEST, { messages: [system('New rules.'), ...messages] });
    expect(mock.requests.map(({ status }) => status)).toEqual([200, 200, 400, 200]);
    expect(warnings).toContain('reasoning_details dropped');
  });

  test('a tool loop without its signatures goes on without a budget', async () => {
    const { warnings } = await ask(BUDGETED, { tools, reasoning_effort: 'low', messages: loop() });
    expect(mock.last.body.thinking).toBeUndefined();
    expect(warnings).toContain('reasoning_effort dropped');
  });
});

describe('errors', () => {
  test("a refused file is named by its place in the caller's request", async () => {
    const image = async (width: number) => ({
      type: 'image_url',
      image_url: { url: dataUrl('image/jpeg', await jpeg({ width })) },
    });
    const details = { error_code: 'media_processing_failed', paths: ['messages.0.content.1'] };
    mock.reply({ raw: { status: 400, body: JSON.stringify({ error: { message: 'Unreadable.', details } }) } });
    const messages = [system('Look.'), user([await image(60)]), user([await image(70)])];
    await expect(ask(NEWEST, { messages })).rejects.toMatchObject({
      code: 'invalid_media',
      param: 'messages[2].content[0]',
    });
  });

  test.each([
    [400, 'prompt is too long: 9 tokens > 8 maximum', undefined, 'context-length', false],
    [400, 'Could not process image', undefined, 'media', false],
    [400, 'You have reached your specified API usage limits.', undefined, 'billing', false],
    [403, 'URLs are off.', 'organization_media_urls_disabled', 'media', false],
    [404, 'Gone.', 'file_expired', 'stale-file', false],
    [429, 'Spent.', 'enforced_spend_limit_reached', 'billing', false],
    [529, 'Overloaded', undefined, 'overloaded', true],
  ])('%i %s', (status, message, error_code, kind, retryable) => {
    const body = JSON.stringify({ error: { message, details: { error_code } } });
    expect(decodeError(status, {}, body)).toMatchObject({ kind, retryable });
  });
});
