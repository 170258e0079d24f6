import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { useCapturedGateway } from '../support/relaying.js';

const CLAUDE = 'anthropic/claude-sonnet-5-5';
const LOCAL = 'local/any';
const { send } = await useCapturedGateway({
  catalog: { 'local/new': { traits: { responsesOnly: true } }, 'azure/gpt-6-sol': { traits: { chatOnly: true } } },
});
const HI = { role: 'user', content: 'Hi' };
const SCHEMA = { type: 'object', properties: {} };
const TOOLS = [{ type: 'function', function: { name: 'f', parameters: SCHEMA } }];
const data = (
  await sharp({ create: { width: 32, height: 32, channels: 3, background: 'red' } })
    .png()
    .toBuffer()
).toString('base64');
const IMAGE = { type: 'image', source: { type: 'base64', media_type: 'image/png', data } };
const url = `data:image/png;base64,${data}`;
const resultOf = (content) => [
  HI,
  { role: 'assistant', tool_calls: [{ id: 'a', type: 'function', function: { name: 'f', arguments: '{}' } }] },
  { role: 'tool', tool_call_id: 'a', content },
];

describe('the catalog', () => {
  test.each([
    ['openai/gpt-5.5', { tools: TOOLS, reasoning_effort: 'low' }, 'responses'],
    ['azure/gpt-5.4-mini', { tools: TOOLS, reasoning_effort: 'high' }, 'responses'],
    ['openai/gpt-5.5', { tools: TOOLS }, 'completions'],
    ['openai/gpt-5.4', { tools: TOOLS, reasoning_effort: 'none' }, 'completions'],
    ['openai/gpt-5.5-pro', {}, 'responses'],
    ['openai/o3-pro-2025-06-10', {}, 'responses'],
    ['openai/gpt-5.1-codex-max', {}, 'responses'],
    ['local/new', {}, 'responses'],
    ['azure/gpt-6-sol', { tools: TOOLS }, 'completions'],
  ])('sends %s with %j to %s', async (model, body, endpoint) => {
    const { status, path } = await send('chat', { model, messages: [HI], ...body });
    expect([status, path.split('/').at(-1)]).toEqual([200, endpoint]);
  });

  test('fits Claude Code’s long user id, 51 pictures on Azure, and Opus 4.1', async () => {
    const metadata = { user_id: 'u'.repeat(150) };
    expect((await send('messages', { model: 'openai/gpt-5.5', messages: [HI], metadata })).sent.user).toHaveLength(32);
    const many = await send('messages', {
      model: 'azure/gpt-5.5',
      messages: [{ role: 'user', content: Array(51).fill(IMAGE) }],
    });
    expect(many.sent?.messages[0].content.filter(({ type }) => type === 'image_url').length ?? 0).toBeLessThanOrEqual(
      50,
    );
    const opus = { model: 'anthropic/claude-opus-4-1', messages: [HI] };
    const { sent } = await send('chat', { ...opus, reasoning_effort: 'low' });
    expect([sent.thinking.type, sent.output_config]).toEqual(['enabled', undefined]);
    expect((await send('chat', { ...opus, temperature: 0.5 })).sent.temperature).toBe(0.5);
  });

  test('moves a picture out of a result that is an error', async () => {
    const call = { role: 'assistant', content: [{ type: 'tool_use', id: 'a', name: 'f', input: {} }] };
    const failed = { type: 'tool_result', tool_use_id: 'a', is_error: true, content: [IMAGE] };
    const { sent, warnings } = await send('messages', {
      model: CLAUDE,
      messages: [HI, call, { role: 'user', content: [failed] }],
    });
    expect(sent.messages[2].content).toMatchObject([
      { is_error: true, content: [{ type: 'text' }] },
      { type: 'text' },
      IMAGE,
    ]);
    expect(warnings).toContain('moved');
  });
});

describe('web search', () => {
  const location = { type: 'approximate', city: 'Oslo' };
  const ASKS = {
    chat: {
      messages: [HI],
      web_search_options: { user_location: { type: 'approximate', approximate: { city: 'Oslo' } } },
    },
    responses: { input: 'Hi', tools: [{ type: 'web_search', user_location: location }] },
    messages: { messages: [HI], tools: [{ type: 'web_search_20250305', name: 'web_search', user_location: location }] },
  };

  test.each(Object.keys(ASKS))('from the %s door becomes the provider’s own, or a warning', async (door) => {
    expect((await send(door, { model: CLAUDE, ...ASKS[door] })).sent.tools).toEqual(ASKS.messages.tools);
    expect((await send(door, { model: 'openai/gpt-5.5', ...ASKS[door] })).sent.tools).toEqual(ASKS.responses.tools);
    expect((await send(door, { model: 'xai/grok-4.7', ...ASKS[door] })).sent.tools).toMatchObject([
      { type: 'web_search' },
    ]);
    const { sent, warnings } = await send(door, { model: 'mistral/mistral-large-latest', ...ASKS[door] });
    expect(JSON.stringify(sent)).not.toContain('web_search');
    expect(warnings).toContain('cannot search');
  });

  test.each([
    ['responses', { type: 'web_search' }],
    ['responses', 'required'],
    ['messages', { type: 'tool', name: 'web_search' }],
  ])('that the %s door forces with %j is refused by a model without it', async (door, choice) => {
    const { answer } = await send(door, { model: LOCAL, ...ASKS[door], tool_choice: choice });
    expect(answer.error.param).toBe('tool_choice');
  });
});

describe('tools that are loaded late', () => {
  const flat = (name, rest = {}) => ({ type: 'function', name, parameters: SCHEMA, ...rest });
  const namesOf = ({ tools }) => tools.map((tool) => tool.function.name);

  test('on the Responses door join the list, and a search that the client runs is a function', async () => {
    const search = { call_id: 's', execution: 'client' };
    const { sent } = await send('responses', {
      model: LOCAL,
      tools: [{ type: 'tool_search', execution: 'client', description: 'Finds tools.', parameters: SCHEMA }],
      input: [
        { type: 'additional_tools', role: 'developer', tools: [flat('added')] },
        HI,
        { type: 'tool_search_call', ...search, arguments: { query: 'x' } },
        { type: 'tool_search_output', ...search, tools: [flat('found', { defer_loading: true })] },
      ],
    });
    expect(namesOf(sent)).toEqual(['tool_search', 'added', 'found']);
    expect(sent.messages).toMatchObject([
      HI,
      { tool_calls: [{ id: 's', function: { name: 'tool_search', arguments: '{"query":"x"}' } }] },
      { tool_call_id: 's', content: expect.stringContaining('found') },
    ]);
    const hosted = await send('responses', {
      model: LOCAL,
      input: 'Hi',
      tools: [{ type: 'tool_search' }, flat('late', { defer_loading: true })],
    });
    expect(namesOf(hosted.sent)).toEqual(['late']);
  });

  test('on the Messages door join and leave it', async () => {
    const tool = (name) => ({ name, input_schema: SCHEMA });
    const content = [
      { type: 'tool_addition', tool: { type: 'tool_definition', definition: tool('added') } },
      { type: 'tool_removal', tool: { type: 'tool_reference', name: 'gone' } },
    ];
    const tools = [
      tool('gone'),
      { ...tool('late'), defer_loading: true },
      { type: 'tool_search_tool_bm25_20251119', name: 'search' },
    ];
    const { sent } = await send('messages', { model: LOCAL, tools, messages: [HI, { role: 'system', content }] });
    expect([namesOf(sent), sent.messages]).toEqual([['late', 'added'], [HI]]);
  });
});

describe('media in another spelling', () => {
  const contentSent = async (content) => {
    const { sent, warnings } = await send('chat', { model: CLAUDE, messages: resultOf(content) });
    return { content: sent.messages[2].content[0].content, warnings };
  };

  test('a result that is wholly a string of parts is those parts, and any other string stays text', async () => {
    const parts = [
      { type: 'text', text: 'See.' },
      { type: 'image-data', data, mediaType: 'image/png' },
    ];
    expect((await contentSent(JSON.stringify(parts))).content).toEqual([parts[0], IMAGE]);
    const link = { type: 'image-data', data: 'https://example.invalid/a.png', mediaType: 'image/png' };
    for (const text of [JSON.stringify([...parts, { row: 1 }]), JSON.stringify([link]), `See ${url}`]) {
      expect(await contentSent(text)).toEqual({ content: [{ type: 'text', text }], warnings: null });
    }
    expect((await contentSent(`See ${url.slice(0, 40)}${'A'.repeat(30_000)} here`)).warnings).toContain('data URL');
  });

  test.each([
    IMAGE,
    { type: 'image_url', image_url: { url } },
    { type: 'input_image', image_url: url },
    { type: 'image', source_type: 'base64', data, mime_type: 'image/png' },
    { type: 'image', data, mimeType: 'image/png' },
  ])('every door takes a part of type $type', async (part) => {
    const turns = [{ role: 'user', content: [part] }];
    for (const [door, body] of Object.entries({
      chat: { messages: turns },
      messages: { messages: turns },
      responses: { input: turns },
    })) {
      expect((await send(door, { model: CLAUDE, ...body })).sent.messages[0].content).toEqual([IMAGE]);
    }
    expect((await contentSent([part])).content).toEqual([IMAGE]);
  });
});
