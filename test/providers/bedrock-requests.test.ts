import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { Catalog } from '../../src/catalog/catalog.js';
import { Warnings } from '../../src/core/warnings.js';
import { citableDocuments } from '../../src/providers/bedrock/citable-documents.js';
import { encode } from '../../src/providers/bedrock/encode.js';
import { API_KEY, type Mock, startMock } from '../mocks/index.js';
import { pdf, png } from '../support/fixtures.js';
import { startGateway, type TestGateway } from '../support/gateway.js';
import { docx } from '../support/office-fixtures.js';

const CLAUDE = 'us.anthropic.claude-sonnet-5-5';
const SONNET_4_6 = 'us.anthropic.claude-sonnet-4-6';
const HAIKU = 'us.anthropic.claude-haiku-4-5-20251001-v1:0';
const OPUS_4_1 = 'us.anthropic.claude-opus-4-1-20250805-v1:0';
const NOVA = 'us.amazon.nova-2-lite-v1:0';
const LLAMA = 'us.meta.llama3-3-70b-instruct-v1:0';
const GPT = 'us.openai.gpt-6.1-sol';
const KIMI = 'us.moonshotai.kimi-k3';
const MISTRAL = 'mistral.mistral-large-3-675b-instruct';
const MODELS = [...new Catalog().models('bedrock', 'bedrock'), OPUS_4_1];

let mock: Mock;
let gateway: TestGateway;
beforeAll(async () => {
  mock = await startMock('bedrock');
  gateway = await startGateway({ providers: { bedrock: mock.settings } });
});
afterEach(() => mock.reset());
afterAll(() => Promise.all([gateway.close(), mock.close()]));

const user = (...content) => ({ role: 'user', content });
const assistant = (...content) => ({ role: 'assistant', content });
const text = (value: string) => ({ type: 'text', text: value });
const marked = (block: object) => ({ ...block, cache_control: { type: 'ephemeral' } });
const file = (type: string, media_type: string, bytes: Uint8Array) => ({
  type,
  source: { type: 'base64', media_type, data: Buffer.from(bytes).toString('base64') },
});
const WORD_TYPES =
  '<Types><Override PartName="/word/document.xml" ContentType="application/vnd.openxmlformats-officedocument.wordprocessingml.document.main+xml"/></Types>';
const PDF = file('document', 'application/pdf', await pdf());
const DOCX = file(
  'document',
  'application/octet-stream',
  await docx(['Minutes'], { '[Content_Types].xml': WORD_TYPES }),
);
const PICTURE = file('image', 'image/png', await png());
const schema = { type: 'object', properties: { city: { type: 'string' } }, required: ['city'] };
const tools = [{ name: 'read', input_schema: schema }];
const call = { type: 'tool_use', id: 'toolu_1', name: 'read', input: { city: 'Oslo' } };
const result = (...content) => ({ type: 'tool_result', tool_use_id: call.id, content });
const loop = (...last) => ({ tools, messages: [user(text('Read it.')), assistant(call), user(...last)] });

/** The request has to be taken the first time, with no mend. */
async function send(path: string, model: string, fields: object, headers = {}) {
  const before = mock.requests.length;
  const response = await gateway.post(
    path,
    { model: `bedrock/${model}`, messages: [user(text('Hi'))], ...fields },
    headers,
  );
  const answer = await response.text();
  expect(
    mock.requests.slice(before).map(({ rejection }) => rejection),
    answer,
  ).toEqual([undefined]);
  expect(response.status, answer).toBe(200);
  const sent = mock.last.body;
  return {
    answer,
    sent,
    extra: sent.additionalModelRequestFields,
    layout: sent.messages.map(({ content }) => content.flatMap(Object.keys).join(' ')),
    warnings: response.headers.get('x-modalgate-warnings') ?? '',
  };
}
const message = (model: string, fields: object, headers = {}) =>
  send('/v1/messages', model, { max_tokens: 4000, ...fields }, headers);
const chat = (model: string, fields: object) => send('/v1/chat/completions', model, fields);

describe('where blocks stand', () => {
  test.each([
    ['a PDF inside a result', loop(result(PDF))],
    ['a .docx inside a result', loop(result(DOCX))],
    ['a PDF beside a result', loop(result(text('Done')), text('And this?'), PDF)],
    ['a .docx beside a result', loop(result(text('Done')), text('And this?'), DOCX)],
  ])('%s gets a turn of its own on Claude', async (_, fields) => {
    const { layout, warnings } = await message(CLAUDE, fields);
    expect(layout).toEqual(['text', 'toolUse', 'toolResult', 'text', 'text document']);
    expect(warnings).toContain('messages changed');
  });

  test("a result's PDF keeps the citations that show Claude its pages, and thinking after it replays", async () => {
    mock.reply({ reasoning: 'A report.', text: 'Read.' });
    const { messages } = loop(marked(result(PDF)));
    const { answer, sent } = await message(CLAUDE, { tools, messages });
    expect(sent.messages.at(-1).content.at(-1).document.citations).toEqual({ enabled: true });
    const later = [...loop(result(PDF)).messages, assistant(...JSON.parse(answer).content), user(marked(text('More')))];
    await message(CLAUDE, { tools, messages: later });
    expect(mock.last.seen.signatures).toHaveLength(1);
  });

  test('Nova takes a document beside a result', async () => {
    expect((await message(NOVA, loop(result(PDF)))).layout.at(-1)).toBe('toolResult text document');
  });

  test('a picture leaves a failed result', async () => {
    const { layout } = await message(CLAUDE, loop({ ...result(text('Crashed'), PICTURE), is_error: true }));
    expect(layout.at(-1)).toBe('toolResult text image');
  });

  const cache_control = { type: 'ephemeral' };
  test.each([
    [CLAUDE, { messages: [user(text('See'), DOCX, marked(DOCX))] }, ['text cachePoint document document']],
    [CLAUDE, { messages: [user(text('See'), DOCX)], cache_control }, ['text cachePoint document']],
    [CLAUDE, { messages: [user(marked(text('See')), marked(DOCX))] }, ['text cachePoint document']],
    [CLAUDE, { messages: [user(marked(DOCX), text('Well?'))] }, ['document text cachePoint']],
    [NOVA, loop(marked(result(text('Done')))), ['text cachePoint', 'toolUse', 'toolResult']],
    [NOVA, { ...loop(result(text('Done'))), cache_control }, ['text cachePoint', 'toolUse', 'toolResult']],
  ])('a cache point moves to where %s takes it (%#)', async (model, fields, expected) => {
    const { layout, warnings } = await message(model, fields);
    expect(layout).toEqual(expected);
    expect(warnings).toContain('cache_control changed');
  });

  test('a cache point stays after a PDF, and after a result for Claude', async () => {
    const fields = loop(marked(result(text('Done'))));
    fields.messages[0] = user(text('See'), marked(PDF));
    const { layout, warnings } = await message(CLAUDE, fields);
    expect([layout, warnings]).toEqual([['text document cachePoint', 'toolUse', 'toolResult cachePoint'], '']);
  });

  const replayed = (...content) => ({
    tools,
    messages: [user(text('Hi')), assistant(...content), user(result(text('Done')))],
  });
  test.each([
    ['text after a call', CLAUDE, replayed(call, text('Wait.'))],
    ['text beside a call', LLAMA, replayed(text('Wait.'), call)],
    ['unsigned reasoning', NOVA, replayed({ type: 'thinking', thinking: 'Hm.', signature: '' }, call)],
    ['a failed result', GPT, loop({ ...result(text('No')), is_error: true })],
    ['a document alone', CLAUDE, { messages: [user(PDF)] }],
  ])('the repair of %s is a warning', async (_, model, fields) => {
    expect((await message(model, fields)).warnings).toMatch(/^messages/);
  });
});

describe('what each model takes', () => {
  test.each(MODELS)('%s: stops, a closing assistant turn, a forced call, a schema and any effort', async (model) => {
    await message(model, { stop_sequences: [' ', 'END'], temperature: 0.2 });
    await message(model, { messages: [user(text('A colour?')), assistant(text('It is'))] });
    await message(model, { tools, tool_choice: { type: 'any' } });
    const response_format = { type: 'json_schema', json_schema: { name: 'place', schema } };
    for (const reasoning_effort of ['none', 'minimal', 'high', 'max']) {
      await chat(model, { reasoning_effort, max_tokens: 3000, response_format });
    }
  });

  test('Llama gets a plain call behind a stream with tools', async () => {
    mock.reply({ toolCalls: [{ name: 'read', args: { city: 'Oslo' } }] });
    const { answer } = await message(LLAMA, { tools, stream: true });
    expect(mock.last.path).toMatch(/converse$/);
    expect(answer).toMatch(/input_json_delta.*Oslo/s);
  });

  test.each([GPT, KIMI, MISTRAL, 'deepseek.v3.2', 'qwen.qwen3-vl-235b-a22b'])('%s enforces a schema', async (model) => {
    const { sent, warnings } = await message(model, { output_config: { format: { type: 'json_schema', schema } } });
    expect(sent.outputConfig.textFormat.structure.jsonSchema.name).toBe('answer');
    expect([mock.last.seen.schema, warnings]).toMatchObject([schema, '']);
  });

  test.each([
    [undefined, 'high', undefined, ''],
    [500, 'medium', 500, 'reasoning_effort changed'],
    [65_535, 'high', undefined, 'max_tokens dropped'],
  ])('Nova 2 at high effort with max_tokens %s', async (max_tokens, effort, maxTokens, warning) => {
    const { warnings } = await chat(NOVA, { reasoning_effort: 'high', max_tokens });
    expect(mock.last.seen).toMatchObject({ effort, maxTokens });
    expect(warnings.split(':')[0]).toContain(warning);
  });

  test.each([
    [GPT, { inferenceConfig: { stopSequences: ['END'] } }, "doesn't support the stopSequences field"],
    [NOVA, { inferenceConfig: { stopSequences: [' '] } }, 'is blank'],
    [KIMI, { inferenceConfig: { temperature: 0.2 } }, "doesn't support the temperature field"],
    [MISTRAL, { messages: [user({ text: 'Hi' }), assistant({ text: 'It is' })] }, 'add_generation_prompt'],
    [NOVA, { outputConfig: {} }, "doesn't support the outputConfig field"],
    [CLAUDE, { messages: [user({ cachePoint: { type: 'default' } })] }, 'nothing available to cache'],
  ])('the mock of %s refuses as Bedrock does (%#)', async (model, fields, words) => {
    const response = await fetch(`${mock.url}/model/${model}/converse`, {
      method: 'POST',
      headers: { authorization: `Bearer ${API_KEY}`, 'content-type': 'application/json' },
      body: JSON.stringify({ messages: [user({ text: 'Hi' })], ...fields }),
    });
    expect([response.status, (await response.json()).message]).toEqual([400, expect.stringContaining(words)]);
  });
});

describe('the Messages door to Claude', () => {
  const budget = { type: 'enabled', budget_tokens: 2000 };
  test.each([
    [SONNET_4_6, { output_config: { effort: 'low' } }],
    [SONNET_4_6, { thinking: budget }],
    [CLAUDE, { thinking: { type: 'adaptive' } }],
    [CLAUDE, { thinking: { type: 'adaptive', display: 'omitted' }, output_config: { effort: 'xhigh' } }],
    [HAIKU, { thinking: budget }],
  ])('%s gets %j as it is', async (model, fields) => {
    const { extra, warnings } = await message(model, fields);
    expect([extra, warnings]).toEqual([fields, '']);
  });

  test('a forced call switches a thinking budget off', async () => {
    const { extra, warnings } = await message(HAIKU, { thinking: budget, tools, tool_choice: { type: 'any' } });
    expect([extra, warnings]).toEqual([undefined, expect.stringContaining('reasoning_effort dropped')]);
  });

  test('interleaved thinking keeps its beta', async () => {
    const beta = 'interleaved-thinking-2025-05-14';
    const { extra } = await message(HAIKU, { thinking: budget }, { 'anthropic-beta': `other-2026-01-01,${beta}` });
    expect(extra.anthropic_beta).toEqual([beta]);
  });

  test('Opus 4.1 gets a thinking budget and a temperature, and no outputConfig', async () => {
    const output_config = { format: { type: 'json_schema', schema } };
    const { sent } = await message(OPUS_4_1, { temperature: 0.2, output_config });
    expect([sent.inferenceConfig.temperature, sent.outputConfig]).toEqual([0.2, undefined]);
    expect((await chat(OPUS_4_1, { reasoning_effort: 'low' })).extra).toEqual({
      thinking: { ...budget, budget_tokens: 2048 },
    });
  });

  test.each([
    [['END', 'HALT'], { stop_sequence: 'HALT' }],
    [['HALT'], undefined],
  ])('a stop at one of %j comes back as itself', async (stop_sequences, additionalModelResponseFields) => {
    const output = { message: { content: [{ text: 'One' }] } };
    mock.reply({
      raw: { body: JSON.stringify({ output, stopReason: 'stop_sequence', additionalModelResponseFields }) },
    });
    const { answer, sent } = await message(CLAUDE, { stop_sequences });
    expect(sent.additionalModelResponseFieldPaths).toContain('/stop_sequence');
    expect(JSON.parse(answer)).toMatchObject({ stop_reason: 'stop_sequence', stop_sequence: 'HALT' });
  });

  test("a PDF's citations reach the caller", async () => {
    const location = { documentPage: { documentIndex: 0, start: 1, end: 2 } };
    const citations = [{ location, sourceContent: [{ text: 'Page 1' }] }];
    const output = { message: { content: [{ citationsContent: { content: [{ text: 'One page' }], citations } }] } };
    mock.reply({ raw: { body: JSON.stringify({ output, stopReason: 'end_turn' }) } });
    const { answer } = await message(CLAUDE, { messages: [user({ ...PDF, citations: { enabled: true } })] });
    expect(JSON.parse(answer).content).toMatchObject([
      { text: 'One page', citations: [{ type: 'page_location', cited_text: 'Page 1', start_page_number: 1 }] },
    ]);
  });

  test('text documents that ask for citations go as documents, as many as Converse takes', () => {
    const source = { type: 'text', media_type: 'text/plain', data: 'Snow fell.' };
    const value = { type: 'document', source, title: 'Notes', context: 'Diary', citations: { enabled: true } };
    const parts = Array.from({ length: 6 }, () => ({ ...text('<document>'), block: { param: 'p', value } }));
    const request = { dialect: 'messages', messages: [{ role: 'user', parts }], tools: [], sampling: {} };
    const warnings = new Warnings();
    const { body } = encode({ request, warnings, profile: new Catalog().profile('bedrock', 'bedrock', CLAUDE) });
    const document = { format: 'txt', source: { text: 'Snow fell.' }, context: 'Diary', citations: { enabled: true } };
    expect(body.messages[0].content).toEqual([
      ...[1, 2, 3, 4, 5].map((number) => ({ document: { ...document, name: `Notes (${number})` } })),
      { text: '<document>' },
    ]);
    expect(warnings.list).toMatchObject([{ param: 'citations', action: 'dropped' }]);
  });

  test('a PDF that has left its tool result is still cited, so nothing is reported as dropped', () => {
    const value = { type: 'document_start', citations: { enabled: true } };
    const delivery = { via: 'bucket', uri: 's3://reports/a.pdf' };
    const messages = [
      { role: 'tool', callId: 'c', parts: [{ ...text('<document>'), block: { param: 'p', value } }] },
      { role: 'user', parts: [{ type: 'media', param: 'p', kind: 'document', mime: 'application/pdf', delivery }] },
    ];
    const call = { warnings: new Warnings(), profile: new Catalog().profile('bedrock', 'bedrock', CLAUDE) };
    citableDocuments(messages, call);
    expect(call.warnings.list).toEqual([]);
  });
});
