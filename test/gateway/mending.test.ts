import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { countPdfPages } from '../mocks/media.js';
import { dataUrl, pdf, png } from '../support/fixtures.js';
import { readMetric, startGateway } from '../support/gateway.js';
import { useProviders } from '../support/providers.js';

const CHAT = '/v1/chat/completions';
const LOCAL = 'openai-compatible/my-model';
const CLAUDE = 'anthropic/claude-sonnet-5-5';
const TENANTS = 60;
const providers = useProviders({
  keys: Array.from({ length: TENANTS }, (_, at) => ({ name: `t${at}`, key: `key-${at}` })),
});

let tenantsUsed = 0;
/** A tenant that has met no refusal yet. */
function newTenant() {
  const authorization = `Bearer key-${tenantsUsed++}`;
  return (model: string, fields: object = {}, headers = {}, path = CHAT) => {
    const messages = path.includes('responses') ? {} : { messages: [{ role: 'user', content: 'Hi' }] };
    return providers.gateway.post(path, { model, ...messages, ...fields }, { authorization, ...headers });
  };
}

const refusal = (message: string, status = 400, more = {}) => ({
  raw: {
    status,
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ message, error: { message, type: 'invalid_request_error', ...more } }),
  },
});
/** The model refuses every request for which `isRefused` holds. */
const refuse = (model: string, isRefused: (body, request) => unknown, ...words: Parameters<typeof refusal>) =>
  providers
    .mockOf(model)
    .replyAlways((request) => (isRefused(request.body, request) ? refusal(...words) : { text: 'Fine' }));
const sent = (model: string) => providers.mockOf(model).requests.map(({ body }) => body);
const warnings = (response: Response) => response.headers.get('x-modalgate-warnings') ?? '';
const mendedLines = () => providers.gateway.logs.filter(({ msg }) => msg === 'mended');
const asking = (...content: object[]) => ({ messages: [{ role: 'user', content }] });
const image = async (options = {}) => ({
  type: 'image_url',
  image_url: { url: dataUrl('image/png', await png(options)) },
});
const file = async (pages: number) => ({
  type: 'file',
  file: { file_data: dataUrl('application/pdf', await pdf({ pages })) },
});
const tool = (strict?: boolean) => ({
  type: 'function',
  function: {
    name: 'f',
    strict,
    parameters: { type: 'object', properties: {}, required: [], additionalProperties: false },
  },
});

test('a mend is reported, remembered for an hour for its tenant alone, counted, and logged with its catalog lines', async () => {
  refuse(LOCAL, (body) => 'seed' in body, 'Unrecognized request argument supplied: seed');
  const [ask, askAsOther] = [newTenant(), newTenant()];
  const mends = async () => (await readMetric(providers.gateway.url, 'modalgate_mends_total', 'drop-field')) ?? 0;
  const before = await mends();
  const seeds = () => sent(LOCAL).map((body) => body.seed);

  for (const seed of [1, 2]) expect(warnings(await ask(LOCAL, { seed }))).toBe('seed dropped: the provider refuses it');
  expect(warnings(await ask(LOCAL))).toBe('');
  expect(seeds()).toEqual([1, undefined, undefined, undefined]);
  await vi.waitFor(async () => expect(await mends()).toBe(before + 2));
  const catalog = { [LOCAL]: { parameters: { refusedFields: { seed: true } } } };
  expect(mendedLines()).toMatchObject([{ model: LOCAL, mend: 'drop-field', catalog }]);

  await askAsOther(LOCAL, { seed: 3 });
  await ask('openai-compatible/another', { seed: 4 });
  const now = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 3_601_000);
  await ask(LOCAL, { seed: 5 }).finally(() => now.mockRestore());
  expect(seeds().slice(4)).toEqual([3, undefined, 4, undefined, 5, undefined]);

  const permanent = await startGateway({
    providers: { 'openai-compatible': providers.mockOf(LOCAL).settings },
    catalog,
  });
  onTestFinished(permanent.close);
  const response = await permanent.post(CHAT, { model: LOCAL, seed: 6, ...asking({ type: 'text', text: 'Hi' }) });
  expect([response.status, warnings(response), seeds().slice(10)]).toEqual([
    200,
    expect.stringMatching(/^seed/),
    [undefined],
  ]);
});

describe('a refused field is found and dropped', () => {
  const history = {
    messages: [
      { role: 'user', content: 'Hi', name: 'ada' },
      { role: 'assistant', content: 'Hello', reasoning_content: 'Greet.' },
      { role: 'user', content: 'And?' },
    ],
  };
  test.each([
    [
      'openai/gpt-6-astra',
      { tools: [tool()], reasoning_effort: 'low' },
      '"summary"',
      'Your organization must be verified to generate reasoning summaries.',
    ],
    [
      LOCAL,
      history,
      'reasoning_content',
      "messages.1.assistant.reasoning_content: property 'messages.1.assistant.reasoning_content' is unsupported",
    ],
    [
      LOCAL,
      history,
      '"ada"',
      "'messages.0' : for 'role:user' the following must be satisfied[('messages.0' : property 'name' is unsupported)]",
    ],
    [
      LOCAL,
      { stream: true },
      'stream_options',
      "[{'type': 'extra_forbidden', 'loc': ('body', 'stream_options'), 'msg': 'Extra inputs'}]",
    ],
    [
      'mistral/mistral-medium-latest',
      { presence_penalty: 1 },
      'presence_penalty',
      'body.presence_penalty: Extra inputs are not permitted',
    ],
    ['xai/grok-4.7', { top_p: 0.5 }, 'top_p', 'Model grok-4.7 does not support parameter topP.'],
    [
      'bedrock/us.amazon.nova-2-lite-v1:0',
      { temperature: 0.5 },
      'temperature',
      "This model doesn't support the temperature field.",
    ],
    [
      'gemini/gemini-3.8-flash',
      { seed: 1 },
      '"seed"',
      `Invalid JSON payload received. Unknown name "seed" at 'generation_config': Cannot find field.`,
    ],
    [CLAUDE, { user: 'u' }, 'metadata', 'metadata: Extra inputs are not permitted'],
  ])('%s, case %#', async (model, fields, mark, wording) => {
    refuse(model, (body) => JSON.stringify(body).includes(mark), wording);
    const response = await newTenant()(model, fields);
    expect([response.status, sent(model).length]).toEqual([200, 2]);
    expect(warnings(response)).toContain('dropped: the provider refuses it');
    expect(await response.text()).toContain('"finish_reason":"stop"');
  });

  test('but an output limit is sent under its other name', async () => {
    refuse(LOCAL, (body) => body.max_tokens, "Unsupported parameter: 'max_tokens' is not supported with this model.");
    expect((await newTenant()(LOCAL, { max_tokens: 9 })).status).toBe(200);
    expect(sent(LOCAL)[1].max_completion_tokens).toBe(9);
  });
});

describe('what is sent once', () => {
  const call = { id: 'c', type: 'function', function: { name: 'f', arguments: '{}' } };
  const fields = {
    tools: [tool()],
    tool_choice: 'required',
    response_format: { type: 'json_object' },
    messages: [
      { role: 'user', content: 'Answer in JSON' },
      { role: 'assistant', tool_calls: [call] },
      { role: 'tool', tool_call_id: 'c', content: 'Done' },
    ],
  };
  const named = [
    'tools',
    'tools[0].function.parameters',
    'tool_choice',
    'response_format',
    'messages',
    'messages[0].content',
    'messages[1].tool_calls',
    'model',
    'absent',
  ];
  test.each([
    ...named.map((name) => `Unknown parameter: '${name}'.`),
    'Something else is wrong.',
    "Invalid schema for function 'f'",
  ])('%s', async (wording) => {
    refuse(LOCAL, () => true, wording);
    const response = await newTenant()(LOCAL, fields);
    expect([response.status, sent(LOCAL).length]).toEqual([400, 1]);
    expect((await response.json()).error.message).toContain(wording);
  });
});

test('a call is mended twice at most, and mends that did not work are forgotten', async () => {
  const fields = { seed: 1, top_p: 0.5, temperature: 0.5 };
  providers.mockOf(LOCAL).replyAlways(({ body }) => {
    const name = Object.keys(fields).find((field) => field in body);
    return name ? refusal(`Unknown parameter: '${name}'.`) : {};
  });
  const ask = newTenant();
  expect([(await ask(LOCAL, fields)).status, sent(LOCAL).length, mendedLines()]).toEqual([400, 3, []]);
  expect([(await ask(LOCAL, { seed: 1, top_p: 0.5 })).status, sent(LOCAL).length]).toEqual([200, 6]);
});

test.each([
  [CHAT, { tools: [tool(true)] }],
  ['/v1/messages', { max_tokens: 99, tools: [{ name: 'f', strict: true, input_schema: tool().function.parameters }] }],
])('strict is dropped, and the tool stays: %s', async (path, fields) => {
  refuse(CLAUDE, (body) => body.tools[0].strict, 'Schema is too complex for compilation.');
  const response = await newTenant()(CLAUDE, fields, {}, path);
  expect([response.status, warnings(response)]).toEqual([200, expect.stringContaining('strict dropped')]);
  expect(sent(CLAUDE).map(({ tools }) => [tools[0].name, tools[0].strict])).toEqual([
    ['f', true],
    ['f', undefined],
  ]);
});

test.each([
  [
    'openai/gpt-5.2',
    { tools: [tool()], reasoning_effort: 'low' },
    400,
    'Function tools with reasoning_effort are not supported for gpt-5.2 in /v1/chat/completions.',
  ],
  ['openai/gpt-4.1', {}, 404, 'This is not a chat model and thus not supported in the v1/chat/completions endpoint.'],
])('the endpoint is changed for %s', async (model, fields, status, wording) => {
  refuse(model, (body) => body.messages, wording, status);
  const ask = newTenant();
  for (const response of [await ask(model, fields), await ask(model, fields)]) {
    expect([response.status, warnings(response)]).toEqual([200, expect.stringContaining('only at /responses')]);
    expect((await response.json()).choices[0].message.content).toBe('Fine');
  }
  expect(sent(model).map((body) => 'input' in body)).toEqual([false, true, true]);
});

test.each([
  [CHAT, {}, /"content":"Fine".*\[DONE\]/s],
  ['/v1/responses', { input: 'Hi' }, /output_text\.delta.*Fine.*response\.completed/s],
])('a plain call is made behind a stream on %s', async (path, fields, events) => {
  const model = 'openai/gpt-5.5';
  refuse(model, (body) => body.stream, 'Your organization must be verified to stream this model.');
  const ask = newTenant();
  const response = await ask(model, { stream: true, ...fields }, {}, path);
  expect([response.headers.get('content-type'), warnings(response)]).toEqual([
    expect.stringContaining('event-stream'),
    expect.stringContaining('stream changed'),
  ]);
  const text = await response.text();
  expect(text).toMatch(events);
  expect(sent(model)[1]).not.toHaveProperty('stream_options');
  const id = /"id":"(resp_\w+)"/.exec(text)?.[1];
  if (id) expect((await ask(model, { input: 'And?', previous_response_id: id }, {}, path)).status).toBe(200);
});

test.each([
  [
    { response_format: { type: 'json_schema', json_schema: { name: 'a', schema: tool().function.parameters } } },
    '"outputConfig"',
    'output_config.format: Extra inputs are not permitted',
    'JSON Schema',
  ],
  [
    { max_tokens: 20_000 },
    '20000',
    'The maximum tokens you requested exceeds the model limit of 10000.',
    '"maxTokens":10000',
  ],
])('a setting that Bedrock refuses takes its nearest form: %j', async (fields, refused, wording, instead) => {
  const model = 'bedrock/us.anthropic.claude-sonnet-5-5';
  refuse(model, (body) => JSON.stringify(body).includes(refused), wording);
  const response = await newTenant()(model, fields);
  expect([response.status, warnings(response)]).toEqual([
    200,
    expect.stringContaining(`${Object.keys(fields)[0]} changed`),
  ]);
  expect(JSON.stringify(sent(model)[1])).toContain(instead);
});

describe('what is remembered does not reach too far', () => {
  test('a field refused without its beta is still sent with it', async () => {
    const fields = { max_tokens: 99, context_management: { edits: [] } };
    providers.mockOf(CLAUDE).reply(refusal('context_management: Extra inputs are not permitted'));
    const ask = newTenant();
    const beta = { 'anthropic-beta': 'context-management-2025-06-27' };
    for (const headers of [{}, {}, beta]) await ask(CLAUDE, fields, headers, '/v1/messages');
    expect(
      sent(CLAUDE)
        .map((body) => 'context_management' in body)
        .slice(-2),
    ).toEqual([false, true]);
  });

  test('other schemas stay strict', async () => {
    providers.mockOf(CLAUDE).reply(refusal('Schema is too complex for compilation.'));
    const other = tool(true);
    other.function.parameters.description = 'Another';
    const ask = newTenant();
    for (const each of [tool(true), tool(true), other]) await ask(CLAUDE, { tools: [each] });
    expect(sent(CLAUDE).map(({ tools }) => tools[0].strict)).toEqual([true, undefined, undefined, true]);
  });

  test('only the field that was named goes, and never one that may hold a format', async () => {
    refuse(LOCAL, (body) => 'Store' in body, "Unknown parameter: 'Store'.");
    await newTenant()(LOCAL, { store: false, Store: false });
    expect(sent(LOCAL).map((body) => [body.store, body.Store])).toEqual([
      [false, false],
      [false, undefined],
    ]);
    refuse(LOCAL, () => true, "Unknown parameter: 'text'.");
    expect([(await newTenant()(LOCAL, { text: { verbosity: 'low' } })).status, sent(LOCAL).length]).toEqual([400, 3]);
  });
});

describe('files are planned again', () => {
  const images = (request) => request.seen.media.filter(({ kind }) => kind === 'image');

  const widthOf = (request) => images(request)[0].bytes.readUInt32BE(16);

  test('for a count of images, unless converting is off', async () => {
    refuse(LOCAL, (_body, request) => images(request).length > 2, 'At most 2 image(s) may be provided in one request.');
    const fields = asking(...(await Promise.all([61, 62, 63, 64].map((width) => image({ width })))));
    const off = await newTenant()(LOCAL, fields, { 'x-modalgate-convert': 'off' });
    expect([off.status, sent(LOCAL).length]).toEqual([400, 1]);

    const ask = newTenant();
    const response = await ask(LOCAL, fields);
    expect([response.status, sent(LOCAL).length, warnings(response)]).toEqual([
      200,
      3,
      expect.stringContaining('2 images'),
    ]);
    expect(response.headers.get('x-modalgate-media')).toContain('combine');
    expect(warnings(await ask(LOCAL, asking(await image())))).toBe('');
  });

  test('for the side of an image', async () => {
    const details = { error_code: 'image_dimensions_too_large', max_side_length_pixels: 500 };
    refuse(CLAUDE, (_body, request) => widthOf(request) > 500, 'The image is too large.', 400, { details });
    expect((await newTenant()(CLAUDE, asking(await image({ width: 900, height: 600 })))).status).toBe(200);
    expect(providers.mockOf(CLAUDE).requests.map(widthOf)).toEqual([900, 500]);
  });

  test('for a number of pages, with the rest as text', async () => {
    const wording = 'messages.0.content.0.pdf.source.base64.data: A maximum of 2 PDF pages may be provided.';
    providers
      .mockOf(CLAUDE)
      .replyAlways(async ({ seen }) => ((await countPdfPages(seen.media[0].bytes)) > 2 ? refusal(wording) : {}));
    expect((await newTenant()(CLAUDE, asking(await file(3)))).status).toBe(200);
    expect(JSON.stringify(sent(CLAUDE)[1])).toContain('Page 3');
  });

  test('for a model that takes only text, and no file is left out to get an answer', async () => {
    const wording = 'image input is not supported - hint: if this is unexpected, you may need to provide the mmproj';
    refuse(LOCAL, (_body, request) => images(request).length > 0, wording, 500);
    const svg = '<svg xmlns="http://www.w3.org/2000/svg" width="99" height="99"><text y="20">Plan B</text></svg>';
    const drawing = { type: 'file', file: { file_data: dataUrl('image/svg+xml', Buffer.from(svg)) } };
    expect((await newTenant()(LOCAL, asking(drawing))).status).toBe(200);
    expect(JSON.stringify(sent(LOCAL)[1])).toContain('Plan B');

    const refused = await newTenant()(LOCAL, asking(await image()));
    expect((await refused.json()).error).toMatchObject({ code: 'unsupported_media', param: 'messages[0].content[0]' });
    const lenient = await newTenant()(LOCAL, asking(await image()), { 'x-modalgate-on-error': 'placeholder' });
    expect([lenient.ok, sent(LOCAL).length]).toEqual([false, 4]);
  });
});

describe("a provider's error", () => {
  test('keeps its fields, cleaned, and in its own dialect its code', async () => {
    const key = providers.mockOf(LOCAL).settings.apiKey;
    const more = {
      code: 'tool_use_failed',
      failed_generation: '{\n "a": 1\n}',
      metadata: { raw: `At https://x.test/a?sig=1 with ${key}` },
    };
    refuse(LOCAL, () => true, 'The call is not valid.', 400, more);
    const kept = { failed_generation: more.failed_generation, metadata: { raw: 'At https://x.test/a with [key]' } };
    const ask = newTenant();
    expect((await (await ask(LOCAL)).json()).error).toMatchObject({ ...kept, code: 'tool_use_failed' });
    const { error } = await (await ask(LOCAL, { max_tokens: 9 }, {}, '/v1/messages')).json();
    expect(error).toMatchObject({ ...kept, code: 'invalid_request', provider_code: 'tool_use_failed' });
  });

  test.each([401, 403])('about access (%i) is told to the operator, without the key', async (status) => {
    const key = providers.mockOf(LOCAL).settings.apiKey;
    refuse(LOCAL, () => true, `Project 42 has not enabled the API for ${key.slice(0, 7)}... or sk-***abcd`, status);
    const response = await newTenant()(LOCAL);
    expect([response.status, await response.text()]).toEqual([502, expect.not.stringContaining('Project 42')]);
    const reason = 'Project 42 has not enabled the API for [key] or [key]';
    await vi.waitFor(() => expect(providers.gateway.logs.at(-1)).toMatchObject({ failures: [{ status, reason }] }));
  });

  test('for an overflow says what Claude Code listens for, on the Messages door', async () => {
    const wording = "This model's maximum context length is 1000 tokens. However, you requested 1200 tokens.";
    refuse(LOCAL, () => true, wording);
    const { error } = await (await newTenant()(LOCAL, { max_tokens: 9 }, {}, '/v1/messages')).json();
    expect(error.message).toMatch(/^prompt is too long: 1200 tokens > 1000 maximum/);
  });
});
