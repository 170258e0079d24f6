import Anthropic from '@anthropic-ai/sdk';
import { BedrockRuntimeClient, ConverseStreamCommand } from '@aws-sdk/client-bedrock-runtime';
import { PDFDocument } from '@cantoo/pdf-lib';
import { GoogleGenAI } from '@google/genai';
import { NodeHttpHandler } from '@smithy/node-http-handler';
import OpenAI from 'openai';
import sharp from 'sharp';
import { afterAll, beforeEach, describe, expect, test, vi } from 'vitest';
import { API_KEY, MOCK_TYPES, type Mock, type MockType, type Script, startMock } from './index.js';

const mocks = Object.fromEntries(
  await Promise.all(MOCK_TYPES.map(async (type) => [type, await startMock(type)])),
) as Record<MockType, Mock>;
beforeEach(() => {
  for (const mock of Object.values(mocks)) mock.reset();
});
afterAll(() => Promise.all(Object.values(mocks).map((mock) => mock.close())));

const picture = async (width: number, height: number) =>
  (
    await sharp({ create: { width, height, channels: 3, background: 'red' } })
      .png()
      .toBuffer()
  ).toString('base64');
async function pdf(pages: number, userPassword?: string) {
  const document = await PDFDocument.create();
  for (let page = 0; page < pages; page++) document.addPage();
  if (userPassword) document.encrypt({ userPassword });
  return document.saveAsBase64();
}
const [png, tiny, wide] = [await picture(32, 32), await picture(16, 16), await picture(2001, 8)];
const [onePage, long, locked] = [await pdf(1), await pdf(101), await pdf(1, 'secret')];

const user = (...content: unknown[]) => ({ role: 'user', content });
const says = (...content: unknown[]) => ({ messages: [user(...content)] });
const hi = { type: 'text', text: 'hi' };
const imageUrl = (data: string) => ({ type: 'image_url', image_url: { url: `data:image/png;base64,${data}` } });
const source = (type: string, media_type: string, data: string) => ({
  type,
  source: { type: 'base64', media_type, data },
});
const named = (name: string) => ({ document: { format: 'pdf', name, source: { bytes: onePage } } });
const tools = [{ type: 'function', function: { name: 'f', parameters: { type: 'object' } } }];
const loop = (id: string) => [
  user(hi),
  { role: 'assistant', tool_calls: [{ id, type: 'function', function: { name: 'f', arguments: '{}' } }] },
  { role: 'tool', tool_call_id: id, content: 'done' },
];
const geminiLoop = (call: object) => [
  { role: 'user', parts: [{ text: 'hi' }] },
  { role: 'model', parts: [{ functionCall: { name: 'f' }, ...call }] },
  { role: 'user', parts: [{ functionResponse: { name: 'f', response: {} } }] },
];
const chat = (model: string) => ({ model, ...says(hi, imageUrl(png)) });
const generate = {
  contents: [{ role: 'user', parts: [{ text: 'hi' }, { inlineData: { mimeType: 'image/png', data: png } }] }],
};

const GOOD: Record<MockType, [path: string, body: object, badKeyStatus: number]> = {
  openai: ['/chat/completions', chat('gpt-6-sol'), 401],
  azure: ['/openai/deployments/mine/chat/completions?api-version=2024-10-21', says(hi, imageUrl(png)), 401],
  'openai-compatible': ['/chat/completions', chat('local'), 401],
  anthropic: [
    '/v1/messages',
    { model: 'claude-opus-5-5', max_tokens: 99, ...says(hi, source('image', 'image/png', png)) },
    401,
  ],
  gemini: ['/v1beta/models/gemini-3.8-flash:generateContent', generate, 400],
  vertex: ['/v1/projects/p/locations/global/publishers/google/models/gemini-4-neon:generateContent', generate, 401],
  bedrock: [
    '/model/us.anthropic.claude-sonnet-5-5/converse',
    says({ text: 'hi' }, { image: { format: 'png', source: { bytes: png } } }),
    403,
  ],
  xai: ['/chat/completions', chat('grok-4.7'), 400],
  mistral: ['/chat/completions', chat('mistral-small-latest'), 401],
  cohere: ['/v2/chat', chat('command-a-plus-05-2026'), 401],
};

function post(type: MockType, changes: object = {}, key = API_KEY, signal?: AbortSignal) {
  const [path, body] = GOOD[type];
  const headers = { authorization: `Bearer ${key}`, 'x-goog-api-key': key, 'anthropic-version': '2026-10-21' };
  return fetch(mocks[type].settings.baseUrl + path, {
    method: 'POST',
    headers,
    signal,
    body: JSON.stringify({ ...body, ...changes }),
  });
}

test.each(MOCK_TYPES)('%s accepts a good request, and only with a known key', async (type) => {
  expect(await (await post(type)).text()).toContain('"ok"');
  expect(mocks[type].last.seen).toMatchObject({ text: 'hi', media: [{ kind: 'image', mime: 'image/png' }] });
  expect((await post(type, {}, 'other')).status).toBe(GOOD[type][2]);
  mocks[type].acceptKey('other');
  expect((await post(type, {}, 'other')).status).toBe(200);
});

const TRAPS: [MockType, string, object, number?][] = [
  ['openai', 'Unknown parameter', { top_k: 1 }],
  ['openai', 'Function tools with reasoning_effort', { tools }],
  ['openai', 'max_completion_tokens', { max_tokens: 9 }],
  ['openai', 'string too long', { messages: loop('x'.repeat(41)) }],
  ['openai', 'must be followed by tool messages', { messages: loop('x').slice(0, 2) }],
  ['openai', "role 'user'", { messages: [{ role: 'system', content: [imageUrl(png)] }] }],
  ['azure', 'Too many images', says(...Array(51).fill(imageUrl(png)))],
  ['openai', 'not supported for gpt-5.4', { model: 'gpt-5.4', tools, reasoning_effort: 'low' }],
  ['openai', 'not supported for gpt-5.5', { model: 'gpt-5.5', tools, reasoning_effort: 'low' }],
  ['openai', 'only supported in v1/responses', { model: 'gpt-5-pro' }, 404],
  ['openai', 'only supported in v1/responses', { model: 'gpt-5.3-codex' }, 404],
  ['openai', 'maximum length 64', { user: 'u'.repeat(65) }],
  [
    'anthropic',
    'is_error',
    says({ type: 'tool_result', tool_use_id: 'a', is_error: true, content: [source('image', 'image/png', png)] }),
  ],
  ['openai-compatible', 'part type', says({ type: 'file', file: { file_id: 'f' } })],
  ['anthropic', 'Extra inputs', { temperature: 1 }],
  ['anthropic', 'non-whitespace', says({ type: 'text', text: ' ' })],
  ['anthropic', 'prefill', { messages: [user(hi), { role: 'assistant', content: 'So' }] }],
  ['anthropic', 'not supported for this model', { tool_choice: { type: 'any' } }],
  ['anthropic', 'does not match', says(source('image', 'image/jpeg', png))],
  ['anthropic', '2000 pixels', says(...Array(21).fill(source('image', 'image/png', wide)))],
  ['anthropic', '100 PDF pages', { model: 'claude-haiku-4-5', ...says(source('document', 'application/pdf', long)) }],
  ['anthropic', 'password', says(source('document', 'application/pdf', locked))],
  ['anthropic', 'Recursive', { output_config: { format: { type: 'json_schema', schema: { items: { $ref: '#' } } } } }],
  ['gemini', 'Unknown name', { generationConfig: { responseSchema: { additionalProperties: false } } }],
  ['gemini', 'missing a thought_signature', { contents: geminiLoop({}) }],
  ['gemini', 'Corrupted', { contents: geminiLoop({ thoughtSignature: 'AAAA' }) }],
  ['gemini', 'Penalty', { generationConfig: { presencePenalty: 1 } }],
  [
    'vertex',
    'Unknown name',
    {
      contents: geminiLoop({
        functionCall: { id: 'a', name: 'f' },
        thoughtSignature: 'skip_thought_signature_validator',
      }),
    },
  ],
  ['vertex', 'mimeType', { contents: [{ parts: [{ fileData: { fileUri: 'gs://bucket/a' } }] }] }],
  ['bedrock', 'alternate', { messages: [user({ text: 'a' }), user({ text: 'b' })] }],
  ['bedrock', 'file name', says({ text: 'hi' }, named('a.pdf'))],
  ['bedrock', 'duplicate', says({ text: 'hi' }, named('a'), named('a'))],
  ['bedrock', 'text block', says(named('a'))],
  ['bedrock', '5 documents', says({ text: 'hi' }, ...[...'abcdef'].map(named))],
  ['xai', 'too small', says(imageUrl(tiny))],
  ['xai', 'presencePenalty', { presence_penalty: 0 }],
  ['mistral', 'extra_forbidden', { seed: 1 }, 422],
  ['mistral', 'length of 9', { messages: loop('call_1') }],
  ['mistral', "after role 'tool'", { model: 'mistral-large-2411', messages: [...loop('abcdefghi'), user(hi)] }],
  ['cohere', '0.99', { p: 1 }, 422],
  ['cohere', 'image content', { model: 'command-a-03-2025' }],
];

test.each(TRAPS.map(([type, words, changes, status = 400]) => ({ type, words, changes, status })))(
  '$type refuses with $words',
  async ({ type, words, changes, status }) => {
    const response = await post(type, changes);
    expect(await response.text()).toContain(words);
    expect(response.status).toBe(status);
  },
);

describe("the vendors' SDKs read the streams", () => {
  const script = { reasoning: 'Let me see', text: 'Hello there', toolCalls: [{ name: 'f', args: { city: 'Oslo' } }] };
  const json = '{"city":"Oslo"}';
  const openai = (type: MockType) => new OpenAI({ baseURL: mocks[type].settings.baseUrl, apiKey: API_KEY });

  test('Chat Completions', async () => {
    mocks.openai.reply(script);
    const stream = openai('openai').chat.completions.stream({
      model: 'gpt-4o',
      messages: [{ role: 'user', content: 'hi' }],
    });
    expect(await stream.finalMessage()).toMatchObject({
      content: script.text,
      tool_calls: [{ function: { arguments: json } }],
    });
  });

  test.each([
    ['openai', 'gpt-6-astra'],
    ['xai', 'grok-4.7'],
  ] as const)('Responses on %s', async (type, model) => {
    mocks[type].reply(script);
    const { output } = await openai(type).responses.stream({ model, input: 'hi' }).finalResponse();
    expect(output).toMatchObject([{ type: 'reasoning' }, { content: [{ text: script.text }] }, { arguments: json }]);
  });

  test('Anthropic, whose signature holds only for the same conversation', async () => {
    mocks.anthropic.reply({ ...script, toolCalls: [] });
    const client = new Anthropic({ baseURL: mocks.anthropic.url, apiKey: API_KEY });
    const { content } = await client.messages
      .stream({ model: 'claude-opus-5-5', max_tokens: 99, messages: [{ role: 'user', content: 'hi' }] })
      .finalMessage();
    const replay = (first: object) =>
      post('anthropic', { messages: [user(first), { role: 'assistant', content }, user(hi)] });
    expect((await replay({ ...hi, cache_control: { type: 'ephemeral' } })).status).toBe(200);
    expect(mocks.anthropic.last.seen.signatures).toHaveLength(1);
    expect(await (await replay({ ...hi, text: 'changed' })).text()).toContain('bound to a different conversation');
  });

  test('Gemini, whose signature can be replayed', async () => {
    mocks.gemini.reply(script);
    const client = new GoogleGenAI({ apiKey: API_KEY, httpOptions: { baseUrl: mocks.gemini.url } });
    const parts = [];
    for await (const chunk of await client.models.generateContentStream({ model: 'gemini-3.8-flash', contents: 'hi' }))
      parts.push(...(chunk.candidates?.[0]?.content?.parts ?? []));
    expect(parts.map((part) => part.text).join('')).toBe(script.text);
    await post('gemini', { contents: geminiLoop(parts.find((part) => part.functionCall) ?? {}) });
    expect(mocks.gemini.last).toMatchObject({ status: 200, seen: { signatures: [expect.any(String)] } });
  });

  test('Bedrock, which checks the request signature', async () => {
    mocks.bedrock.reply(script);
    const { region, accessKeyId = '', secretAccessKey = '' } = mocks.bedrock.settings;
    const send = (secretAccessKey: string) =>
      new BedrockRuntimeClient({
        region,
        endpoint: mocks.bedrock.url,
        credentials: { accessKeyId, secretAccessKey },
        requestHandler: new NodeHttpHandler(),
      }).send(
        new ConverseStreamCommand({
          modelId: 'amazon.nova-pro-v1:0',
          messages: [{ role: 'user', content: [{ text: 'hi' }] }],
        }),
      );
    let text = '';
    for await (const { contentBlockDelta: event } of (await send(secretAccessKey)).stream ?? [])
      text += event?.delta?.text ?? event?.delta?.toolUse?.input ?? '';
    expect(text).toBe(script.text + json);
    await expect(send('wrong')).rejects.toMatchObject({ name: 'AccessDeniedException' });
  });
});

test('Azure takes 50 images on the Responses API too', async () => {
  const client = new OpenAI({ baseURL: `${mocks.azure.url}/openai/v1`, apiKey: API_KEY });
  const content = Array(51).fill({ type: 'input_image', image_url: `data:image/png;base64,${png}` });
  await expect(client.responses.create({ model: 'gpt-5.5', input: [{ role: 'user', content }] })).rejects.toThrow(
    'Max is 50',
  );
});

test('OpenAI refuses a previous response that it does not hold', async () => {
  const client = new OpenAI({ baseURL: mocks.openai.settings.baseUrl, apiKey: API_KEY });
  const { id } = await client.responses.create({ model: 'gpt-4o', input: 'hi' });
  await client.responses.delete(id);
  await expect(
    client.responses.create({ model: 'gpt-4o', input: 'hi', previous_response_id: id }),
  ).rejects.toMatchObject({ status: 400, code: 'previous_response_not_found' });
});

test("Anthropic holds the thread of the SDK's tool runner", async () => {
  mocks.anthropic.reply({ reasoning: 'Hm', toolCalls: [{ name: 'f' }] });
  const client = new Anthropic({ baseURL: mocks.anthropic.url, apiKey: API_KEY });
  const tool = { name: 'f', input_schema: { type: 'object' }, parse: (input) => input, run: () => 'done' };
  await client.beta.messages.toolRunner({
    model: 'claude-opus-5-5',
    max_tokens: 99,
    system: 'Be brief',
    tools: [tool],
    messages: [{ role: 'user', content: 'hi' }],
  });
  const { body, seen } = mocks.anthropic.last;
  expect(body).toMatchObject({ thread: { type: 'continue' }, messages: [{ content: [{ type: 'tool_result' }] }] });
  expect(seen).toMatchObject({ system: 'Be brief', tools: ['f'], text: 'hi\ndone', signatures: [expect.any(String)] });
  expect(await (await post('anthropic', body)).text()).toContain('thread_already_continued');
  expect(await (await post('anthropic', { ...body, system: 'Again' })).text()).toContain('cannot be set');
  const unknown = await post('anthropic', { thread: { type: 'continue', previous_message_id: 'msg_0' } });
  expect(await unknown.json()).toMatchObject({ error: { details: { error_code: 'thread_not_found' } } });
});

describe('faults', () => {
  const read = async () => (await post('cohere', { stream: true })).text();

  test.each(['reset', 'reset-mid-stream'] as const)('%s breaks the connection', async (fault) => {
    mocks.cohere.reply({ fault });
    await expect(read()).rejects.toThrow();
  });

  test.each<[Script, RegExp]>([
    [{}, /COMPLETE.*\[DONE\]\s+$/s],
    [{ fault: 'truncate' }, /"content-end","index":0}\s+$/],
    [{ fault: 'error-mid-stream' }, /"ERROR"/],
    [{ error: { status: 429, message: 'slow down' } }, /"message":"slow down"/],
    [{ raw: { body: 'abcdef', cutAt: [1, 4] } }, /^abcdef$/],
  ])('%j shapes the reply', async (script, expected) => {
    mocks.cohere.reply(script);
    expect(await read()).toMatch(expected);
  });

  test('a client that leaves a stalled stream is noticed', async () => {
    mocks.cohere.reply({ fault: 'stall-mid-stream' });
    const leaving = new AbortController();
    await post('cohere', { stream: true }, API_KEY, leaving.signal);
    leaving.abort();
    await vi.waitFor(() => expect(mocks.cohere.last.closedEarly).toBe(true));
  });
});
