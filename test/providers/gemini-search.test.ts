import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { signature } from '../mocks/gemini/reply.js';
import { type Mock, startMock } from '../mocks/index.js';
import { startGateway, type TestGateway } from '../support/gateway.js';

const hello = { role: 'user', content: 'Hello' };
const parameters = { type: 'object', properties: {} };
const NEW = 'gemini-3.8-flash';
const OLD = 'gemini-2.5-flash';

/** How each door asks for a search, with or without a function, and how it answers that function's call. */
const DOORS = {
  '/v1/chat/completions': {
    ask: (withFunction: boolean) => ({
      messages: [hello],
      web_search_options: {},
      tools: withFunction ? [{ type: 'function', function: { name: 'look', parameters } }] : undefined,
    }),
    next: ({ choices }: Answer) => ({
      messages: [hello, choices[0].message, { role: 'tool', tool_call_id: 'c1', content: 'Seen' }],
    }),
  },
  '/v1/responses': {
    ask: (withFunction: boolean) => ({
      input: [hello],
      store: false,
      tools: [{ type: 'web_search' }, ...(withFunction ? [{ type: 'function', name: 'look', parameters }] : [])],
    }),
    next: ({ output }: Answer) => ({
      input: [hello, ...output, { type: 'function_call_output', call_id: 'c1', output: 'Seen' }],
    }),
  },
  '/v1/messages': {
    ask: (withFunction: boolean) => ({
      messages: [hello],
      max_tokens: 100,
      tools: [
        { type: 'web_search_20250305', name: 'web_search' },
        ...(withFunction ? [{ name: 'look', input_schema: parameters }] : []),
      ],
    }),
    next: ({ content }: Answer) => ({
      messages: [
        hello,
        { role: 'assistant', content },
        { role: 'user', content: [{ type: 'tool_result', tool_use_id: 'c1', content: 'Seen' }] },
      ],
    }),
  },
};
type Answer = { choices: { message: object }[]; output: object[]; content: object[] };

describe.each(['gemini', 'vertex'] as const)('Google Search on %s', (type) => {
  let mock: Mock;
  let gateway: TestGateway;
  beforeAll(async () => {
    mock = await startMock(type);
    gateway = await startGateway({ providers: { [type]: mock.settings } });
  });
  beforeEach(() => mock.reset());
  afterAll(() => Promise.all([gateway.close(), mock.close()]));

  async function send(path: string, model: string, body: object) {
    const response = await gateway.post(path, { model: `${type}/${model}`, ...body });
    const text = await response.text();
    expect(response.status, text).toBe(200);
    const tools = ((mock.last.body.tools ?? []) as object[]).flatMap(Object.keys);
    return { text, tools, warnings: response.headers.get('x-modalgate-warnings') ?? '' };
  }
  const replyWith = (candidate: object) =>
    mock.reply({ raw: { body: JSON.stringify({ candidates: [{ ...candidate, finishReason: 'STOP' }] }) } });

  describe.each(Object.entries(DOORS))('from %s', (path, { ask, next }) => {
    test.each([NEW, OLD])('%s searches, and its sources reach the caller', async (model) => {
      const groundingMetadata = {
        groundingChunks: [{ web: { uri: 'https://a.example/page', title: 'A' } }],
        groundingSupports: [{ segment: { endIndex: 7 }, groundingChunkIndices: [0] }],
      };
      replyWith({ content: { parts: [{ text: 'Tromsø.' }] }, groundingMetadata });
      expect(await send(path, model, ask(false))).toEqual({
        tools: ['googleSearch'],
        warnings: '',
        text: expect.stringContaining('https://a.example/page'),
      });
    });

    test('beside functions, only a model from Gemini 3 on searches', async () => {
      expect(await send(path, NEW, ask(true))).toMatchObject({
        tools: ['googleSearch', 'functionDeclarations'],
        warnings: '',
      });
      expect(await send(path, OLD, ask(true))).toMatchObject({
        tools: ['functionDeclarations'],
        warnings: expect.stringMatching(/web_search_options|tools/),
      });
    });

    test('a search before a function call goes back with it, where the host shows searches', async () => {
      const hosted = { id: 's1', toolType: 'GOOGLE_SEARCH_WEB' };
      const parts = [
        { toolCall: hosted, thoughtSignature: signature('call', NEW) },
        { toolResponse: hosted, thoughtSignature: signature('response', NEW) },
        { functionCall: { id: 'c1', name: 'look', args: {} }, thoughtSignature: signature('function', NEW) },
      ];
      replyWith({ content: { parts } });
      const { text } = await send(path, NEW, ask(true));
      await send(path, NEW, { ...ask(true), ...next(JSON.parse(text)) });
      const replayed = (mock.last.body.contents as { parts: object[] }[])[1].parts;
      expect(replayed).toMatchObject(type === 'gemini' ? parts : [{ thoughtSignature: parts[2].thoughtSignature }]);
    });
  });

  test('an older model is asked for a format that it cannot enforce beside a search', async () => {
    const body = { messages: [hello], web_search_options: {}, response_format: { type: 'json_object' } };
    const { tools, warnings } = await send('/v1/chat/completions', OLD, body);
    expect([tools, mock.last.seen.jsonMode]).toEqual([['googleSearch'], false]);
    expect(warnings).toContain('response_format');
    await send('/v1/chat/completions', NEW, body);
    expect(mock.last.seen.jsonMode).toBe(true);
  });

  test.each([
    [{ allowed_domains: ['a.example'] }, false],
    [{ max_uses: 2 }, false],
    [{ user_location: { type: 'approximate', city: 'Oslo' } }, false],
    [{ blocked_domains: ['a.example'] }, type === 'vertex'],
  ])('%j is honoured (%s) or warned of', async (options, isHonoured) => {
    const body = DOORS['/v1/messages'].ask(false);
    const { warnings } = await send('/v1/messages', NEW, { ...body, tools: [{ ...body.tools[0], ...options }] });
    expect(mock.last.body.tools).toEqual([{ googleSearch: isHonoured ? { excludeDomains: ['a.example'] } : {} }]);
    expect(warnings === '').toBe(isHonoured);
  });

  test('a choice of no tools leaves the search out, and a forced search that cannot be made is refused', async () => {
    const { ask } = DOORS['/v1/responses'];
    expect((await send('/v1/responses', NEW, { ...ask(true), tool_choice: 'none' })).tools).toEqual([
      'functionDeclarations',
    ]);
    const forced = { ...ask(true), model: `${type}/${OLD}`, tool_choice: { type: 'web_search' } };
    const response = await gateway.post('/v1/responses', forced);
    expect(await response.json()).toMatchObject({ error: { param: 'tool_choice' } });
  });
});
