import { readFileSync } from 'node:fs';
import { Ajv2020 } from 'ajv/dist/2020.js';
import type OpenAI from 'openai';
import { describe, expect, test } from 'vitest';
import type { Json, Script } from '../mocks/types.js';
import { dataUrl, png } from '../support/fixtures.js';
import { hasShared, sharedPath } from '../support/optional.js';
import { MODELS, modelsThat, useProviders } from '../support/providers.js';

type Response = OpenAI.Responses.Response & { error: { code: string; param: string; message: string } };
type Event = OpenAI.Responses.ResponseStreamEvent;

const CLAUDE = 'anthropic/claude-haiku-4-5';
const GEMINI = 'gemini/gemini-3.8-flash';
const GPT = 'openai/gpt-5.5';
const QUESTION = { role: 'user', content: 'What is the weather?' };
const WEATHER = { type: 'function', name: 'weather', parameters: { type: 'object', properties: {} } };
const PATCH = { type: 'custom', name: 'patch', format: { type: 'grammar', syntax: 'lark', definition: 'start: /.+/' } };
const CITIES = { type: 'namespace', name: 'cities', description: 'About cities.', tools: [WEATHER] };

const providers = useProviders({
  keys: ['ada', 'bob'].map((name) => ({ name, tenant: name, key: `${name}-key-0123456789abcdef` })),
  models: { either: { targets: ['azure/gpt-5.5', CLAUDE, GPT] } },
});
const { mockOf } = providers;

const post = (body: Json, tenant = 'ada') =>
  providers.gateway.post(
    '/v1/responses',
    { input: [QUESTION], ...body },
    { authorization: `Bearer ${tenant}-key-0123456789abcdef` },
  );

async function eventsOf(body: Json) {
  const text = await (await post({ ...body, stream: true })).text();
  return [...text.matchAll(/^data: (.*)$/gm)].map(([, data]) => JSON.parse(data as string) as Event);
}

async function ask(body: Json, tenant?: string) {
  if (body.stream) return ((await eventsOf(body)).at(-1) as { response: Response }).response;
  return (await (await post(body, tenant)).json()) as Response;
}

const answersTo = ({ output }: Response) =>
  output.flatMap((item) =>
    item.type === 'function_call' || item.type === 'custom_tool_call'
      ? { type: `${item.type}_output`, call_id: item.call_id, output: 'Done.' }
      : [],
  );
const reference = ({ id }: { id?: string | null }) => ({ type: 'item_reference', id });

describe.each([false, true])('stream: %s', (stream) => {
  test.each(modelsThat('tools'))('%s goes on from references to its earlier items', async (model) => {
    const mock = mockOf(model);
    const body = { model, stream, tools: [WEATHER], reasoning: { effort: 'high' } };
    mock.reply({ reasoning: 'Hm.', text: 'Looking.', toolCalls: [{ name: 'weather' }] });
    const first = await ask(body);
    await ask({ ...body, input: [QUESTION, ...first.output, ...answersTo(first)] });
    const whole = mock.last.seen;
    expect(whole.text).toMatch(/Looking\..*Done\./s);

    // The Vercel AI SDK sends function calls whole, and names everything else.
    const named = first.output.map((item) =>
      item.type === 'function_call' ? { ...item, id: undefined } : reference(item),
    );
    for (const items of [named, first.output.map(reference)]) {
      await ask({ ...body, input: [QUESTION, ...items, ...answersTo(first)] });
      expect(mock.last.seen).toEqual(whole);
    }
    expect(mock.requests.map(({ status }) => status)).toEqual([200, 200, 200, 200]);
  });

  test.each([...modelsThat('tools'), 'openai/gpt-4.1'])('%s calls a custom tool', async (model) => {
    const input = '*** Begin "Patch"\n';
    mockOf(model).reply({ toolCalls: [{ name: 'patch', args: { input } }] });
    const first = await ask({ model, stream, tools: [PATCH], store: false });
    expect(first.output.at(-1)).toMatchObject({ type: 'custom_tool_call', name: 'patch', input });
    expect(mockOf(model).last.raw.toString()).toContain('start: /.+/');

    const second = await post({
      model,
      tools: [PATCH],
      store: false,
      input: [QUESTION, ...first.output, ...answersTo(first)],
    });
    expect(second.headers.get('x-modalgate-warnings')).toBeNull();
    expect(JSON.stringify(mockOf(model).last.seen.toolCalls)).toContain('Begin');
    expect(mockOf(model).last.seen.toolResults).toMatchObject([{ text: expect.stringContaining('Done.') }]);
  });

  test.each([CLAUDE, 'xai/grok-4.7'])('%s calls a tool in a namespace', async (model) => {
    mockOf(model).reply(({ seen }) => ({ toolCalls: seen.tools.map((name) => ({ name })) }));
    const { output } = await ask({ model, stream, tools: [CITIES, WEATHER] });
    expect(output).toMatchObject([{ name: 'weather', namespace: 'cities' }, { name: 'weather' }]);
    expect(output[1]).not.toHaveProperty('namespace');
  });

  test.each([GPT, 'azure/gpt-5.5', 'xai/grok-4.7'])('%s goes on from a response that it stored', async (model) => {
    mockOf(model).reply({ toolCalls: [{ name: 'weather' }] });
    const first = await ask({ model, stream, tools: [WEATHER] });
    await ask({ model, previous_response_id: first.id, input: answersTo(first) });
    expect(mockOf(model).last.body).toMatchObject({ previous_response_id: first.id, input: answersTo(first) });
    expect(mockOf(model).last.seen.text).toContain(QUESTION.content);
  });

  test('a generated picture is an item, and can be replayed whole or by name', async () => {
    const model = 'gemini/gemini-3.1-flash-image';
    const image = { mime: 'image/png', bytes: await png() };
    mockOf(model).reply({ image });
    const { output } = await ask({ model, stream });
    expect(output).toContainEqual(expect.objectContaining({ result: image.bytes.toString('base64') }));
    for (const items of [output, output.map(reference)]) {
      expect((await ask({ model, input: [QUESTION, ...items, QUESTION] })).status).toBe('completed');
      expect(mockOf(model).last.seen.media).toMatchObject([image]);
    }
  });
});

describe('a provider that speaks the API', () => {
  test('gets the request as it was written', async () => {
    const body = {
      instructions: 'Be brief.',
      input: [
        QUESTION,
        { type: 'web_search_call', status: 'completed', action: { type: 'search', query: 'weather' } },
        { role: 'assistant', content: 'Looking.', phase: 'commentary' },
        { role: 'developer', content: 'Use Kelvin.' },
      ],
      tools: [WEATHER, PATCH, CITIES, { type: 'web_search', search_context_size: 'low' }],
      reasoning: { effort: 'low', summary: 'detailed' },
      text: { verbosity: 'low' },
      include: ['web_search_call.action.sources'],
      metadata: { a: 'b' },
      truncation: 'auto',
    };
    expect((await post({ model: GPT, ...body })).status).toBe(200);
    expect(mockOf(GPT).last.body).toEqual({ model: 'gpt-5.5', ...body });
  });

  test('has its own reply forwarded', async () => {
    const reply = { id: 'resp_1', status: 'completed', novel: 1, output: [{ id: 'ws_1', type: 'web_search_call' }] };
    mockOf(GPT).reply({ raw: { body: JSON.stringify(reply), headers: { 'content-type': 'application/json' } } });
    expect(await ask({ model: GPT })).toMatchObject(reply);
  });

  test('gets a screenshot fitted', async () => {
    const shot = (image_url: string) => ({
      type: 'computer_call_output',
      call_id: 'c',
      output: { type: 'computer_screenshot', image_url },
    });
    const bytes = await png();
    await ask({ model: GPT, input: [QUESTION, shot(dataUrl('image/jpeg', bytes))] });
    expect(mockOf(GPT).last.body.input).toEqual([QUESTION, shot(dataUrl('image/png', bytes))]);
  });
});

test.each([
  [GPT, true],
  [CLAUDE, true],
  ['xai/grok-4.7', false],
])("a picture in a function's output reaches %s with its true type", async (model, inToolResult) => {
  const bytes = await png();
  const output = [{ type: 'input_image', image_url: dataUrl('image/jpeg', bytes) }];
  const call = { type: 'function_call', call_id: 'c', name: 'weather', arguments: '{}' };
  await ask({
    model,
    tools: [WEATHER],
    input: [QUESTION, call, { type: 'function_call_output', call_id: 'c', output }],
  });
  expect(mockOf(model).last.seen.media).toMatchObject([{ mime: 'image/png', bytes, inToolResult }]);
});

test('unsigned reasoning survives a client that keeps only encrypted reasoning', async () => {
  const model = 'openai-compatible/my-model';
  mockOf(model).reply({ reasoning: 'Hm.', text: 'Cold.' });
  const { output } = await ask({ model, store: false });
  const replayed = output.filter((item) => item.type !== 'reasoning' || item.encrypted_content);
  await ask({ model, store: false, input: [QUESTION, ...replayed, QUESTION] });
  expect(mockOf(model).last.body.messages).toMatchObject([{}, { reasoning_content: 'Hm.' }, {}]);
});

describe('ownership', () => {
  test.each([GPT, CLAUDE, 'xai/grok-4.7'])("another tenant's id on %s is as good as an unknown one", async (model) => {
    const first = await ask({ model });
    const ways = (response: string, id?: string | null) => [
      { previous_response_id: response },
      { input: [reference({ id }), QUESTION] },
      { input: [{ id }, QUESTION] },
    ];
    const errors = (bodies: Json[]) =>
      Promise.all(bodies.map(async (body) => (await ask({ model, ...body }, 'bob')).error));
    const foreign = await errors(ways(first.id, first.output[0]?.id));
    expect(foreign.map(({ code }) => code)).toEqual(Array(3).fill('invalid_request'));
    expect(foreign).toEqual(await errors(ways('resp_unknown', 'msg_unknown')));
    expect(mockOf(model).requests).toHaveLength(1);
  });

  test('the ids on replayed items reach the provider only from their owner', async () => {
    mockOf(GPT).reply({ reasoning: 'Hm.', text: 'Looking.', toolCalls: [{ name: 'weather' }] });
    const first = await ask({ model: GPT, tools: [WEATHER] });
    const idsSentFor = async (tenant: string) => {
      const input = [QUESTION, ...first.output, ...answersTo(first)];
      expect((await ask({ model: GPT, input }, tenant)).status).toBe('completed');
      return (mockOf(GPT).last.body.input as Json[]).flatMap(({ id }) => id ?? []);
    };
    expect(await idsSentFor('ada')).toEqual(first.output.map(({ id }) => id));
    expect(await idsSentFor('bob')).toEqual([]);
  });

  test('a container is for the tenant whose response made it', async () => {
    const item = { id: 'ci_1', type: 'code_interpreter_call', container_id: 'cntr_1' };
    const body = JSON.stringify({ id: 'resp_2', status: 'completed', output: [item] });
    mockOf(GPT).reply({ raw: { body, headers: { 'content-type': 'application/json' } } });
    await ask({ model: GPT, store: false, tools: [{ type: 'code_interpreter', container: { type: 'auto' } }] });
    for (const use of [{ tools: [{ type: 'code_interpreter', container: 'cntr_1' }] }, { input: [item, QUESTION] }]) {
      expect((await post({ model: GPT, ...use })).status).toBe(200);
      expect((await post({ model: GPT, ...use }, 'bob')).status).toBe(400);
    }
  });

  test("a response's id goes only to the provider entry that gave it", async () => {
    const { id } = await ask({ model: GPT });
    const routed = await post({ model: 'either', previous_response_id: id });
    expect(routed.headers.get('x-modalgate-model')).toBe(GPT);
    expect((await post({ model: 'azure/gpt-5.5', previous_response_id: id })).status).toBe(200);
    expect(String(mockOf('azure').last.raw)).not.toContain(id);
  });

  test.each([GPT, CLAUDE])('nothing of a response from %s is kept with store: false', async (model) => {
    const { id, output } = await ask({ model, store: false });
    expect((await post({ model, previous_response_id: id })).status).toBe(400);
    expect((await post({ model, input: [...output.map(reference), QUESTION] })).status).toBe(400);
  });
});

test.each([
  [CLAUDE, { previous_response_id: 'resp_0' }, 'previous_response_id', 'Send the whole conversation'],
  ['openai/gpt-audio', { previous_response_id: 'resp_0' }, 'previous_response_id', 'Send the whole conversation'],
  ['openai-compatible/my-model', { tools: [{ type: 'file_search' }] }, 'tools[0]', 'function tool'],
  [CLAUDE, { input: [{ type: 'compaction' }] }, 'input[0]', 'Send it as a message'],
  [GPT, { background: true }, 'background', 'stream'],
  [GPT, { conversation: 'conv_1' }, 'conversation', 'earlier items'],
  [GPT, { input: [] }, 'input', 'at least one'],
  [GPT, { input: [{ role: 'user', content: [{ type: 'hologram' }] }] }, 'input[0].content[0]', 'input_file'],
  [GPT, { prompt: { id: 'p', variables: { a: { image_url: 'data:,' } } } }, 'prompt', 'Attach it'],
  [GPT, { tools: [{ type: 'code_interpreter', container: { file_ids: ['file-1'] } }] }, 'tools[0]', 'Attach the file'],
])('%s refuses %j, and says what to send', async (model, body, param, wayOut) => {
  expect((await ask({ model, ...body })).error).toMatchObject({ param, message: expect.stringContaining(wayOut) });
  expect(mockOf(model).requests).toEqual([]);
});

describe.skipIf(!hasShared)("OpenAI's schema", () => {
  const ajv = new Ajv2020({ strict: false, validateFormats: false });
  const expectValid = (name: string, value: unknown) => {
    if (!ajv.getSchema('openai')) {
      const text = readFileSync(sharedPath('specs/openai-openapi-subset.json'), 'utf8');
      // These keywords belong to older drafts.
      const isOld = (key: string) => key === 'nullable' || key.startsWith('$recursive');
      const { components } = JSON.parse(text, (key, node: unknown) => (isOld(key) ? undefined : node)) as Json;
      ajv.addSchema({ components }, 'openai');
    }
    const isValid = ajv.validate(`openai#/components/schemas/${name}`, value);
    expect(isValid, `${JSON.stringify(value)}: ${ajv.errorsText()}`).toBe(true);
  };
  const calls = [{ name: 'weather' }, { name: 'patch', args: { input: 'x' } }];
  // The replies of the others are their own, forwarded.
  const translated = MODELS.filter(
    ({ provider, can }) => !['openai', 'azure'].includes(provider) && can.includes('tools'),
  );

  test.each(translated.map(({ id }) => id))(
    'holds for the replies and events of %s',
    { timeout: 60_000 },
    async (model) => {
      const body = { model, tools: [WEATHER, PATCH], reasoning: { effort: 'high' }, instructions: 'Be brief.' };
      const scripts: Script[] = [
        { reasoning: 'Hm.', text: 'Looking.', toolCalls: calls },
        { text: 'It is', finish: 'length' },
        { text: 'It is', fault: 'truncate' },
      ];
      if (model === GEMINI) scripts.push({ image: { mime: 'image/png', bytes: await png() } });
      for (const script of scripts) {
        mockOf(model).replyAlways(script);
        if (!script.fault) expectValid('Response', await ask(body));
        const events = await eventsOf(body);
        for (const event of events) expectValid('ResponseStreamEvent', event);
        expect(events.map((event) => event.sequence_number)).toEqual([...events.keys()]);
        const ending = script.fault ? 'failed' : script.finish ? 'incomplete' : 'completed';
        expect([events[0]?.type, events.at(-1)?.type]).toEqual(['response.created', `response.${ending}`]);
      }
    },
  );
});
