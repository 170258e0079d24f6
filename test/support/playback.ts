import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text as readText } from 'node:stream/consumers';
import Anthropic from '@anthropic-ai/sdk';
import OpenAI from 'openai';
import { afterAll, beforeAll } from 'vitest';
import { startGateway, type TestGateway } from './gateway.js';

export const APIS = ['chat', 'responses', 'messages'] as const;
export type Api = (typeof APIS)[number];
export const PLAYED_TYPES = ['anthropic', 'openai', 'azure', 'xai', 'mistral', 'openai-compatible'] as const;

export interface Played {
  status?: number;
  type: string;
  body: string | Buffer;
}

export const json = (body: object, status = 200): Played => ({
  status,
  type: 'application/json',
  body: JSON.stringify(body),
});

export function events(...frames: (Record<string, unknown> | '[DONE]')[]): Played {
  const write = (frame) =>
    frame === '[DONE]'
      ? 'data: [DONE]\n\n'
      : `${frame.type ? `event: ${frame.type}\n` : ''}data: ${JSON.stringify(frame)}\n\n`;
  return { type: 'text/event-stream', body: frames.map(write).join('') };
}

/** The JSON values of a body, plain or streamed. */
export function framesOf(body: string | Buffer) {
  const text = body.toString();
  if (text.trimStart().startsWith('{')) return [JSON.parse(text)];
  return [...text.matchAll(/^data: ?(\{.*)$/gm)].map(([, data]) => JSON.parse(data));
}

/** The model that takes a request of `readWithSdk` to that API of a provider, from any door. */
export const modelFor = (type: string, api: string) =>
  type === 'anthropic' ? 'anthropic/claude-haiku-4-5' : `${type}/on-${api}`;

/** One gateway, all of whose providers are a server that answers any request with what it was last given to play. */
export function usePlayback() {
  let played = json({});
  const requests: { path: string; body: Record<string, unknown> }[] = [];
  const server = createServer(async (request, response) => {
    requests.push({ path: request.url ?? '', body: JSON.parse(await readText(request)) });
    response.writeHead(played.status ?? 200, { 'content-type': played.type }).end(played.body);
  });
  let gateway: TestGateway;
  const start = async () => {
    const baseUrl = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
    const onResponses = { reasoning: { byDefault: true }, traits: { responses: true, toolsOnResponses: true } };
    return startGateway({
      providers: Object.fromEntries(PLAYED_TYPES.map((type) => [type, { apiKey: 'played-key', baseUrl }])),
      catalog: Object.fromEntries(
        ['openai', 'azure', 'xai', 'openai-compatible'].flatMap((type) => [
          [modelFor(type, 'chat'), { traits: { responses: false } }],
          [modelFor(type, 'responses'), onResponses],
        ]),
      ),
    });
  };
  beforeAll(async () => {
    await once(server.listen(0, '127.0.0.1'), 'listening');
    gateway = await start();
  });
  afterAll(async () => {
    await gateway.close();
    server.closeAllConnections();
    await once(server.close(), 'close');
  });
  return {
    get gateway() {
      return gateway;
    },
    /** Those since the last `play`. */
    requests,
    play(next: Played) {
      played = next;
      requests.length = 0;
    },
    read: (door: Api, model: string, stream: boolean, more = {}) =>
      readWithSdk(door, gateway.url, { model, stream, more }),
  };
}

/** What a vendor's SDK makes of a reply, in terms common to the three APIs. */
export interface Reading {
  text: string;
  reasoning: string;
  calls: { name: string; input: unknown }[];
  ending: string;
  totalTokens?: number;
}

const SCHEMA = { type: 'object', properties: {} } as const;
const HELLO = [{ role: 'user', content: 'Hello' }];
const REQUESTS = {
  chat: { messages: HELLO, tools: [{ type: 'function', function: { name: 'f', parameters: SCHEMA } }] },
  responses: {
    input: HELLO,
    store: false,
    tools: [{ type: 'function', name: 'f', parameters: SCHEMA, strict: false }],
  },
  messages: { messages: HELLO, max_tokens: 2000, tools: [{ name: 'f', input_schema: SCHEMA }] },
};

/** `from` is a gateway's URL, or a reply for the SDK to read directly. `frames` are the reply as it was on the wire. */
export async function readWithSdk(api: Api, from: string | Played, { model = 'm', stream = false, more = {} }) {
  let wire = '';
  const options = {
    apiKey: 'unused',
    maxRetries: 0,
    logLevel: 'off' as const,
    fetch: async (url, init) => {
      const response =
        typeof from === 'string'
          ? await fetch(url, init)
          : new Response(from.body, { headers: { 'content-type': from.type } });
      wire = await response.text();
      return new Response(wire, response);
    },
  };
  const root = typeof from === 'string' ? from : 'http://127.0.0.1';
  const body = { model, ...REQUESTS[api], ...more };
  const read =
    api === 'messages'
      ? readMessages(new Anthropic({ ...options, baseURL: root }), body, stream)
      : (api === 'chat' ? readChat : readResponses)(new OpenAI({ ...options, baseURL: `${root}/v1` }), body, stream);
  const [reply, reading]: [unknown, Reading] = await read;
  return { reply, reading, frames: framesOf(wire) };
}

/** Arguments that were cut off can only be compared as such. */
function inputOf(text: string | undefined) {
  try {
    return JSON.parse(text || '{}') ?? {};
  } catch {
    return 'cut off';
  }
}

/** The stream is folded here: the SDK's helper overwrites fields that it does not know, and throws on some servers. */
async function readChat(client: OpenAI, body, stream: boolean) {
  const frames = [];
  let reply: unknown;
  if (stream) {
    const chunks = await client.chat.completions.create({ ...body, stream, stream_options: { include_usage: true } });
    for await (const chunk of chunks) frames.push(chunk);
  } else {
    reply = await client.chat.completions.create(body);
    frames.push(reply);
  }

  const choices = frames.flatMap((frame) => frame.choices ?? []).filter(({ index }) => !index);
  const messages = choices.map((choice) => (stream ? choice.delta : choice.message) ?? {});
  const textOf = (content) =>
    Array.isArray(content) ? content.map(({ text }) => text ?? '').join('') : (content ?? '');
  const thinkingOf = (content) =>
    Array.isArray(content) ? content.map((chunk) => textOf(chunk.thinking)).join('') : '';
  const calls = [];
  for (const piece of messages.flatMap((message) => message.tool_calls ?? [])) {
    const index = stream ? piece.index : calls.length;
    calls[index] ??= { name: '', text: '' };
    calls[index].name ||= piece.function?.name ?? '';
    calls[index].text += piece.function?.arguments ?? '';
  }
  const isRefusal = messages.some(({ refusal }) => refusal);
  const reason = choices.findLast((choice) => choice.finish_reason)?.finish_reason;
  const usage = frames.map((frame) => frame.usage ?? frame.x_groq?.usage).findLast(Boolean);
  return [
    reply,
    {
      text: messages.map(({ content, refusal }) => textOf(content) + (refusal ?? '')).join(''),
      reasoning: messages.map((one) => one.reasoning_content || one.reasoning || thinkingOf(one.content)).join(''),
      calls: calls.map(({ name, text }) => ({ name, input: inputOf(text) })),
      ending: isRefusal ? 'content_filter' : reason === 'stop' && calls.length > 0 ? 'tool_calls' : reason,
      totalTokens: usage?.total_tokens,
    },
  ];
}

async function readResponses(client: OpenAI, body, stream: boolean) {
  const reply = await (stream ? client.responses.stream(body).finalResponse() : client.responses.create(body));
  const items = (type: string) => reply.output.filter((item) => item.type === type);
  const parts = items('message').flatMap(({ content }) => content);
  const calls = items('function_call').map((call) => ({ name: call.name, input: inputOf(call.arguments) }));
  const cutBy = reply.incomplete_details?.reason;
  const thoughts = (item) => [...(item.summary ?? []), ...(item.content ?? [])].map(({ text }) => text).join('\n\n');
  const isRefusal = cutBy === 'content_filter' || parts.some(({ refusal }) => refusal);
  return [
    reply,
    {
      text: parts.map(({ text, refusal }) => text ?? refusal).join(''),
      reasoning: items('reasoning').map(thoughts).join(''),
      calls,
      ending: isRefusal ? 'content_filter' : cutBy ? 'length' : calls.length > 0 ? 'tool_calls' : 'stop',
      totalTokens: reply.usage?.total_tokens,
    },
  ];
}

const ENDINGS = {
  end_turn: 'stop',
  stop_sequence: 'stop',
  max_tokens: 'length',
  tool_use: 'tool_calls',
  refusal: 'content_filter',
};

async function readMessages(client: Anthropic, body, stream: boolean) {
  const reply = await (stream ? client.messages.stream(body).finalMessage() : client.messages.create(body));
  const blocks = (type: string) => reply.content.filter((block) => block.type === type);
  const { usage } = reply;
  return [
    reply,
    {
      text: blocks('text')
        .map(({ text }) => text)
        .join(''),
      reasoning: blocks('thinking')
        .map(({ thinking }) => thinking)
        .join(''),
      calls: blocks('tool_use').map(({ name, input }) => ({ name, input })),
      ending: ENDINGS[reply.stop_reason] ?? reply.stop_reason,
      totalTokens:
        usage.input_tokens +
        (usage.cache_read_input_tokens ?? 0) +
        (usage.cache_creation_input_tokens ?? 0) +
        usage.output_tokens,
    },
  ];
}
