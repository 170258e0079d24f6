import Anthropic from '@anthropic-ai/sdk';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test, vi } from 'vitest';
import { overloaded } from '../../src/core/errors.js';
import { responsesDialect } from '../../src/dialects/responses/dialect.js';
import { Continuations } from '../../src/gateway/conversations/continuations.js';
import { TenantRecords } from '../../src/gateway/conversations/tenant-records.js';
import { MemoryBlobCache } from '../../src/storage/expiring/blob-cache.js';
import { StoredRecords } from '../../src/storage/expiring/record-store.js';
import { type Mock, startMock } from '../mocks/index.js';
import { scratchDirectory } from '../support/cli.js';
import { startGateway, type TestGateway } from '../support/gateway.js';

const CLAUDE = 'anthropic/claude-haiku-4-5';
const GPT = 'openai/gpt-5.5';
const HI = { role: 'user', content: 'Hi' } as const;
const [CHAT, MESSAGES, RESPONSES] = ['/v1/chat/completions', '/v1/messages', '/v1/responses'];
const keyOf = (tenant) => `${tenant}-key-0123456789abcdef`;

let anthropic: Mock;
let openai: Mock;
let first: TestGateway;
let second: TestGateway;
beforeAll(async () => {
  [anthropic, openai] = await Promise.all([startMock('anthropic'), startMock('openai')]);
  const config = {
    keys: ['ada', 'bob'].map((name) => ({ name, tenant: name, key: keyOf(name) })),
    providers: { anthropic: anthropic.settings, other: anthropic.settings, openai: openai.settings },
    models: { any: { targets: [GPT, 'other/claude-haiku-4-5', CLAUDE] } },
    catalog: { [GPT]: { traits: { toolsOnResponses: true } } },
    storage: { dir: scratchDirectory() },
  };
  first = await startGateway(config);
  second = await startGateway(config);
});
beforeEach(() => {
  anthropic.reset();
  openai.reset();
});
afterEach(() => vi.restoreAllMocks());
afterAll(() => Promise.all([first, second, anthropic, openai].map((each) => each.close())));

const BASE = {
  [CHAT]: { model: GPT, messages: [HI] },
  [MESSAGES]: { model: CLAUDE, max_tokens: 16, messages: [HI] },
  [`${MESSAGES}/count_tokens`]: { model: CLAUDE, messages: [HI] },
  '/v1/explain': { model: GPT, messages: [HI] },
  [RESPONSES]: { model: GPT, input: [HI] },
};
async function post(gateway, tenant, path, body = {}) {
  const response = await gateway.post(path, { ...BASE[path], ...body }, { authorization: `Bearer ${keyOf(tenant)}` });
  return { status: response.status, headers: response.headers, text: await response.text() };
}
const reached = (id) => [...anthropic.requests, ...openai.requests].some(({ raw }) => raw.includes(id));
const idIn = (text, prefix) => new RegExp(`"(${prefix}_\\w+)"`).exec(text)[1];

const sse = (frames) => ({
  raw: {
    headers: { 'content-type': 'text/event-stream' },
    body: frames.map((frame) => `data: ${JSON.stringify(frame)}\n\n`).join(''),
  },
});
const plain = (reply) => ({ raw: { headers: { 'content-type': 'application/json' }, body: JSON.stringify(reply) } });
const message = (stream, { content = [], ...ending }) =>
  stream
    ? sse([
        { type: 'message_start', message: { id: 'msg_1', content: [] } },
        ...content.map((block, index) => ({ type: 'content_block_start', index, content_block: block })),
        { type: 'message_delta', delta: { stop_reason: 'end_turn', ...ending } },
        { type: 'message_stop' },
      ])
    : plain({ id: 'msg_1', content, stop_reason: 'end_turn', ...ending });
const response = (stream, item) => {
  const whole = { id: 'resp_1', status: 'completed', output: [item] };
  return stream ? sse([{ type: 'response.completed', response: whole }]) : plain(whole);
};
const madeFile = (id) => ({
  type: 'bash_code_execution_tool_result',
  tool_use_id: 'srvtoolu_1',
  content: { type: 'bash_code_execution_result', content: [{ type: 'bash_code_execution_output', file_id: id }] },
});
const continuing = (id) => ({ thread: { type: 'continue', previous_message_id: id } });
const spoken = (id) => ({ messages: [HI, { role: 'assistant', audio: { id } }, HI] });
const SPEAKING = { model: 'openai/gpt-audio', modalities: ['text', 'audio'], audio: { voice: 'a', format: 'pcm16' } };

/** The door, how a reply comes to give the id, and the requests that name it. */
const KINDS = {
  'a thread': [MESSAGES, { ask: { thread: { type: 'create' } }, prefix: 'msg' }, (id) => [continuing(id)]],
  diagnostics: [
    MESSAGES,
    { ask: { diagnostics: { previous_message_id: null } }, prefix: 'msg' },
    (id) => [{ diagnostics: { previous_message_id: id } }],
  ],
  'a container of a request with no hosted tool': [
    MESSAGES,
    { reply: (stream, id) => message(stream, { container: { id } }) },
    (id) => [{ container: id }, { container: { id } }],
  ],
  'a fallback credit': [
    MESSAGES,
    { reply: (stream, id) => message(stream, { stop_details: { fallback_credit_token: id } }) },
    (id) => [{ fallback_credit_token: id }, { fallback_credit_token: { token: id } }],
  ],
  'a file made by code': [
    MESSAGES,
    { reply: (stream, id) => message(stream, { content: [madeFile(id)] }) },
    (id) => [
      { messages: [HI, { role: 'assistant', content: [madeFile(id)] }, HI] },
      { messages: [{ role: 'user', content: [{ type: 'container_upload', file_id: id }] }] },
    ],
  ],
  speech: [
    CHAT,
    { ask: SPEAKING, reply: () => ({ audio: { bytes: Buffer.alloc(8), transcript: 'Hi' } }), prefix: 'audio' },
    (id) => [spoken(id)],
  ],
  'a response': [RESPONSES, { prefix: 'resp' }, (id) => [{ previous_response_id: id }]],
  "a shell's container": [
    RESPONSES,
    { ask: { store: false }, reply: (stream, id) => response(stream, { environment: { container_id: id } }) },
    (id) => [{ tools: [{ type: 'shell', environment: { type: 'container_reference', container_id: id } }] }],
  ],
  'a request for approval': [
    RESPONSES,
    { ask: { store: false }, reply: (stream, id) => response(stream, { type: 'mcp_approval_request', id }) },
    (id) => [{ input: [{ type: 'mcp_approval_response', approval_request_id: id, approve: true }] }],
  ],
  'a file in a container': [
    RESPONSES,
    {
      reply: (stream, id) =>
        response(stream, { content: [{ annotations: [{ type: 'container_file_citation', file_id: id }] }] }),
    },
    (id) => [
      { tools: [{ type: 'code_interpreter', container: { type: 'auto', file_ids: [id] } }] },
      { prompt: { id: 'pmpt_1', variables: { input: { type: 'input_file', file_id: id } } } },
    ],
  ],
};

describe.each([false, true])('stream: %s', (stream) => {
  test.each(Object.keys(KINDS))('the id of %s works on another replica, for its tenant alone', async (kind) => {
    const [path, { ask, reply, prefix }, uses] = KINDS[kind];
    let id = `given_${crypto.randomUUID()}`;
    if (reply) (path === MESSAGES ? anthropic : openai).reply(reply(stream, id));
    const given = await post(first, 'ada', path, { ...ask, stream });
    expect(given.status).toBe(200);
    if (prefix) id = idIn(given.text, prefix);

    const isHint = kind === 'diagnostics' || kind === 'a fallback credit';
    for (const use of uses(id)) {
      anthropic.reset();
      openai.reset();
      const { status, headers } = await post(second, 'bob', path, use);
      if (isHint)
        expect([status, headers.get('x-modalgate-warnings')]).toEqual([200, expect.stringContaining('dropped')]);
      else expect(status).toBe(kind.includes('file') || kind === 'a thread' ? 404 : 400);
      expect(reached(id)).toBe(false);
      await post(second, 'ada', path, use);
      expect(reached(id)).toBe(true);
    }
  });
});

test.each([
  [`${MESSAGES}/count_tokens`, continuing('foreign')],
  [MESSAGES, continuing(['foreign'])],
  [MESSAGES, { previous_response_id: 'foreign' }],
  ['/v1/explain', spoken('foreign')],
  [CHAT, { previous_response_id: 'foreign' }],
  [CHAT, { extra_body: continuing('foreign') }],
  [CHAT, { tools: [{ type: 'code_interpreter', container: 'foreign' }] }],
  [RESPONSES, { container: 'foreign' }],
])('%s refuses %j', async (path, body) => {
  const { status, text } = await post(first, 'bob', path, body);
  const refusal = 'thread' in body ? 404 : 400;
  expect([status, text]).toEqual([refusal, expect.stringContaining('names nothing that is stored for you')]);
  expect(reached('foreign')).toBe(false);
});

describe('encrypted reasoning', () => {
  const ANSWER = { role: 'assistant', content: 'Hello' };
  const replays = (id) => {
    const input = [HI, { type: 'reasoning', id, summary: [], encrypted_content: 'junk' }, ANSWER, HI];
    const details = [{ type: 'reasoning.encrypted', format: 'openai-responses-v1', id, data: 'junk' }];
    return [
      [RESPONSES, { input }],
      [RESPONSES, { input, store: false }],
      [
        CHAT,
        {
          tools: [{ type: 'function', function: { name: 'f' } }],
          reasoning_effort: 'low',
          messages: [HI, { ...ANSWER, reasoning_details: details }, HI],
        },
      ],
    ];
  };
  const passes = async (tenant, id, [path, body]) => {
    openai.reset();
    await post(second, tenant, path, body);
    expect(openai.requests).not.toEqual([]);
    return reached(id);
  };

  test.each([false, true])("cannot bring another tenant's stored id (stream: %s)", async (stream) => {
    const id = `rs_${crypto.randomUUID()}`;
    openai.reply(response(stream, { type: 'reasoning', id, summary: [] }));
    await post(first, 'ada', RESPONSES, { stream });
    for (const replay of replays(id)) {
      expect([await passes('bob', id, replay), await passes('ada', id, replay)]).toEqual([false, true]);
    }
  });

  test('keeps an id that has no record, which is looked up once', async () => {
    const get = vi.spyOn(StoredRecords.prototype, 'get');
    for (const replay of replays('rs_elsewhere')) expect(await passes('bob', 'rs_elsewhere', replay)).toBe(true);
    expect(get).toHaveBeenCalledTimes(1);
  });

  test('is left out while it cannot be checked', async () => {
    vi.spyOn(StoredRecords.prototype, 'get').mockRejectedValue(overloaded('storage', 'The store is down.'));
    expect(await passes('bob', 'rs_unchecked', replays('rs_unchecked')[1])).toBe(false);
  });
});

const SCHEMA = { type: 'object', properties: { file_id: { type: 'string' } } };
test.each([
  [RESPONSES, { tools: [{ type: 'function', name: 'f', parameters: { type: 'object' }, output_schema: SCHEMA }] }],
  [CHAT, { guided_json: SCHEMA }],
  [CHAT, { structured_outputs: { json: SCHEMA } }],
  [CHAT, { nvext: { grammar: SCHEMA } }],
  [CHAT, { extra_body: { metadata: { file_id: 'report.pdf' } } }],
  [MESSAGES, { metadata: { file_id: '7' } }],
])('%s takes no property or label for a file id: %j', async (path, body) => {
  await post(first, 'bob', path, body);
  expect(reached('file_id')).toBe(true);
});

test('an id that a provider would never get does not stop the request', async () => {
  expect((await post(first, 'bob', CHAT, { ...spoken('foreign'), model: CLAUDE })).status).toBe(200);
  expect(reached('foreign')).toBe(false);
});

test.each([
  [RESPONSES, { tools: [{ type: 'file_search', vector_store_ids: ['operators'] }] }],
  [RESPONSES, { prompt: { id: 'operators' } }],
  [MESSAGES, { container: { skills: [{ type: 'custom', skill_id: 'operators' }] } }],
])('%s passes on what the operator set up: %j', async (path, body) => {
  await post(first, 'bob', path, body);
  expect(reached('operators')).toBe(true);
});

test('a thread goes on where it began, with results whose calls only the provider holds', async () => {
  const client = new Anthropic({ baseURL: first.url, apiKey: keyOf('ada'), maxRetries: 0 });
  const { id } = await client.beta.messages.create({ ...BASE[MESSAGES], thread: { type: 'create' } });
  const result = { type: 'tool_result', tool_use_id: 'toolu_1', content: [{ type: 'text', text: 'Cold.' }] };
  const messages = [{ role: 'user', content: [result] }];
  await post(second, 'ada', MESSAGES, { ...continuing(id), model: 'any', messages });
  expect(anthropic.last.body.messages).toEqual(messages);
  expect(
    (await post(second, 'ada', MESSAGES, { ...continuing(id), model: 'any' })).headers.get('x-modalgate-model'),
  ).toBe(CLAUDE);
});

test('the id of a stream works before the stream has ended', async () => {
  openai.reply({ fault: 'stall-mid-stream' });
  const open = await first.post(
    RESPONSES,
    { ...BASE[RESPONSES], stream: true },
    { authorization: `Bearer ${keyOf('ada')}` },
  );
  const reader = open.body.getReader();
  const id = idIn(Buffer.from((await reader.read()).value).toString(), 'resp');
  await post(second, 'ada', RESPONSES, { previous_response_id: id });
  await reader.cancel();
  expect(reached(id)).toBe(true);
});

describe('when the store fails', () => {
  const outage = () => Promise.reject(overloaded('storage', 'The store is down.'));

  test.each([false, true])('requests that give no id never touch it (stream: %s)', async (stream) => {
    const calls = [vi.spyOn(StoredRecords.prototype, 'set'), vi.spyOn(StoredRecords.prototype, 'get')];
    for (const [path, body] of [
      [CHAT],
      [MESSAGES],
      [RESPONSES, { store: false }],
      [RESPONSES, { store: false, model: CLAUDE }],
    ]) {
      expect((await post(first, 'ada', path, { ...body, stream })).status).toBe(200);
    }
    expect(calls.map(({ mock }) => mock.calls.length)).toEqual([0, 0]);
  });

  test('an owner that cannot be read is a 503', async () => {
    vi.spyOn(StoredRecords.prototype, 'get').mockImplementation(outage);
    expect((await post(first, 'ada', MESSAGES, continuing('msg_1'))).status).toBe(503);
    expect((await post(first, 'ada', RESPONSES, { input: [{ id: 'msg_1' }] })).status).toBe(503);
  });

  test('one failed write is made again', async () => {
    vi.spyOn(StoredRecords.prototype, 'set').mockImplementationOnce(outage);
    const id = idIn((await post(first, 'ada', RESPONSES)).text, 'resp');
    expect((await post(second, 'ada', RESPONSES, { previous_response_id: id })).status).toBe(200);
  });

  test.each([false, true])('no id is given out unrecorded, and one reply is lost (stream: %s)', async (stream) => {
    const set = vi.spyOn(StoredRecords.prototype, 'set').mockImplementation(outage);
    for (let round = 0; round < 3; round++) {
      const { status, text } = await post(first, 'ada', RESPONSES, { stream });
      expect([status, text]).toEqual([503, expect.not.stringContaining('resp_')]);
    }
    expect(openai.requests).toHaveLength(1);
    expect((await post(first, 'ada', MESSAGES, { diagnostics: {} })).status).toBe(200);
    set.mockRestore();
    expect((await post(first, 'ada', RESPONSES, { stream })).status).toBe(200);
  });
});

test('a kept item is counted before it is parsed', async () => {
  const store = new MemoryBlobCache(1e6);
  await new TenantRecords(store, 'ada').keep([['msg_1', { type: 'text', text: 'a'.repeat(100_000) }]]);
  const { request } = responsesDialect.decode({ model: GPT, input: [{ id: 'msg_1' }] }, {});
  const take = (bytes) => {
    if (bytes > 100_000) throw overloaded('memory_budget', 'No room.');
  };
  await expect(new Continuations(store, 'ada', { take, keepUntil() {} }).recall(request)).rejects.toThrow('No room.');
});
