import { EventStreamCodec } from '@smithy/eventstream-codec';
import { describe, expect, test } from 'vitest';
import { Reply } from '../../src/core/reply.js';
import { decodeReply } from '../../src/providers/bedrock/decode.js';
import { decodeError, decodeS3Error } from '../../src/providers/bedrock/errors.js';
import { decodeStream } from '../../src/providers/bedrock/stream.js';

const codec = new EventStreamCodec(
  (bytes) => Buffer.from(bytes).toString(),
  (text) => Buffer.from(text),
);
const frame = (name: string, payload: object) =>
  codec.encode({
    headers: { ':message-type': { type: 'string', value: 'event' }, ':event-type': { type: 'string', value: name } },
    body: Buffer.from(JSON.stringify(payload)),
  });
const context = { sealFormat: 'anthropic', titles: new Map([['Resume (1)', 'Résumé.pdf']]), stop: ['A', 'B'] };

function plain(content, fields = {}) {
  const reply = new Reply();
  decodeReply({ output: { message: { content } }, stopReason: 'end_turn', ...fields }, context, (e) => reply.add(e));
  return reply;
}

function streamed(content, fields = {}) {
  const { usage, serviceTier, ...ending } = { stopReason: 'end_turn', ...fields };
  const frames = content.flatMap(({ text, citationsContent: cited, toolUse, toolResult }, contentBlockIndex) => {
    const deltas = [
      ...(cited?.citations ?? []).map((citation) => ({ citation })),
      ...(cited?.content ?? (text ? [{ text }] : [])),
      ...(toolUse ? [{ toolUse: { input: JSON.stringify(toolUse.input) } }] : []),
      ...(toolResult ? [{ toolResult: toolResult.content }] : []),
    ];
    return [
      ...(toolUse || toolResult
        ? [frame('contentBlockStart', { contentBlockIndex, start: { toolUse, toolResult } })]
        : []),
      ...deltas.map((delta) => frame('contentBlockDelta', { contentBlockIndex, delta })),
      frame('contentBlockStop', { contentBlockIndex }),
    ];
  });
  const reply = new Reply();
  const decoder = decodeStream(context, (event) => reply.add(event));
  const end = [frame('messageStop', ending), frame('metadata', { usage, serviceTier })];
  decoder.push(Buffer.concat([frame('messageStart', {}), ...frames, ...end]));
  decoder.end();
  return reply;
}

describe.each([
  ['a plain reply', plain],
  ['a stream', streamed],
])('%s', (_, read) => {
  test("Claude's citations cover their own text, and name the caller's file", () => {
    const page = { documentPage: { documentIndex: 0, start: 1, end: 2 } };
    const characters = { documentChar: { documentIndex: 1, start: 4, end: 9 } };
    const citations = [
      { title: 'Resume (1)', sourceContent: [{ text: 'Born ' }, { text: 'in Oslo' }], location: page },
      { title: 'Other', location: characters },
    ];
    const reply = read([
      { text: '🙂 ' },
      { citationsContent: { content: [{ text: 'Oslo' }], citations } },
      { text: '.' },
    ]);
    expect(reply.textOf('text')).toBe('🙂 Oslo.');
    const span = { start: 3, end: 7 };
    expect(reply.citations).toEqual([
      { title: 'Résumé.pdf', quote: 'Born in Oslo', document: { index: 0, unit: 'page', start: 1, end: 2 }, span },
      { title: 'Other', document: { index: 1, unit: 'char', start: 4, end: 9 }, span },
    ]);
  });

  test("Nova's search is billed and cited, and is no call", () => {
    const source = (url) => ({
      citationsContent: { citations: [{ location: { web: { url, domain: 'a.example' } } }] },
    });
    const reply = read([
      { toolUse: { toolUseId: 's', name: 'nova_grounding', type: 'server_tool_use', input: { query: 'snow' } } },
      { toolResult: { toolUseId: 's', content: [{ text: '[HIDDEN]' }] } },
      { text: 'It snows' },
      source('https://a.example/1'),
      source('https://a.example/2'),
      { toolUse: { toolUseId: 'c', name: 'save', type: 'tool_use', input: { a: 1 } } },
    ]);
    expect(reply.textOf('text')).toBe('It snows');
    expect(reply.calls).toMatchObject([{ id: 'c', arguments: '{"a":1}' }]);
    expect(reply.citations).toEqual(
      [1, 2].map((page) => ({ url: `https://a.example/${page}`, title: 'a.example', span: { start: 0, end: 8 } })),
    );
    expect(reply.usage.billing).toEqual({ hostedTools: { web_search: 1 } });
  });

  test.each([
    [{ inputTokens: 3, cacheReadInputTokens: 40, outputTokens: 5, totalTokens: 48 }, 43, 5],
    [{ inputTokens: 43, cacheReadInputTokens: 40, outputTokens: 5, totalTokens: 48 }, 43, 5],
    [{ inputTokens: 3, outputTokens: 5, totalTokens: 48 }, 3, 45],
  ])("the total is Bedrock's: %j", (usage, input, output) => {
    expect(read([], { usage }).usage).toMatchObject({ input, output });
  });

  test('one-hour cache writes and the tier are told apart', () => {
    const cacheDetails = [
      { ttl: '1h', inputTokens: 70 },
      { ttl: '5m', inputTokens: 30 },
    ];
    const usage = { inputTokens: 1, outputTokens: 2, cacheWriteInputTokens: 100, cacheDetails };
    expect(read([], { usage, serviceTier: { type: 'flex' } }).usage).toMatchObject({
      cacheWrite: 100,
      cacheWriteHour: 70,
      billing: { serviceTier: 'flex' },
    });
  });

  test.each([{ stop_sequence: 'B' }, { delta: { stop_sequence: 'B' } }])(
    'the stop sequence is read from %j',
    (fields) => {
      const ending = { stopReason: 'stop_sequence', additionalModelResponseFields: fields };
      expect(read([{ text: 'Hi' }], ending)).toMatchObject({ finish: 'stop', stopSequence: 'B' });
    },
  );

  test.each([undefined, '', 'brand_new', 'constructor'])('the ending %j is no success', (stopReason) => {
    expect(() => read([{ text: 'Hi' }], { stopReason })).toThrow(/stopped with/);
  });
});

describe('errors', () => {
  const fail = (status: number, name: string, message: string) =>
    decodeError(status, name ? { 'x-amzn-errortype': `${name}Exception` } : {}, JSON.stringify({ message }));

  test.each([
    [403, 'UnrecognizedClient', 'No.', 'auth'],
    [403, '', 'The security token included in the request is expired', 'auth'],
    [403, 'AccessDenied', 'Authentication failed: Please make sure your API Key is valid.', 'auth'],
    [403, 'AccessDenied', 'Bearer Token has expired', 'auth'],
    [403, 'AccessDenied', "You don't have access to the model with the specified model ID.", 'forbidden'],
    [403, 'AccessDenied', 'User: arn:aws:iam::1:user/a is not authorized to perform: bedrock:InvokeModel', 'forbidden'],
    [403, 'AccessDenied', 'Model access is denied due to INVALID_PAYMENT_INSTRUMENT:A valid payment', 'billing'],
    [403, 'AccessDenied', 'You invoked an unsupported model or your request did not allow prompt caching.', 'invalid'],
    [400, 'Validation', 'Access to Meta Llama models is not allowed from unsupported countries', 'forbidden'],
    [404, 'ResourceNotFound', 'Model use case details have not been submitted for this account.', 'forbidden'],
    [400, 'Validation', 'The model returned the following errors: {"input":"Authentication failed"}', 'invalid'],
    [400, 'Validation', "This model doesn't support documents.", 'media'],
  ])('%i %s: %s', (status, name, message, kind) => {
    expect(fail(status, name, message)).toMatchObject({ kind, message });
  });

  test.each([
    ['InvalidAccessKeyId', 'auth'],
    ['AccessDenied', 'forbidden'],
  ])("the staging bucket's %s is %s", (code, kind) => {
    expect(decodeS3Error(403, {}, `<Error><Code>${code}</Code></Error>`).kind).toBe(kind);
  });

  test.each([
    ['prompt is too long: 9000 tokens > 8192 maximum', 9000, 8192],
    ['input length and `max_tokens` exceed context limit: 8000 + 1000 > 8192', 8000, 8192],
    ["This model's maximum context length is 8192 tokens. However, your request has 9000 input tokens.", 9000, 8192],
    [
      'maximum context length is 8192 tokens. However, you requested 64 output tokens and your prompt contains at least 9000 input tokens',
      9000,
      8192,
    ],
    [
      'Prompt contains 9000 tokens and 0 draft tokens, too large for model with 8192 maximum context length',
      9000,
      8192,
    ],
    ['Too many input tokens. Max input tokens: 8192, request input token count: 9000', 9000, 8192],
    ['prompt tokens (9000) exceed model maximum (8192)', 9000, 8192],
    ["This model's maximum context length is 8192 tokens. Please reduce the length of the prompt", undefined, 8192],
  ])('an overflow keeps its figures: %s', (words, tokens, limit) => {
    const failure = fail(400, 'Validation', `The model returned the following errors: ${words}`);
    expect([failure.kind, failure.overflow]).toEqual(['context-length', { tokens, limit }]);
  });
});
