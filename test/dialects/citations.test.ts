import { createOpenAI } from '@ai-sdk/openai';
import { generateText, streamText } from 'ai';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Reply } from '../../src/core/reply.js';
import { citedBlocks } from '../../src/dialects/messages/citations.js';
import { responsesDialect } from '../../src/dialects/responses/dialect.js';
import { restoring } from '../../src/providers/prepare/restore.js';
import { framesOf, modelFor, usePlayback } from '../support/playback.js';
import { chatReply, claudeReply, outputMessage, responsesReply } from '../support/wire-replies.js';

const playback = usePlayback();
const CLAUDE = modelFor('anthropic', 'messages');
const COMPATIBLE = modelFor('openai-compatible', 'chat');
const URL = 'https://example.com/sky';
const TEXT = 'I looked. The sky is blue. That is all.';
const CITED = 'The sky is blue.';
const SPAN = { start_index: 10, end_index: 26 };
const WHOLE = { start_index: 0, end_index: TEXT.length };
const PAGE = { url: URL, title: 'Sky' };

const citedByClaude = (citation: object) => [
  { type: 'server_tool_use', id: 'srvtoolu_1', name: 'web_search', input: { query: 'sky' } },
  { type: 'web_search_tool_result', tool_use_id: 'srvtoolu_1', content: [] },
  { type: 'text', text: 'I looked. ' },
  { type: 'text', text: CITED, citations: [{ cited_text: 'Blue.', ...citation }] },
  { type: 'text', text: ' That is all.' },
];
const fromWeb = citedByClaude({ type: 'web_search_result_location', ...PAGE, encrypted_index: 'e' });
const fromPdf = citedByClaude({
  type: 'page_location',
  document_index: 0,
  document_title: 'Sky',
  start_page_number: 3,
  end_page_number: 4,
});
const annotated = [outputMessage(TEXT, { annotations: [{ type: 'url_citation', ...PAGE, ...SPAN }] })];
const searchedX = { type: 'custom_tool_call', call_id: 'xs_call-1', name: 'x_keyword_search', input: '{}' };
const fromMistral = [
  { type: 'text', text: TEXT },
  { type: 'tool_reference', tool: 'web_search', ...PAGE },
];

/** Each source: its model, the door on which it is relayed as it came, its reply, and what the others must show. */
const SOURCES = {
  "Claude's search": [CLAUDE, 'messages', (stream) => claudeReply(stream, fromWeb), { ...PAGE, ...SPAN }],
  "Claude's document": [
    CLAUDE,
    'messages',
    (stream) => claudeReply(stream, fromPdf),
    { url: 'document:0#page=3', title: 'Sky', ...SPAN },
  ],
  OpenAI: [
    modelFor('openai', 'responses'),
    'responses',
    (stream) => responsesReply(stream, annotated),
    { ...PAGE, ...SPAN },
  ],
  xAI: [
    modelFor('xai', 'responses'),
    'responses',
    (stream) => responsesReply(stream, [searchedX, ...annotated]),
    { ...PAGE, ...SPAN },
  ],
  OpenRouter: [
    COMPATIBLE,
    'chat',
    (stream) =>
      chatReply(stream, {
        content: TEXT,
        annotations: [{ type: 'url_citation', url_citation: { ...PAGE, start_index: 0, end_index: 0 } }],
      }),
    { ...PAGE, ...WHOLE },
  ],
  Perplexity: [
    COMPATIBLE,
    'chat',
    (stream) => chatReply(stream, { content: TEXT }, { citations: [URL], search_results: [PAGE] }),
    { ...PAGE, ...WHOLE },
  ],
  Mistral: [
    modelFor('mistral', 'chat'),
    undefined,
    (stream) => chatReply(stream, { content: fromMistral }),
    { ...PAGE, ...WHOLE },
  ],
};

describe.each([false, true])('stream: %s', (stream) => {
  describe.each(Object.entries(SOURCES))('sources from %s', (_, [model, ownDoor, replyOf, expected]) => {
    const read = async (door) => {
      playback.play(replyOf(stream));
      const result = await playback.read(door, model, stream);
      expect(result.reading).toMatchObject({ text: TEXT, calls: [], ending: 'stop' });
      return result;
    };

    test.skipIf(ownDoor === 'chat')('are annotations of Chat Completions', async () => {
      const choices = (await read('chat')).frames.flatMap((frame) => frame.choices);
      const annotations = choices.flatMap((choice) => (choice.message ?? choice.delta).annotations ?? []);
      expect(annotations).toMatchObject([{ type: 'url_citation', url_citation: expected }]);
    });

    test.skipIf(ownDoor === 'responses')('are annotations of Responses', async () => {
      const { reply, frames } = await read('responses');
      const annotations = [{ type: 'url_citation', ...expected }];
      expect(reply.output[0].content[0].annotations).toMatchObject(annotations);
      expect(frames.flatMap((frame) => frame.annotation ?? [])).toMatchObject(stream ? annotations : []);
    });

    test.skipIf(ownDoor === 'messages')('are citations of Messages', async () => {
      const cited = (await read('messages')).reply.content.filter((block) => 'citations' in block);
      expect(cited).toMatchObject([{ citations: [{ type: 'web_search_result_location', ...PAGE }] }]);
      expect(cited[0].text).toBe(stream || expected.start_index === 0 ? TEXT : CITED);
    });
  });

  test.each(['chat', 'responses'])('the AI SDK lists them, on %s', async (door) => {
    playback.play(claudeReply(stream, [...fromWeb, ...fromPdf]));
    const model = createOpenAI({ baseURL: `${playback.gateway.url}/v1`, apiKey: 'unused' })[door](CLAUDE);
    const result = await (stream ? streamText : generateText)({ model, prompt: 'Why?', maxRetries: 0 });
    expect(await result.sources).toMatchObject([PAGE, { url: 'document:0#page=3' }]);
  });

  test('a citation that comes after a call still reaches its text', async () => {
    const call = { id: 'call_1', function: { name: 'f', arguments: '{"a":1}' } };
    playback.play(chatReply(stream, { content: TEXT, tool_calls: [call] }, { citations: [URL] }));
    const { content } = (await playback.read('messages', COMPATIBLE, stream)).reply;
    expect(content).toMatchObject([{ text: TEXT, citations: [{ url: URL }] }, { input: { a: 1 } }]);
    const { output } = (await playback.read('responses', COMPATIBLE, stream)).reply;
    expect(output).toMatchObject([{ content: [{ annotations: [{ url: URL }] }] }, { name: 'f' }]);
  });

  test('a text block without sources has no `citations`, as on the wire', async () => {
    playback.play(chatReply(stream, { content: TEXT }));
    expect(JSON.stringify((await playback.read('messages', COMPATIBLE, stream)).frames)).not.toContain('citations');
  });
});

test('a cited answer in JSON stays one block', () => {
  const citations = [{ url: URL, span: { start: 2, end: 5 } }];
  expect(citedBlocks({ type: 'text', text: '{"sky":"blue"}', citations })).toHaveLength(1);
});

test('whatever the spans, blocks keep all the text and citations, and none is blank or half a character', () => {
  const texts = fc
    .array(fc.constantFrom('a', ' ', '\n', '🌍'), { maxLength: 12 })
    .map((parts) => `${parts.join('')}a `);
  const spans = fc.array(fc.record({ start: fc.integer({ min: -2, max: 30 }), end: fc.integer({ min: -2, max: 30 }) }));
  const property = fc.property(texts, spans, (text, given) => {
    const reply = new Reply([
      { type: 'text', text },
      ...given.map((span) => ({ type: 'citation', citation: { url: URL, span } })),
    ]);
    const blocks = citedBlocks(reply.blocks[0]);
    expect(blocks.map((block) => block.text).join('')).toBe(text);
    expect(blocks.flatMap((block) => block.citations ?? [])).toHaveLength(given.length);
    for (const block of blocks) expect(block.text.trim() && block.text.isWellFormed()).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('the span of a Responses annotation is counted in its own message', () => {
  const writer = responsesDialect
    .decode({ model: 'm', input: 'Hi' }, {})
    .encodeStream({ id: 'a', model: 'm', relays: false, bill: {} });
  const sent = [
    { type: 'text', text: 'First.' },
    { type: 'reasoning', text: 'Hm.' },
    { type: 'text', text: 'Then this.' },
    { type: 'citation', citation: { url: URL, span: { start: 11, end: 15 } } },
  ].map((event) => writer.write(event));
  expect(framesOf(sent.at(-1))).toMatchObject([{ output_index: 2, annotation: { start_index: 5, end_index: 9 } }]);
});

test('a provider cannot make the gateway hold citations without end', () => {
  let count = 0;
  const emit = restoring({}, () => count++);
  for (let index = 0; index < 1000; index++) emit({ type: 'citation', citation: { quote: 'a'.repeat(100_000) } });
  expect(count).toBeGreaterThan(10);
  expect(count).toBeLessThan(30);
});
