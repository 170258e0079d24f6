import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { Agent, OpenAIResponsesModel, run, setTracingDisabled, tool } from '@openai/agents';
import OpenAI, { toFile } from 'openai';
import sharp from 'sharp';
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { GatewayError, overloaded } from '../../src/core/errors.js';
import { KeptResponses } from '../../src/gateway/conversations/kept-responses.js';
import { MemoryBudget } from '../../src/http/admission/memory-budget.js';
import { MemoryBlobCache } from '../../src/storage/expiring/blob-cache.js';
import { StoredRecords } from '../../src/storage/expiring/record-store.js';
import { MOCK_TYPES } from '../mocks/index.js';
import { scratchDirectory } from '../support/cli.js';
import { startGateway } from '../support/gateway.js';
import { modelsThat, useProviders } from '../support/providers.js';

const [GPT, CLAUDE, GEMINI] = ['openai/gpt-5.5', 'anthropic/claude-sonnet-5-5', 'gemini/gemini-3.8-flash'];
const tools = [{ type: 'function', name: 'weather', parameters: { type: 'object', properties: {} } }];
const keyOf = (name) => `${name}-0123456789abcdef0123456789`;
const keys = ['ada', 'bob'].map((name) => ({ name, key: keyOf(name) }));
let dir: string;
const providers = useProviders(() => {
  dir = scratchDirectory();
  return { keys, storage: { dir } };
});
const { mockOf } = providers;
const replica = (config = {}) =>
  startGateway({
    keys,
    storage: { dir },
    providers: Object.fromEntries(MOCK_TYPES.map((type) => [type, mockOf(type).settings])),
    ...config,
  });
let second: Awaited<ReturnType<typeof replica>>;
beforeAll(async () => {
  second = await replica();
});
afterAll(() => second.close());
afterEach(() => vi.restoreAllMocks());

const clientOf = ({ url } = providers.gateway, tenant = 'ada') =>
  new OpenAI({ baseURL: `${url}/v1`, apiKey: keyOf(tenant), maxRetries: 0 });
const at = (gateway?, tenant?) => clientOf(gateway, tenant).responses;
const after = ({ id }, model, input = 'And?', more = {}) => ({ model, input, previous_response_id: id, ...more });
const failureOf = (call) =>
  call.then(
    () => undefined,
    ({ status, error }) => ({ status, ...error }),
  );
const answersTo = ({ output }) =>
  output.flatMap(({ type, call_id }) =>
    type === 'function_call' ? { type: 'function_call_output', call_id, output: 'Cold.' } : [],
  );
async function ask(body, gateway?) {
  const reply = await at(gateway).create(body);
  if (!body.stream) return reply;
  const responses = [];
  for await (const { response } of reply) if (response) responses.push(response);
  if (body.model === CLAUDE) expect(responses[0].previous_response_id).toBe(body.previous_response_id ?? null);
  return responses.at(-1);
}
async function startOwn(config) {
  const gateway = await replica(config);
  onTestFinished(() => gateway.close());
  return gateway;
}

describe.each([false, true])('stream: %s', (stream) => {
  test.each(modelsThat('tools'))('%s runs a tool loop over two replicas', async (model) => {
    const mock = mockOf(model);
    mock.reply({ reasoning: 'Hm.', toolCalls: [{ name: 'weather' }] });
    const first = await ask({ model, stream, tools, input: 'Oslo?' });
    const next = await ask(after(first, model, answersTo(first), { stream, tools }), second);
    expect(mock.last.seen).toMatchObject({
      text: expect.stringContaining('Oslo?'),
      toolCalls: [{ name: 'weather' }],
      toolResults: [{ text: expect.stringContaining('Cold.') }],
    });
    const isHeld = /^(openai|azure|xai)\//.test(model);
    expect(mock.last.body.previous_response_id).toBe(isHeld ? first.id : undefined);
    if (!isHeld) expect(next.previous_response_id).toBe(first.id);
    if (!isHeld && modelsThat('signatures').includes(model)) expect(mock.last.seen.signatures).not.toEqual([]);
    expect(await at().retrieve(next.id)).toMatchObject(next);
  });

  test('a chain moves between providers, in the middle of a tool loop too', async () => {
    mockOf(GPT).reply({ reasoning: 'Hm.', toolCalls: [{ name: 'weather' }] });
    let last = await ask({ model: GPT, stream, tools, input: 'Oslo?', instructions: 'Be brief.' });
    const said = ['Oslo?', 'Cold.'];
    for (const [turn, model] of [CLAUDE, GPT, GPT, GEMINI, 'xai/grok-4.7', 'azure/gpt-5.5', CLAUDE].entries()) {
      mockOf(model).reply({ reasoning: 'Hm.', text: `Answer ${turn}` });
      if (turn > 0) said.push(`Question ${turn}`);
      const previous = last;
      last = await ask(after(last, model, turn > 0 ? said.at(-1) : answersTo(last), { stream, tools }));
      const { seen, body } = mockOf(model).last;
      expect(seen.text.match(/Oslo\?|Cold\.|(Question|Answer) \d/g)).toEqual(said);
      expect(seen.system).toBe('');
      expect(body.previous_response_id).toBe(turn === 2 ? previous.id : undefined);
      if (turn !== 2) expect(last.previous_response_id).toBe(previous.id);
      said.push(`Answer ${turn}`);
    }
  });

  test('a response that cannot be kept does not end as a success', async () => {
    const { set } = StoredRecords.prototype;
    vi.spyOn(StoredRecords.prototype, 'set').mockImplementation(function (tenant, key, ...rest) {
      return key.startsWith('turn-')
        ? Promise.reject(overloaded('storage', 'Down.'))
        : set.call(this, tenant, key, ...rest);
    });
    await expect(ask({ model: CLAUDE, stream, input: 'Hi' })).rejects.toThrow('Down.');
  });
});

test('files stay in the chain, and earlier turns are sent as the same bytes', async () => {
  const noise = () =>
    sharp(randomBytes(3 * 200 * 200), { raw: { width: 200, height: 200, channels: 3 } })
      .png()
      .toBuffer();
  const [inline, stored] = [await noise(), await noise()];
  const file = await clientOf().files.create({ file: await toFile(stored, 'a.png'), purpose: 'vision' });
  const content = [
    { type: 'input_text', text: 'Blåbær?' },
    { type: 'input_image', image_url: `data:image/png;base64,${inline.toString('base64')}` },
    { type: 'input_image', file_id: file.id },
  ];
  const first = await ask({ model: CLAUDE, input: [{ role: 'user', content }] });
  await ask(after(await ask(after(first, CLAUDE), second), CLAUDE));
  const sent = mockOf(CLAUDE).requests.map(({ body }) => JSON.stringify(body.messages).slice(0, -1));
  expect([sent[1].startsWith(sent[0]), sent[2].startsWith(sent[1])]).toEqual([true, true]);
  expect(mockOf(CLAUDE).last.seen.media.map(({ bytes }, index) => bytes.equals([inline, stored][index]))).toEqual([
    true,
    true,
  ]);
  expect((await at().inputItems.list(first.id)).data).toMatchObject([{ type: 'message', content }]);
});

test.each([GPT, CLAUDE])(
  "on %s, another tenant's id and one under store: false are as good as unknown",
  async (model) => {
    const [kept, unkept] = [await ask({ model, input: 'Hi' }), await ask({ model, input: 'Hi', store: false })];
    const failures = (id, tenant) => {
      const api = at(second, tenant);
      const next = after({ id }, model);
      return Promise.all(
        [api.retrieve(id), api.inputItems.list(id), api.delete(id), api.create(next), api.inputTokens.count(next)].map(
          failureOf,
        ),
      );
    };
    const unknown = await failures('resp_unknown', 'ada');
    expect(unknown.map(({ status }) => status)).toEqual([404, 404, 404, 400, 400]);
    expect(await failures(kept.id, 'bob')).toEqual(unknown);
    expect(await failures(unkept.id, 'ada')).toEqual(unknown);
    expect(mockOf(model).requests).toHaveLength(2);
    expect((await at().retrieve(kept.id)).id).toBe(kept.id);
  },
);

test('a deletion holds on every replica, and a chain through it says which link is gone', async () => {
  const first = await ask({ model: CLAUDE, input: 'Hi' });
  const next = await ask(after(first, CLAUDE));
  await at().retrieve(first.id);
  await at(second).delete(first.id);
  expect(await failureOf(at().retrieve(first.id))).toMatchObject({ status: 404 });
  expect(await failureOf(ask(after(next, CLAUDE)))).toMatchObject({
    status: 400,
    message: expect.stringContaining(`"${first.id}", which has expired or was deleted`),
  });
});

test.each([GPT, 'azure/gpt-5.5', 'xai/grok-4.7'])('a deletion reaches %s, and can be tried again', async (model) => {
  const { id } = await ask({ model, input: 'Hi' });
  mockOf(model).reply({ error: { status: 500 } });
  expect(await failureOf(at().delete(id))).toMatchObject({ status: 502 });
  await at().retrieve(id);
  await at().delete(id);
  expect(mockOf(model).last).toMatchObject({ method: 'DELETE', path: expect.stringContaining(`/responses/${id}`) });
  expect(await failureOf(at().delete(id))).toMatchObject({ status: 404 });
  expect(await failureOf(ask(after({ id }, model)))).toMatchObject({ status: 400 });
});

test("a caller's provider key goes with a deletion only where it made the response", async () => {
  const own = { headers: { 'x-modalgate-provider-key': 'own-key' } };
  mockOf(GPT).acceptKey('own-key');
  const [shared, keyed] = [await ask({ model: GPT, input: 'Hi' }), await at().create({ model: GPT, input: 'Hi' }, own)];
  await at().delete(shared.id, own);
  expect(mockOf(GPT).last.headers.authorization).not.toContain('own-key');
  expect(await failureOf(at().delete(keyed.id))).toMatchObject({ status: 400 });
  await at().delete(keyed.id, own);
  expect(mockOf(GPT).last.headers.authorization).toContain('own-key');
});

test.each([
  [{}, 86_400],
  [{ responseTtlSeconds: 600 }, 600],
])('with %j a response lasts %i seconds', async (storage, seconds) => {
  const gateway = await startOwn({ storage: { dir, ...storage } });
  const { id } = await ask({ model: CLAUDE, input: 'Hi' }, gateway);
  const now = Date.now();
  vi.spyOn(Date, 'now').mockReturnValue(now + (seconds - 120) * 1000);
  await at(gateway).retrieve(id);
  vi.spyOn(Date, 'now').mockReturnValue(now + (seconds + 1) * 1000);
  expect(await failureOf(ask(after({ id }, CLAUDE), gateway))).toMatchObject({
    status: 400,
    message: expect.stringContaining('expired'),
  });
});

test.each([{ responseTtlSeconds: 0 }, { quotaBytes: 50_000 }])(
  'with %j a long request is not kept',
  async (storage) => {
    const gateway = await startOwn({ storage: { dir: scratchDirectory(), ...storage } });
    const first = await ask({ model: CLAUDE, input: 'word '.repeat(20_000) }, gateway);
    expect(await failureOf(ask(after(first, CLAUDE), gateway))).toMatchObject({ status: 400 });
  },
);

test('a chain stores each turn once, and may grow as large as a request', async () => {
  const own = scratchDirectory();
  const gateway = await startOwn({ storage: { dir: own }, server: { maxBodyBytes: 450_000 } });
  const input = 'word '.repeat(20_000);
  let last = await ask({ model: CLAUDE, input }, gateway);
  for (let turn = 1; turn < 5; turn++) last = await ask(after(last, CLAUDE, input), gateway);
  const files = readdirSync(own, { recursive: true }).map((name) => statSync(join(own, name)));
  expect(files.reduce((sum, file) => sum + (file.isFile() ? file.size : 0), 0)).toBeLessThan(550_000);
  expect(await failureOf(ask(after(last, CLAUDE), gateway))).toMatchObject({
    status: 413,
    param: 'previous_response_id',
  });
});

test("a chain is counted against the request's memory", async () => {
  const first = await ask({ model: CLAUDE, input: 'word '.repeat(400_000) });
  vi.spyOn(MemoryBudget.prototype, 'checkSize').mockImplementation((bytes) => {
    if (bytes > 1_000_000) throw new GatewayError('request_too_large', 'No room.');
  });
  await ask({ model: CLAUDE, input: 'And?' });
  expect(await failureOf(ask(after(first, CLAUDE)))).toMatchObject({ status: 413 });
  expect(await failureOf(at().inputItems.list(first.id))).toMatchObject({ status: 413 });
});

test('a long chain is read in order, each turn once, up to its limit', async () => {
  const store = new MemoryBlobCache(1e8);
  const kept = new KeptResponses({ store, ttlMs: 600_000, maxChainBytes: 1e8 }, 'ada', { take() {}, keepUntil() {} });
  let earlier = [];
  for (let turn = 0; turn <= 1000; turn++) {
    await kept.keep(`r${turn}`, [turn], {}, { earlier });
    earlier = [`r${turn}`, ...earlier].slice(0, 16);
  }
  const get = vi.spyOn(store, 'get');
  const { turns } = await kept.chain('r999');
  expect(turns.map(({ input }) => JSON.parse(String(input))[0])).toEqual([...Array(1000).keys()]);
  expect(get).toHaveBeenCalledTimes(1000);
  await expect(kept.chain('r1000')).rejects.toThrow('1000 responses');
});

test('input items are paged, latest first', async () => {
  const { id } = await ask({ model: CLAUDE, input: [...'abc'].map((content) => ({ role: 'user', content })) });
  const texts = async (order?) => {
    let text = '';
    for await (const { content } of at().inputItems.list(id, { limit: 2, order })) text += content[0].text;
    return text;
  };
  expect([await texts(), await texts('asc')]).toEqual(['cba', 'abc']);
});

test.each([GPT, 'mistral/mistral-medium-latest'])('a count on %s includes the earlier turns', async (model) => {
  const first = await ask({ model, input: 'word '.repeat(2000) });
  expect((await at().inputTokens.count({ model, input: 'And?' })).input_tokens).toBeLessThan(100);
  expect((await at().inputTokens.count(after(first, model))).input_tokens).toBeGreaterThan(1500);
});

test('@openai/agents runs a tool loop that goes on from an earlier response', async () => {
  setTracingDisabled(true);
  const first = await ask({ model: CLAUDE, input: 'Oslo?' });
  const parameters = { type: 'object', properties: {}, required: [], additionalProperties: false };
  const weather = tool({ name: 'weather', description: 'The weather.', parameters, execute: () => 'Cold.' });
  const agent = new Agent({ name: 'a', model: new OpenAIResponsesModel(clientOf(), CLAUDE), tools: [weather] });
  mockOf(CLAUDE).reply({ reasoning: 'Hm.', toolCalls: [{ name: 'weather' }] });
  const { finalOutput } = await run(agent, 'Today?', { previousResponseId: first.id });
  expect([finalOutput, mockOf(CLAUDE).last.seen.text]).toEqual(['ok', 'Oslo?\nok\nToday?\nCold.']);
});

test('a file given by URL stays in the chain', async () => {
  const site = createServer((_, response) => response.setHeader('connection', 'close').end('The word is fjord.'));
  await once(site.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => new Promise((resolve) => site.close(resolve)));
  const gateway = await startOwn({ media: { fetch: { allowHosts: ['127.0.0.1'] } } });
  const content = [{ type: 'input_file', file_url: `http://127.0.0.1:${site.address().port}/a.txt` }];
  const first = await ask({ model: CLAUDE, input: [{ role: 'user', content }] }, gateway);
  await ask(after(first, 'mistral/mistral-medium-latest'), gateway);
  expect(mockOf('mistral').last.seen.text).toContain('fjord');
});
