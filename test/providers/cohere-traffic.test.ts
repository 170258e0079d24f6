import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { Reply } from '../../src/core/reply.js';
import { decodeReply } from '../../src/providers/cohere/decode.js';
import { decodeError } from '../../src/providers/cohere/errors.js';
import { decodeStream } from '../../src/providers/cohere/stream.js';
import { chatDoor } from '../behaviour/chat-door.js';
import type { Turn } from '../behaviour/door.js';
import { messagesDoor } from '../behaviour/messages-door.js';
import { responsesDoor } from '../behaviour/responses-door.js';
import { QUESTION } from '../behaviour/scene.js';
import { API_KEY, type Mock, startMock } from '../mocks/index.js';
import { startGateway, type TestGateway } from '../support/gateway.js';
import { hasShared } from '../support/optional.js';
import { type RecordedExchange, recordedTraffic } from '../support/traffic.js';

const DOORS = [chatDoor, responsesDoor, messagesDoor];
const FINISHES: Record<string, string> = { COMPLETE: 'stop', STOP_SEQUENCE: 'stop', TOOL_CALL: 'tool_calls' };

interface Message {
  role?: string;
  tool_plan?: string;
  tool_call_id?: string;
  content?: { text?: string; thinking?: string }[];
  tool_calls?: { id?: string; function: { name?: string; arguments: string } }[];
  citations?: { text: string; sources: unknown[] }[];
}

/** Reads a recording without the gateway's code: a stream is taken for a series of partial messages. */
function read({ body, stream }: RecordedExchange) {
  const events = stream ? [...body.toString().matchAll(/^data: (\{.*)$/gm)].map(([, data]) => JSON.parse(data)) : [];
  const pieces = stream ? events.flatMap(({ delta }) => delta ?? []) : [JSON.parse(body.toString())];
  const messages: Message[] = pieces.flatMap(({ message }) => message ?? []);
  const blocks = messages.flatMap(({ content }) => content ?? []);
  const calls: { id: string; name?: string; json: string }[] = [];
  for (const { id, function: called } of messages.flatMap((message) => message.tool_calls ?? [])) {
    if (id) calls.push({ id, name: called.name, json: '' });
    calls[calls.length - 1].json += called.arguments;
  }
  return {
    text: blocks.map(({ text }) => text).join(''),
    reasoning: [...messages.map((message) => message.tool_plan), ...blocks.map(({ thinking }) => thinking)].join(''),
    calls: calls.map(({ json, ...call }) => ({ ...call, args: JSON.parse(json || '{}') ?? {} })),
    cited: messages.flatMap(({ citations }) => citations ?? []).flatMap(({ text, sources }) => sources.map(() => text)),
    finish: FINISHES[pieces.at(-1).finish_reason],
    usage: pieces.at(-1).usage,
  };
}

describe.skipIf(!hasShared)('real traffic of Cohere', () => {
  const traffic = recordedTraffic('cohere');
  const replies = traffic.filter(({ status }) => status === 200);
  let mock: Mock;
  let gateway: TestGateway;
  beforeAll(async () => {
    mock = await startMock('cohere');
    gateway = await startGateway({ providers: { cohere: mock.settings } });
  });
  afterAll(() => Promise.all([gateway.close(), mock.close()]));

  const play = ({ status, body, type }: RecordedExchange) =>
    mock.replyAlways({ raw: { status, body, headers: { 'content-type': type } } });
  const postToMock = ({ request }: RecordedExchange) =>
    fetch(`${mock.url}/v2/chat`, {
      method: 'POST',
      headers: { authorization: `Bearer ${API_KEY}` },
      body: JSON.stringify(request).replaceAll('<MASSIVE_TEXT>', 'word '.repeat(25_000)),
    });

  test.each(replies)('reads rightly: $source', async (exchange) => {
    const { usage, cited, ...expected } = read(exchange);
    const { model, stream, body } = exchange;
    play(exchange);
    for (const door of DOORS) {
      const result = await door.send(gateway, { model: `cohere/${model}`, turns: [QUESTION] }, { stream });
      expect(result).toMatchObject(expected);
      const { input_tokens: input, output_tokens: output } = usage.tokens;
      expect(result.usage).toMatchObject({ input, output, cached: usage.cached_tokens ?? 0 });
    }

    const reply = new Reply();
    if (stream) decodeStream((event) => reply.add(event)).push(body);
    else decodeReply(JSON.parse(body.toString()), (event) => reply.add(event));
    expect(reply.citations.map(({ span }) => expected.text.slice(span?.start, span?.end))).toEqual(cited);
    const { input_tokens: input, output_tokens: output } = usage.billed_units;
    expect(reply.usage.billing).toEqual({ passes: [{ input, output }] });
  });

  const loops = replies.flatMap((second, index) =>
    (second.request.messages as Message[]).at(-1)?.role === 'tool'
      ? { first: replies[index - 1], second, source: second.source }
      : [],
  );

  test.each(loops)('sends the next turn of a loop as the client did: $source', async ({ first, second }) => {
    const outline = ({ messages }: Record<string, unknown>) => {
      const all = messages as Message[];
      return all.slice(all.findLastIndex(({ role }) => role === 'assistant')).map((message) => ({
        role: message.role,
        answers: message.tool_call_id,
        calls: message.tool_calls?.map(({ id, function: called }) => [id, called.name, JSON.parse(called.arguments)]),
      }));
    };
    play(first);
    for (const door of DOORS) {
      const ask = { model: `cohere/${first.model}`, turns: [QUESTION] };
      const result = await door.send(gateway, ask, { stream: first.stream });
      const answers = result.calls.map(({ id }): Turn => ({ role: 'tool', id, text: 'Done' }));
      const turns: Turn[] = [QUESTION, { role: 'replay', result, fields: 'all' }, ...answers];
      await door.send(gateway, { ...ask, turns }, { stream: first.stream });
      expect(outline(mock.last.body)).toEqual(outline(second.request));
    }
  });

  test.each(replies)('the mock takes the request of $source', async (exchange) => {
    mock.reset();
    await (await postToMock(exchange)).arrayBuffer();
    expect([mock.last.status, mock.last.rejection]).toEqual([200, undefined]);
  });

  test('the one error is an overflow with its figures, and the mock gives it too', async () => {
    const [exchange, ...others] = traffic.filter(({ status }) => status !== 200);
    expect(others).toEqual([]);
    const text = exchange.body.toString();
    expect(decodeError(400, {}, text).overflow).toEqual({ tokens: 313_836, limit: 288_000 });
    play(exchange);
    const ask = { model: `cohere/${exchange.model}`, turns: [QUESTION] };
    const error = await chatDoor.send(gateway, ask, { stream: false }).catch(chatDoor.failureOf);
    expect(error).toMatchObject({ status: 400, code: 'context_length_exceeded' });

    await (await postToMock(exchange)).arrayBuffer();
    expect(mock.last.rejection?.replace(/by \d+/, '')).toBe(JSON.parse(text).message.replace(/by \d+/, ''));
  });
});
