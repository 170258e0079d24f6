import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type OpenAI from 'openai';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { Catalog } from '../../src/catalog/catalog.js';
import { decodeError } from '../../src/providers/gemini/errors.js';
import { API_KEY, type Mock, startMock } from '../mocks/index.js';
import { dataUrl, jpeg } from '../support/fixtures.js';
import { startGateway, type TestGateway } from '../support/gateway.js';

const tools = [{ type: 'function', function: { name: '1st-look' } }];
const hello = { role: 'user', content: 'Hello' };

describe.each(['gemini', 'vertex'] as const)('%s', (type) => {
  let mock: Mock;
  let gateway: TestGateway;
  beforeAll(async () => {
    mock = await startMock(type);
    const express = { type, baseUrl: mock.settings.baseUrl, apiKey: API_KEY };
    gateway = await startGateway({ providers: { [type]: mock.settings, express } });
  });
  afterAll(() => Promise.all([gateway.close(), mock.close()]));

  const ask = async (fields: object, model = `${type}/gemini-4-hydrogen`) => {
    const body = { model, messages: [hello], ...fields } as OpenAI.ChatCompletionCreateParamsNonStreaming;
    return (await gateway.openai.chat.completions.create(body)).choices[0]?.message as OpenAI.ChatCompletionMessage;
  };

  test.each(new Catalog().models(type, type))('%s takes an ordinary request', async (model) => {
    mock.reply({ text: 'Hi' });
    const sampling = {
      temperature: 0.5,
      seed: 2 ** 40,
      presence_penalty: 1,
      frequency_penalty: 1,
      stop: [...'abcdef'],
    };
    const messages = [{ role: 'system', content: '' }, hello, { role: 'assistant', content: 'Well' }];
    const fields = { ...sampling, user: 'u', tools, messages, reasoning_effort: 'none' };
    expect((await ask(fields, `${type}/${model}`)).content).toBe('Hi');
  });

  test('an API key alone is enough, and safety settings are carried over', async () => {
    const settings = [{ category: 'HARM_CATEGORY_HARASSMENT', threshold: 'BLOCK_NONE' }];
    await ask({ safety_settings: settings }, 'express/gemini-4-neon');
    expect(mock.last.headers['x-goog-api-key']).toBe(API_KEY);
    expect(mock.last.body.safetySettings).toEqual(settings);
  });

  test('a tool loop goes on with its signature, without it, and with that of another model', async () => {
    mock.reply({ toolCalls: [{ name: 'look' }, { name: 'look' }] });
    const turn = await ask({ tools: [{ type: 'function', function: { name: 'look' } }] });
    const calls = turn.tool_calls ?? [];
    const photo = {
      type: 'image_url',
      image_url: { url: dataUrl('image/jpeg', await jpeg({ width: 64, height: 64 })) },
    };
    const contents = [[photo], [{ ...photo, image_url: { ...photo.image_url, detail: 'low' } }]];
    const results = calls.map(({ id }, index) => ({ role: 'tool', tool_call_id: id, content: contents[index] }));
    mock.reply({ text: 'Done' });

    await ask({ messages: [hello, turn, ...results] });
    expect(mock.last.seen.signatures).toHaveLength(1);
    expect(mock.last.seen.media.map((media) => media.inToolResult)).toEqual([true, false]);

    const bare = { ...turn, tool_calls: calls.map((call) => ({ ...call, extra_content: undefined })) };
    await ask({ messages: [hello, bare, ...results] });
    expect(mock.last.raw.toString()).toContain('skip_thought_signature_validator');

    await ask({ messages: [hello, turn, ...results] }, `${type}/gemini-4-neon`);
    expect(mock.last.status).toBe(200);
  });

  test('a generated picture is replayed in the model turn with its own signature', async () => {
    const model = `${type}/gemini-3-pro-image`;
    const inlineData = { mimeType: 'image/jpeg', data: (await jpeg({ width: 64, height: 64 })).toString('base64') };
    const parts = [
      { text: 'Here', thoughtSignature: 'dGV4dA==' },
      { inlineData, thoughtSignature: 'aW1hZ2U=' },
    ];
    const body = JSON.stringify({ candidates: [{ content: { parts }, finishReason: 'STOP' }] });
    mock.reply({ raw: { body } });
    const turn = await ask({}, model);
    const preview = await gateway.post('/v1/explain', { model, messages: [hello, turn, hello] });
    expect(await preview.text()).toMatch(
      /"text":"Here","thoughtSignature":"dGV4dA==".*inlineData.*"thoughtSignature":"aW1hZ2U="/,
    );
  });

  test('a YouTube clip becomes fileData with its metadata', async () => {
    mock.reply({ text: 'A clip' });
    const file = {
      file_id: 'https://youtu.be/dQw4w9WgXcQ',
      detail: 'low',
      video_metadata: { fps: 2, start_offset: '10s' },
    };
    await ask({ messages: [{ role: 'user', content: [{ type: 'file', file }] }] });
    const part = {
      fileData: { fileUri: 'https://www.youtube.com/watch?v=dQw4w9WgXcQ' },
      videoMetadata: { fps: 2, startOffset: '10s' },
      mediaResolution: { level: 'MEDIA_RESOLUTION_LOW' },
    };
    expect(mock.last.body.contents).toMatchObject([{ parts: [part] }]);
  });

  test('const and a described $ref are respelled', async () => {
    const schema = {
      type: 'object',
      properties: { a: { $ref: '#/$defs/a', description: 'A' } },
      $defs: { a: { const: 1 } },
    };
    await ask({ response_format: { type: 'json_schema', json_schema: { name: 'answer', schema } } });
    expect(mock.last.seen.schema).toMatchObject({
      properties: { a: { anyOf: [{ $ref: '#/$defs/a' }] } },
      $defs: { a: { enum: [1] } },
    });
  });

  test.each([
    ['gemini-2.5-flash', 'low', 2048],
    ['gemini-2.5-flash', 'none', 0],
    ['gemini-2.5-flash', 'max', 24_576],
    ['gemini-2.5-flash-lite', 'medium', 8192],
    ['gemini-2.5-pro', 'none', 1024],
    ['gemini-2.5-pro', 'max', 32_768],
  ])('%s with effort %s gets a budget of %i, and its temperature', async (model, effort, thinkingBudget) => {
    await ask({ reasoning_effort: effort, temperature: 0.2 }, `${type}/${model}`);
    expect(mock.last.body.generationConfig).toMatchObject({ temperature: 0.2, thinkingConfig: { thinkingBudget } });
  });

  test("coding agents' tool schemas go whole, in the field that takes JSON Schema", async () => {
    const parameters = {
      $schema: 'https://json-schema.org/draft/2020-12/schema',
      type: 'object',
      properties: {
        url: { type: 'string', format: 'uri' },
        limit: { type: 'integer', exclusiveMinimum: 0 },
        answers: { type: 'object', propertyNames: { type: 'string' }, additionalProperties: {} },
        options: { type: 'object', properties: {} },
      },
      additionalProperties: false,
    };
    await ask({ tools: [{ type: 'function', function: { name: 'Read', parameters } }] });
    expect(mock.last.body.tools).toEqual([
      { functionDeclarations: [{ name: 'Read', parametersJsonSchema: parameters }] },
    ]);
  });

  test('an ending with no answer is an error that names it', async () => {
    mock.reply({ raw: { body: JSON.stringify({ candidates: [{ finishReason: 'NO_IMAGE' }] }) } });
    await expect(ask({}, `${type}/gemini-3-pro-image`)).rejects.toThrow(/502.*NO_IMAGE/);
  });

  test('a repair of the history or of a schema is a warning', async () => {
    const call = { id: 'c1', type: 'function', function: { name: 'look', arguments: '{}' } };
    const response = await gateway.post('/v1/explain', {
      model: `${type}/gemini-4-neon`,
      messages: [hello, { role: 'assistant', tool_calls: [call] }, { role: 'tool', tool_call_id: 'c1', content: 'x' }],
      response_format: { type: 'json_schema', json_schema: { name: 'a', schema: { const: 1 } } },
    });
    expect(JSON.stringify(((await response.json()) as { warnings: unknown }).warnings)).toMatch(/signature.*const/);
  });

  test('a bare JSON error in a stream reaches the caller', async () => {
    mock.reply({ text: 'Half an answer', fault: 'error-mid-stream' });
    const messages = [{ role: 'user' as const, content: 'Hello' }];
    const stream = gateway.openai.chat.completions.stream({ model: `${type}/gemini-4-neon`, messages });
    await expect(stream.finalChatCompletion()).rejects.toThrow(/The model is overloaded/);
  });
});

test.each([
  [403, { message: 'You do not have permission to access the File abc or it may not exist.' }, { kind: 'stale-file' }],
  [400, { details: [{ reason: 'API_KEY_INVALID' }] }, { kind: 'auth' }],
  [429, { details: [{ retryDelay: '34s' }] }, { kind: 'rate-limit', retryAfterMs: 34_000 }],
])('a %i is read from its body', (status, error, failure) => {
  expect(decodeError(status, {}, JSON.stringify([{ error }]))).toMatchObject(failure);
});

test('Vertex reads credentialsFile, keeps the token, and fails cleanly when the file is missing', async () => {
  let exchanges = 0;
  const tokens = createServer((_request, response) => {
    exchanges++;
    response.setHeader('content-type', 'application/json');
    response.end(JSON.stringify({ access_token: API_KEY, expires_in: 3600 }));
  });
  await once(tokens.listen(0, '127.0.0.1'), 'listening');
  const folder = await mkdtemp(join(tmpdir(), 'vertex-'));
  const [credentialsFile, subject] = [join(folder, 'key.json'), join(folder, 'subject')];
  await writeFile(subject, 'subject-token');
  await writeFile(
    credentialsFile,
    JSON.stringify({
      type: 'external_account',
      audience: 'test',
      subject_token_type: 'urn:ietf:params:oauth:token-type:jwt',
      token_url: `http://127.0.0.1:${(tokens.address() as AddressInfo).port}`,
      credential_source: { file: subject },
    }),
  );
  const mock = await startMock('vertex');
  const vertex = { type: 'vertex', baseUrl: mock.settings.baseUrl, project: 'mock-project', credentialsFile };
  const gateway = await startGateway({
    providers: { vertex, lost: { ...vertex, credentialsFile: join(folder, 'none') } },
  });
  onTestFinished(async () => {
    tokens.close();
    await Promise.all([gateway.close(), mock.close(), rm(folder, { recursive: true })]);
  });
  const ask = (name: string) =>
    gateway.post('/v1/chat/completions', { model: `${name}/gemini-4-neon`, messages: [hello] });

  expect([(await ask('vertex')).status, (await ask('vertex')).status, exchanges]).toEqual([200, 200, 1]);
  expect((await ask('lost')).status).toBe(502);
});
