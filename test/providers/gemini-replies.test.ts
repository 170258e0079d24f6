import { expect, test } from 'vitest';
import { Catalog } from '../../src/catalog/catalog.js';
import { Reply } from '../../src/core/reply.js';
import { decodeError } from '../../src/providers/gemini/errors.js';
import { decodeStream } from '../../src/providers/gemini/stream.js';

function read(frames: object[], model = 'gemini-3.8-flash') {
  const reply = new Reply();
  const decoder = decodeStream((event) => reply.add(event), new Catalog().profile('gemini', 'gemini', model));
  for (const frame of frames) decoder.push(Buffer.from(`data: ${JSON.stringify(frame)}\n\n`));
  decoder.end();
  return reply;
}
const frame = (parts: object[], fields: object = {}, usageMetadata?: object) => ({
  candidates: [{ content: { parts }, ...fields }],
  usageMetadata,
});
const STOP = { finishReason: 'STOP' };

test.each([
  ['NO_IMAGE', 'stop'],
  ['OTHER', 'content_filter'],
  ['IMAGE_OTHER', 'content_filter'],
  ['FINISH_REASON_UNSPECIFIED', 'length'],
  ['SOMETHING_NEW', 'length'],
])('%s is a failure without an answer, and %s after one', (finishReason, finish) => {
  for (const parts of [[], [{ text: '' }], [{ text: '\n' }], [{ text: 'Hmm', thought: true }]]) {
    expect(() => read([frame(parts, { finishReason, finishMessage: 'Why' })])).toThrow(`${finishReason}: Why`);
  }
  expect(read([frame([{ text: 'Some' }]), frame([], { finishReason })]).finish).toBe(finish);
});

test.each([
  ['thinking only in the total', { totalTokenCount: 65 }, { input: 10, output: 55, reasoning: 50 }],
  [
    'thinking inside the answer',
    { thoughtsTokenCount: 3, totalTokenCount: 15 },
    { input: 10, output: 5, reasoning: 3 },
  ],
  ["a tool's prompt", { toolUsePromptTokenCount: 7, totalTokenCount: 22 }, { input: 17, output: 5 }],
  ["a tool's prompt outside the total", { toolUsePromptTokenCount: 7, totalTokenCount: 15 }, { input: 10, output: 5 }],
  ['no total', { thoughtsTokenCount: 3 }, { input: 10, output: 8, reasoning: 3 }],
  ['the standard tier', { serviceTier: 'standard' }, { input: 10, output: 5 }],
  ["AI Studio's tier", { serviceTier: 'priority' }, { input: 10, output: 5, billing: { serviceTier: 'priority' } }],
  ["Vertex's tier", { trafficType: 'ON_DEMAND_FLEX' }, { input: 10, output: 5, billing: { serviceTier: 'flex' } }],
])('usage with %s', (_, counts, usage) => {
  const reply = read([frame([{ text: 'Hi' }], STOP, { promptTokenCount: 10, candidatesTokenCount: 5, ...counts })]);
  expect(reply.usage).toEqual(usage);
});

test('searches are billed by the query from Gemini 3, and by the prompt before', () => {
  const toolCall = { toolType: 'GOOGLE_SEARCH_WEB', args: { queries: ['a', 'b'] } };
  const frames = [
    frame([{ toolCall }, { text: 'Hi' }], {}, { promptTokenCount: 1 }),
    frame([], { ...STOP, groundingMetadata: { webSearchQueries: ['b', 'c', ''] } }),
  ];
  expect(read(frames).usage.billing).toEqual({ hostedTools: { web_search: 3 } });
  expect(read(frames, 'gemini-2.5-flash').usage.billing).toEqual({ hostedTools: { web_search: 1 } });
});

test('sources are gathered over a stream, and offsets in bytes become spans', () => {
  const web = (name: string) => ({ web: { uri: `https://${name}.example`, title: name } });
  const groundingSupports = [{ segment: { startIndex: 13, endIndex: 20 }, groundingChunkIndices: [1, 0, 9] }];
  const reply = read([
    frame([{ text: 'Hmm', thought: true }, { text: '東京 🙂. ' }], {
      groundingMetadata: { groundingChunks: [web('a')] },
    }),
    frame([{ text: 'Tromsø.' }], {
      ...STOP,
      groundingMetadata: { groundingChunks: [web('b'), web('c')], groundingSupports },
      citationMetadata: { citationSources: [{ endIndex: 6, uri: 'https://d.example' }] },
    }),
  ]);
  const text = reply.textOf('text');
  expect(reply.citations.map(({ url, title, span }) => [url, title, span && text.slice(span.start, span.end)])).toEqual(
    [
      ['https://b.example', 'b', 'Tromsø'],
      ['https://a.example', 'a', 'Tromsø'],
      ['https://d.example', undefined, '東京'],
      ['https://c.example', 'c', undefined],
    ],
  );
});

test.each([
  [403, 'Vertex AI API has not been used in project 1 before or it is disabled.', 'SERVICE_DISABLED', 'forbidden'],
  [403, "Permission 'aiplatform.endpoints.predict' denied on resource", 'IAM_PERMISSION_DENIED', 'forbidden'],
  [403, 'This API method requires billing to be enabled.', 'BILLING_DISABLED', 'billing'],
  [403, 'Your API key was reported as leaked. Please use another API key.', undefined, 'auth'],
  [400, 'User location is not supported for the API use.', undefined, 'forbidden'],
  [400, 'The document contains 1438 pages which exceeds the supported page limit of 1000.', undefined, 'media'],
  [429, 'Your prepayment credits are depleted.', undefined, 'billing'],
  [429, 'You exceeded your current quota, please check your plan and billing details.', undefined, 'rate-limit'],
])('%i "%s"', (status, message, reason, kind) => {
  const body = JSON.stringify({ error: { message, details: [null, { reason }] } });
  expect(decodeError(status, {}, body)).toMatchObject({ kind, message });
});

test.each([
  ['The input token count (90) exceeds the maximum number of tokens allowed (80).', 90],
  ['The input token count exceeds the maximum number of tokens allowed 80.', undefined],
  ['Unable to submit request because the input token count is 90 but model only supports up to 80.', 90],
])('an overflow has its figures: %s', (message, tokens) => {
  const failure = decodeError(400, {}, JSON.stringify({ error: { message } }));
  expect(failure).toMatchObject({ kind: 'context-length', overflow: { tokens, limit: 80 } });
});
