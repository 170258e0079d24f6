import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { type Content, type GenerateContentResponse, GoogleGenAI } from '@google/genai';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { Catalog } from '../../src/catalog/catalog.js';
import { Reply } from '../../src/core/reply.js';
import { decodeReply } from '../../src/providers/gemini/decode.js';
import { decodeError } from '../../src/providers/gemini/errors.js';
import { decodeStream } from '../../src/providers/gemini/stream.js';
import { chatDoor } from '../behaviour/chat-door.js';
import type { Turn } from '../behaviour/door.js';
import { messagesDoor } from '../behaviour/messages-door.js';
import { responsesDoor } from '../behaviour/responses-door.js';
import { QUESTION } from '../behaviour/scene.js';
import { signature } from '../mocks/gemini/reply.js';
import { canonical } from '../mocks/gemini/shape.js';
import { API_KEY, type Mock, startMock } from '../mocks/index.js';
import { startGateway, type TestGateway } from '../support/gateway.js';
import { hasShared } from '../support/optional.js';
import { type RecordedExchange, recordedTraffic } from '../support/traffic.js';

const DOORS = [chatDoor, responsesDoor, messagesDoor];
const FINISHES: Record<string, string> = { STOP: 'stop', MAX_TOKENS: 'length', MODEL_ARMOR: 'content_filter' };
const ERRORS: [RegExp, object, object][] = [
  [/is not found/, { kind: 'no-model' }, { status: 404, code: 'model_not_found' }],
  [/API key not valid/, { kind: 'auth' }, { status: 502, code: 'upstream_error' }],
  [/current quota/, { kind: 'rate-limit', retryAfterMs: 48_000 }, { status: 429, code: 'rate_limit_exceeded' }],
  [
    /input token count/,
    { kind: 'context-length', overflow: { tokens: 1_250_074, limit: 1_048_576 } },
    { status: 400, code: 'context_length_exceeded' },
  ],
];

const contentsOf = (request: unknown) => (canonical(request) as { contents: Content[] }).contents;

describe.skipIf(!hasShared).each(['gemini', 'vertex'] as const)('real traffic of %s', (type) => {
  // Two recordings are of Google's OpenAI-compatible endpoint, which this provider does not call.
  const traffic = recordedTraffic(type).filter(({ api }) => api === 'generateContent');
  const replies = traffic.filter(({ status }) => status === 200);
  const errors = traffic.filter(({ status }) => status !== 200);

  let playing: RecordedExchange;
  let sent: unknown;
  const server = createServer(async (request, response) => {
    sent = await json(request);
    response.writeHead(playing.status, { 'content-type': playing.type }).end(playing.body);
  });
  let sdk: GoogleGenAI;
  let gateway: TestGateway;
  let mock: Mock;
  beforeAll(async () => {
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const baseUrl = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
    sdk = new GoogleGenAI({ apiKey: API_KEY, vertexai: type === 'vertex', httpOptions: { baseUrl } });
    gateway = await startGateway({ providers: { [type]: { baseUrl, apiKey: API_KEY } } });
    mock = await startMock(type);
  });
  afterAll(async () => {
    await Promise.all([gateway.close(), mock.close()]);
    server.close().closeAllConnections();
  });

  async function readWithSdk({ model, stream }: RecordedExchange) {
    const frames: GenerateContentResponse[] = [];
    const ask = { model, contents: 'Hello' };
    if (stream) for await (const frame of await sdk.models.generateContentStream(ask)) frames.push(frame);
    else frames.push(await sdk.models.generateContent(ask));
    const candidates = frames.flatMap((frame) => frame.candidates ?? []);
    const parts = candidates.flatMap((candidate) => candidate.content?.parts ?? []);
    return { frames, candidates, parts };
  }

  test.each(replies)('reads as through the SDK: $source', async (exchange) => {
    playing = exchange;
    const { frames, candidates, parts } = await readWithSdk(exchange);
    const textOf = (isThought: boolean) =>
      parts.map(({ text = '', thought = false }) => (thought === isThought ? text : '')).join('');
    const calls = parts.flatMap(({ functionCall: call }) => (call ? { name: call.name, args: call.args } : []));
    const usage = frames.at(-1)?.usageMetadata ?? {};
    const reason = candidates.at(-1)?.finishReason ?? frames[0]?.promptFeedback?.blockReason;
    const model = `${type}/${exchange.model}`;

    for (const door of DOORS) {
      const result = await door.send(gateway, { model, turns: [QUESTION] }, { stream: exchange.stream });
      expect(result).toMatchObject({ text: textOf(false), reasoning: textOf(true), calls });
      expect(result.finish).toBe(calls.length > 0 ? 'tool_calls' : FINISHES[String(reason)]);
      expect(result.usage.input + result.usage.output).toBe(usage.totalTokenCount ?? 0);
      expect(result.usage.output).toBe((usage.candidatesTokenCount ?? 0) + (usage.thoughtsTokenCount ?? 0));
      expect(result.usage.cached).toBe(usage.cachedContentTokenCount ?? 0);
    }

    const reply = new Reply();
    const profile = new Catalog().profile(type, type, exchange.model);
    if (exchange.stream) {
      const decoder = decodeStream((event) => reply.add(event), profile);
      decoder.push(exchange.body);
      decoder.end();
    } else {
      decodeReply(JSON.parse(exchange.body.toString()), (event) => reply.add(event), profile);
    }
    const grounding = candidates.flatMap((candidate) => candidate.groundingMetadata ?? []);
    const chunks = grounding.flatMap(({ groundingChunks = [] }) => groundingChunks);
    const supported = grounding
      .flatMap(({ groundingSupports = [] }) => groundingSupports)
      .flatMap(({ segment, groundingChunkIndices = [] }) =>
        groundingChunkIndices.map((index) => [segment?.text, chunks[index]?.web?.uri]),
      );
    const cited = reply.citations.flatMap(({ span, url }) =>
      span ? [[textOf(false).slice(span.start, span.end), url]] : [],
    );
    expect(cited).toEqual(supported);
  });

  /** The calls whose client answered the function calls of the reply before. */
  const loops = replies.flatMap((second, index) => {
    const first = replies[index - 1];
    const isNext = first && first.source.split('#')[0] === second.source.split('#')[0];
    const answers = contentsOf(second.request).at(-1)?.parts?.[0]?.functionResponse;
    return isNext && answers && first.body.includes('functionCall') ? { first, second, source: second.source } : [];
  });

  test('there are replies, errors and tool loops to replay', () => {
    expect(Math.min(replies.length, errors.length, loops.length)).toBeGreaterThan(0);
  });

  test.each(loops)('sends the next turn of a loop as the client did: $source', async ({ first, second }) => {
    playing = first;
    const given = (await readWithSdk(first)).parts.filter((part) => part.functionCall);
    const outline = (request: unknown) => {
      const [calls, results] = contentsOf(request).slice(-2);
      return {
        roles: [calls?.role, results?.role],
        calls: calls?.parts?.flatMap(({ functionCall: call }) => (call ? [[call.name, call.args]] : [])),
        results: results?.parts?.flatMap(({ functionResponse }) => functionResponse?.name ?? []),
      };
    };
    for (const door of DOORS) {
      const ask = { model: `${type}/${first.model}`, turns: [QUESTION] };
      const result = await door.send(gateway, ask, { stream: first.stream });
      const answers = result.calls.map(({ id }): Turn => ({ role: 'tool', id, text: 'Done' }));
      const turns: Turn[] = [QUESTION, { role: 'replay', result, fields: 'all' }, ...answers];
      await door.send(gateway, { ...ask, turns }, { stream: first.stream });
      expect(outline(sent)).toEqual(outline(second.request));
      const replayed = contentsOf(sent)[1]?.parts?.filter((part) => part.functionCall) ?? [];
      for (const [at, { thoughtSignature }] of given.entries()) {
        if (thoughtSignature) expect(replayed[at]?.thoughtSignature).toBe(thoughtSignature);
      }
    }
  });

  test.each(errors)('maps the error of $source', async (exchange) => {
    playing = exchange;
    const text = exchange.body.toString();
    const [, failure, expected] = ERRORS.find(([words]) => words.test(text)) ?? [];
    expect(decodeError(exchange.status, {}, text)).toMatchObject(failure as object);
    const ask = { model: `${type}/${exchange.model}`, turns: [QUESTION] };
    const error = await chatDoor.send(gateway, ask, { stream: exchange.stream }).catch(chatDoor.failureOf);
    expect(error).toMatchObject(expected as object);
  });

  /** The mock knows only its own signatures, and the recordings leave out the text of an oversized prompt. */
  function postToMock({ model, stream, request }: RecordedExchange, key = API_KEY) {
    const body = JSON.stringify(request, (name, value) => {
      if (/^thought_?signature$/i.test(name)) return signature('recorded', model);
      return value === '<MASSIVE_TEXT>' ? 'word '.repeat(100_000) : value;
    });
    const models = type === 'vertex' ? 'v1beta1/publishers/google/models' : 'v1beta/models';
    const verb = stream ? 'streamGenerateContent?alt=sse' : 'generateContent';
    return fetch(`${mock.url}/${models}/${model}:${verb}`, {
      method: 'POST',
      headers: { 'x-goog-api-key': key },
      body,
    });
  }

  test.each(replies)('the mock takes the request of $source', async (exchange) => {
    await (await postToMock(exchange)).arrayBuffer();
    expect([mock.last.status, mock.last.rejection]).toEqual([200, undefined]);
  });

  // A quota is no property of the request.
  test.each(errors.filter(({ status }) => status !== 429))('the mock refuses that of $source', async (exchange) => {
    const { message, status } = JSON.parse(exchange.body.toString()).error;
    const response = await postToMock(exchange, /API key/.test(message) ? 'wrong' : API_KEY);
    const { error } = (await response.json()) as { error: { status: string; message: string } };
    expect([response.status, error.status]).toEqual([exchange.status, status]);
    expect(message.replace(/\d+/g, '')).toContain(error.message.replace(/\d+/g, ''));
  });
});
