import { BedrockRuntimeClient, ConverseCommand } from '@aws-sdk/client-bedrock-runtime';
import { EventStreamCodec, Int64 } from '@smithy/eventstream-codec';
import { NodeHttpHandler } from '@smithy/node-http-handler';
import fc from 'fast-check';
import type OpenAI from 'openai';
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { Catalog } from '../../src/catalog/catalog.js';
import { BytesPayload } from '../../src/core/payload.js';
import { JsonBody } from '../../src/core/spliced-json.js';
import { awsCredentials } from '../../src/providers/bedrock/credentials.js';
import { decodeError } from '../../src/providers/bedrock/errors.js';
import { eventStreamDecoder } from '../../src/providers/bedrock/event-stream.js';
import { MediaBlocks } from '../../src/providers/bedrock/media.js';
import { requestSigner } from '../../src/providers/bedrock/sign.js';
import { AWS_KEYS } from '../mocks/bedrock/signature.js';
import { API_KEY, type Mock, startMock } from '../mocks/index.js';
import { dataUrl, jpeg, pdf, wav } from '../support/fixtures.js';
import { startGateway, type TestGateway } from '../support/gateway.js';

const CLAUDE = 'us.anthropic.claude-sonnet-5-5';
const HAIKU = 'us.anthropic.claude-haiku-4-5-20251001-v1:0';
const NOVA = 'us.amazon.nova-2-lite-v1:0';
const ARN = 'arn:aws:bedrock:us-east-1:123456789012:application-inference-profile/a1b2c3';
const MODELS = new Catalog().models('bedrock', 'bedrock');

let mock: Mock;
let gateway: TestGateway;
beforeAll(async () => {
  mock = await startMock('bedrock');
  const baseUrl = mock.url;
  gateway = await startGateway({
    providers: {
      bedrock: mock.settings,
      keyed: { type: 'bedrock', baseUrl, apiKey: API_KEY },
      chained: { type: 'bedrock', baseUrl },
    },
    catalog: { [`bedrock/${ARN}`]: { like: 'anthropic.claude-sonnet-4-6' } },
  });
});
afterEach(() => {
  mock.reset();
  vi.useRealTimers();
  vi.unstubAllEnvs();
});
afterAll(() => Promise.all([gateway.close(), mock.close()]));

const user = (content: unknown) => ({ role: 'user', content });
const params = (model: string, fields: object) =>
  ({ model, messages: [user('Hi')], ...fields }) as OpenAI.ChatCompletionCreateParamsNonStreaming;
async function ask(model: string, fields: object = {}) {
  const { data, response } = await gateway.openai.chat.completions.create(params(model, fields)).withResponse();
  return { message: data.choices[0]?.message, warnings: response.headers.get('x-modalgate-warnings') ?? '' };
}
const stream = (model: string) =>
  gateway.openai.chat.completions.stream({ ...params(model, {}), stream: true }).finalChatCompletion();

const schema = { type: 'object', properties: { city: { type: 'string' } }, required: ['city'] };
const response_format = { type: 'json_schema', json_schema: { name: 'place', schema } };
const tools = [{ type: 'function', function: { name: 'weather', description: '', parameters: schema, strict: true } }];
const call = {
  id: 'functions.weather:0',
  type: 'function',
  function: { name: 'weather', arguments: '{"city":"Oslo"}' },
};
const loop = (result: unknown = 'Snow') => [
  user('Weather?'),
  { role: 'assistant', content: 'Let me look.', tool_calls: [call] },
  { role: 'tool', tool_call_id: call.id, content: result },
];
const document = async (filename?: string) => ({
  type: 'file',
  file: { filename, file_data: dataUrl('application/pdf', await pdf()) },
});

const codec = new EventStreamCodec(
  (bytes) => Buffer.from(bytes).toString(),
  (text) => Buffer.from(text),
);
const text = (value: string) => ({ type: 'string', value }) as const;
const frame = (name: string, payload: object, kind = 'event') =>
  codec.encode({
    headers: { ':message-type': text(kind), [`:${kind}-type`]: text(name) },
    body: Buffer.from(JSON.stringify(payload)),
  });
const replyWithFrames = (...frames: Uint8Array[]) =>
  mock.reply({
    raw: { headers: { 'content-type': 'application/vnd.amazon.eventstream' }, body: Buffer.concat(frames) },
  });

describe('credentials', () => {
  test.each([
    [HAIKU, undefined],
    [ARN, undefined],
    [CLAUDE, 'a-session-token'],
  ])("the signature for %s equals the AWS SDK's", async (modelId, sessionToken) => {
    vi.useFakeTimers({ toFake: ['Date'] });
    const { region, ...keys } = AWS_KEYS;
    const credentials = { ...keys, sessionToken };
    const requestHandler = new NodeHttpHandler();
    const client = new BedrockRuntimeClient({ region, endpoint: mock.url, credentials, requestHandler });
    // The SDK also signs its own telemetry, which holds a random id.
    client.middlewareStack.addRelativeTo(
      <Args extends { request: unknown }, Result>(next: (args: Args) => Result) =>
        (args: Args) => {
          const { headers } = args.request as { headers: Record<string, string> };
          for (const name of ['amz-sdk-invocation-id', 'amz-sdk-request', 'x-amz-user-agent']) delete headers[name];
          return next(args);
        },
      { relation: 'before', toMiddleware: 'httpSigningMiddleware' },
    );
    const bytes = await jpeg({ width: 400, height: 300, noise: true });
    const content = [{ text: 'Blåbær?' }, { image: { format: 'jpeg' as const, source: { bytes } } }];
    await client.send(new ConverseCommand({ modelId, messages: [{ role: 'user', content }] }));
    client.destroy();
    const theirs = mock.last;

    const [before = '', after = ''] = theirs.raw.toString().split(bytes.toString('base64'));
    const body = new JsonBody([before, new BytesPayload(bytes), after]);
    const ours = await requestSigner(region, awsCredentials(credentials))(mock.url + theirs.path, body);
    expect(ours.authorization).toBe(theirs.headers.authorization);
    expect(theirs.headers).toMatchObject(ours);

    await ask(modelId);
    expect(mock.last.path).toBe(theirs.path);
  });

  test('an API key is a bearer token', async () => {
    await ask(`keyed/${CLAUDE}`);
    expect(mock.last.headers.authorization).toBe(`Bearer ${API_KEY}`);
  });

  test('with no keys in the config, the AWS chain is asked', async () => {
    vi.stubEnv('AWS_PROFILE', undefined);
    vi.stubEnv('AWS_ACCESS_KEY_ID', AWS_KEYS.accessKeyId);
    vi.stubEnv('AWS_SECRET_ACCESS_KEY', AWS_KEYS.secretAccessKey);
    vi.stubEnv('AWS_SESSION_TOKEN', 'from-the-environment');
    await ask(`chained/${CLAUDE}`);
    expect(mock.last.headers['x-amz-security-token']).toBe('from-the-environment');
  });

  test('half a key pair does not fall back to another identity', async () => {
    await expect(awsCredentials({ accessKeyId: 'AKIA' })()).rejects.toThrow(/Only one of/);
  });
});

describe.each(MODELS)('%s', (model) => {
  test('takes an ordinary request', async () => {
    const messages = [{ role: 'system', content: 'Be brief.' }, ...loop(), user(''), user('And now?')];
    const sampling = { temperature: 1.4, top_p: 0.9, seed: 1, presence_penalty: 1, frequency_penalty: 1 };
    const tool_choice = { type: 'function', function: { name: 'weather' } };
    const rest = { user: 'u', stop: ['\n', 'END'], max_tokens: 100_000, parallel_tool_calls: false };
    const { warnings } = await ask(model, { messages, tools, tool_choice, ...sampling, ...rest });
    expect(warnings).toContain('seed dropped');
    expect(mock.last.seen.text).toMatch(/Let me look.*Snow.*And now/s);
  });

  test('takes a schema, an effort and a cache mark', async () => {
    const messages = [user([{ type: 'text', text: 'Hi', cache_control: { type: 'ephemeral', ttl: '1h' } }])];
    await ask(model, { messages, response_format, reasoning_effort: 'high' });
    expect(mock.last.raw.toString()).toContain('city');
  });
});

describe('requests', () => {
  test('an id that needs a profile is told so', async () => {
    await expect(ask('anthropic.claude-opus-5-5')).rejects.toThrow(/profile.*us\.anthropic\.claude-opus-5-5/);
  });

  test('documents get plain, unique names, citations and some text', async () => {
    const files = await Promise.all(['Résumé_v1.2.pdf', 'Résumé_v1.2.pdf', '報告.pdf', undefined].map(document));
    await ask(CLAUDE, { messages: [user(files)] });
    const names = mock.last.seen.media.map(({ name }) => name);
    expect(names).toEqual(['Resume v1 2 (1)', 'Resume v1 2 (2)', 'Document (3)', 'Document (4)']);
    expect(mock.last.raw.toString().match(/"citations":\{"enabled":true/g)).toHaveLength(4);
  });

  test('a schema is native, but is asked for beside a PDF', async () => {
    await ask(ARN, { response_format });
    expect(mock.last.seen.schema).toMatchObject(schema);
    const { warnings } = await ask(ARN, { response_format, messages: [user([await document()])] });
    expect(mock.last.seen).toMatchObject({ schema: undefined, system: expect.stringContaining('"city"') });
    expect(warnings).toContain('response_format changed');
  });

  test.each([{}, { tools, tool_choice: 'none' }])('tool history is text when no tool may be called', async (fields) => {
    const { warnings } = await ask(CLAUDE, { messages: loop(), ...fields });
    expect(mock.last.seen).toMatchObject({ tools: [], text: expect.stringMatching(/weather.*Oslo.*Snow/s) });
    expect(warnings).toContain('messages changed');
  });

  test.each([
    [CLAUDE, true],
    ['us.meta.llama4-scout-17b-instruct-v1:0', true],
    ['us.mistral.pixtral-large-2502-v1:0', false],
  ])('an image in a tool result reaches %s', async (model, inToolResult) => {
    const image = { type: 'image_url', image_url: { url: dataUrl('image/jpeg', await jpeg()) } };
    await ask(model, { tools, messages: loop([image]) });
    expect(mock.last.seen.media).toMatchObject([{ mime: 'image/jpeg', inToolResult }]);
  });

  test('audio reaches Voxtral', async () => {
    const audio = { type: 'input_audio', input_audio: { format: 'wav', data: wav().toString('base64') } };
    await ask('mistral.voxtral-mini-3b-2507', { messages: [user([audio])] });
    expect(mock.last.seen.media[0]?.bytes?.equals(wav())).toBe(true);
  });

  test('an object in S3 goes to Nova by reference', () => {
    const profile = new Catalog().profile('bedrock', 'bedrock', NOVA);
    const delivery = { via: 'bucket', uri: 's3://clips/a.3gp' } as const;
    const part = { type: 'media', param: 'p', kind: 'video', mime: 'video/3gpp', delivery, hints: {} } as const;
    expect(profile.delivery.bucket?.kinds).toContain('video');
    expect(new MediaBlocks(profile).encode(part)).toEqual({
      video: { format: 'three_gp', source: { s3Location: { uri: delivery.uri } } },
    });
  });

  test('cache marks become cache points', async () => {
    const cache_control = { type: 'ephemeral', ttl: '1h' };
    const marked = [{ type: 'text', text: 'Long', cache_control }];
    const messages = [{ role: 'system', content: marked }, ...loop(marked)];
    await ask(CLAUDE, { messages, tools: [{ ...tools[0], cache_control }] });
    expect(mock.last.raw.toString().match(/"cachePoint":\{"type":"default","ttl":"1h"/g)).toHaveLength(3);
  });

  test.each([CLAUDE, HAIKU])('signed reasoning survives a tool loop on %s', async (model) => {
    mock.reply({ reasoning: 'Look it up.', toolCalls: [{ name: 'weather', args: { city: 'Oslo' } }] });
    const { message } = await ask(model, { tools, reasoning_effort: 'low' });
    const result = { role: 'tool', tool_call_id: message?.tool_calls?.[0]?.id, content: 'Snow' };
    await ask(model, { tools, reasoning_effort: 'low', messages: [user('Hi'), message, result] });
    expect(mock.last.seen.signatures).toHaveLength(1);
  });
});

describe('replies', () => {
  const start = frame('messageStart', { role: 'assistant' });
  const delta = (value: object) => frame('contentBlockDelta', { contentBlockIndex: 0, delta: value });

  test('cited text is part of the answer', async () => {
    const content = [{ text: 'It says ' }, { citationsContent: { content: [{ text: 'yes' }], citations: [] } }];
    mock.reply({ raw: { body: JSON.stringify({ output: { message: { content } }, stopReason: 'end_turn' }) } });
    expect((await ask(CLAUDE)).message?.content).toBe('It says yes');
  });

  test('a stream passes over citations and keeps the usage that follows its stop', async () => {
    const usage = { inputTokens: 3, cacheReadInputTokens: 4, cacheWriteInputTokens: 5, outputTokens: 6 };
    const ending = [frame('messageStop', { stopReason: 'max_tokens' }), frame('metadata', { usage })];
    replyWithFrames(start, delta({ citation: { title: 'a' } }), delta({ text: 'Yes' }), ...ending);
    const reply = await gateway.openai.chat.completions
      .stream({ ...params(CLAUDE, {}), stream: true, stream_options: { include_usage: true } })
      .finalChatCompletion();
    expect(reply.choices).toMatchObject([{ message: { content: 'Yes' }, finish_reason: 'length' }]);
    expect(reply.usage).toMatchObject({ prompt_tokens: 12, completion_tokens: 6 });
  });

  test.each([
    [[], /ended before/],
    [[frame('messageStop', { stopReason: 'malformed_tool_use' })], /malformed_tool_use/],
    [[frame('throttlingException', { message: 'Slow down' }, 'exception')], /rate limited: Slow down/],
  ])('a stream that breaks ends in an error (%#)', async (ending, error) => {
    replyWithFrames(start, delta({ text: 'Half' }), ...ending);
    await expect(stream(CLAUDE)).rejects.toThrow(error);
  });

  test.each([
    [400, 'ValidationException', 'Input is too long for requested model.', 'context-length', false],
    [400, 'ValidationException', 'The provided model identifier is invalid.', 'no-model', false],
    [400, 'ValidationException', 'The PDF specified was not valid', 'media', false],
    [403, 'AccessDeniedException', 'No.', 'forbidden', false],
    [424, 'ModelErrorException', 'No.', 'server', false],
    [424, 'ModelStreamErrorException', 'No.', 'server', true],
    [429, 'ThrottlingException', 'No.', 'rate-limit', true],
  ])('%i %s: %s', (status, name, message, kind, retryable) => {
    const failure = decodeError(status, { 'x-amzn-errortype': `${name}:http://x/` }, JSON.stringify({ message }));
    expect(failure).toMatchObject({ kind, retryable, message });
  });
});

describe('the event stream', () => {
  const otherHeaders = {
    yes: { type: 'boolean', value: true },
    no: { type: 'boolean', value: false },
    byte: { type: 'byte', value: 7 },
    short: { type: 'short', value: 7 },
    integer: { type: 'integer', value: 7 },
    long: { type: 'long', value: Int64.fromNumber(7) },
    binary: { type: 'binary', value: Uint8Array.of(7, 7) },
    time: { type: 'timestamp', value: new Date(7) },
    uuid: { type: 'uuid', value: '01234567-89ab-cdef-0123-456789abcdef' },
  } as const;
  const anyText = fc.string({ unit: 'grapheme' });
  const frames = fc.array(fc.tuple(anyText, anyText), { minLength: 1, maxLength: 5 });
  const write = (sent: [string, string][]) =>
    Buffer.concat(
      sent.map(([name, body]) =>
        codec.encode({ headers: { ...otherHeaders, name: text(name) }, body: Buffer.from(body) }),
      ),
    );
  function read(bytes: Buffer, cuts: number[] = []) {
    const seen: unknown[] = [];
    const decoder = eventStreamDecoder({ frame: (headers, body) => seen.push([headers.get('name'), body]), end() {} });
    const edges = [0, ...cuts.map((cut) => cut % bytes.length).sort((a, b) => a - b)];
    for (const [index, edge] of edges.entries()) decoder.push(bytes.subarray(edge, edges[index + 1]));
    decoder.end();
    return seen;
  }

  test('what the AWS codec writes is read back, wherever it is cut', () => {
    const property = fc.property(frames, fc.array(fc.nat(), { maxLength: 60, size: 'max' }), (sent, cuts) => {
      const bytes = write(sent);
      expect(read(bytes, cuts)).toEqual(sent);
      expect(read(bytes, [...bytes.keys()])).toEqual(sent);
    });
    fc.assert(property, { seed: 1 });
  });

  test('a flipped bit or a partial frame is a failure', () => {
    const property = fc.property(frames, fc.nat(), fc.nat(7), (sent, place, bit) => {
      const bytes = write(sent);
      expect(() => read(bytes.subarray(0, -1 - (place % 100)))).toThrow(/ended before/);
      const at = place % bytes.length;
      bytes.writeUInt8(bytes.readUInt8(at) ^ (1 << bit), at);
      expect(() => read(bytes)).toThrow(/damaged/);
    });
    fc.assert(property, { seed: 1 });
  });
});

test('words in place of the call that carries a structured answer are not lost', async () => {
  const output = { message: { role: 'assistant', content: [{ text: 'I would rather not.' }] } };
  const body = JSON.stringify({ output, stopReason: 'end_turn', usage: { inputTokens: 1, outputTokens: 1 } });
  mock.reply({ raw: { headers: { 'content-type': 'application/json' }, body } });
  const messages = [{ role: 'user', content: 'Where?' }];
  const reply = await gateway.openai.chat.completions.create({ model: `bedrock/${NOVA}`, messages, response_format });
  expect(mock.last.seen.tools).toHaveLength(1);
  expect(reply.choices[0].message.content).toBe('I would rather not.');
});
