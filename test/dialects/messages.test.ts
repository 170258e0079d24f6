import type Anthropic from '@anthropic-ai/sdk';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import type { ReplyEvent } from '../../src/core/events.js';
import { BlockWriter } from '../../src/dialects/messages/stream.js';
import { restoring } from '../../src/providers/prepare/restore.js';
import { useOrigin } from '../behaviour/media.js';
import { anthropicClient } from '../behaviour/messages-door.js';
import { typedSse } from '../mocks/wire.js';
import { pdf, picture, png } from '../support/fixtures.js';
import { modelsThat, useProviders } from '../support/providers.js';

const CLAUDE = 'anthropic/claude-sonnet-5-5';
const GEMINI = 'gemini/gemini-3.8-flash';
const origin = useOrigin();
const providers = useProviders(() => ({ media: { fetch: { allowHosts: [origin.host] } } }));

const text = (value: string) => ({ type: 'text', text: value });
const user = (...content: object[]) => ({ role: 'user', content });
const inline = (mime: string, bytes: Buffer) => ({ type: 'base64', media_type: mime, data: bytes.toString('base64') });
const client = () => anthropicClient(providers.gateway);
const sent = (model = CLAUDE) => providers.mockOf(model).last;
const params = (model: string, fields: object = {}) =>
  ({ model, max_tokens: 4000, messages: [user(text('Hi.'))], ...fields }) as Anthropic.MessageCreateParamsNonStreaming;

async function warningsOf(model: string, fields: object) {
  const { response } = await client().messages.create(params(model, fields)).withResponse();
  return response.headers.get('x-modalgate-warnings') ?? '';
}

async function refusal(model: string, fields: object) {
  const response = await providers.gateway.post('/v1/messages', params(model, fields));
  expect(providers.mockOf(model).requests).toEqual([]);
  const body = (await response.json()) as { error: object; request_id: string };
  expect(body.request_id).toBe(response.headers.get('request-id'));
  return { status: response.status, ...body.error };
}

describe('to Anthropic', () => {
  test('a valid request arrives as it was sent, with its headers', async () => {
    const mark = { type: 'ephemeral', ttl: '1h' };
    const schema = { $schema: 'x', type: 'object', properties: {}, additionalProperties: false };
    const notes = { title: 'Notes', context: 'Old.', citations: { enabled: true } };
    const image = { type: 'image', source: inline('image/png', await png()) };
    const request = params('claude-sonnet-5-5', {
      system: [{ ...text('Be brief.'), cache_control: mark }],
      tools: [
        { name: 'n'.repeat(100), input_schema: schema, strict: true, eager_input_streaming: true },
        { type: 'web_search_20250305', name: 'web_search', max_uses: 2 },
        { name: 'clock', input_schema: schema },
      ],
      thinking: { type: 'adaptive', display: 'omitted' },
      output_config: { effort: 'xhigh' },
      service_tier: 'auto',
      metadata: { user_id: 'u' },
      messages: [
        user(
          { type: 'document', source: { type: 'text', media_type: 'text/plain', data: 'A'.repeat(90_000) }, ...notes },
          { type: 'document', source: inline('application/pdf', await pdf()), ...notes, cache_control: mark },
          { type: 'document', source: { type: 'content', content: [text('One.'), image] }, ...notes },
          { type: 'search_result', source: 'kb', title: 'Found', content: [text('Two.')] },
          { ...image, transformations: { oversized_image: 'error' } },
        ),
        {
          role: 'assistant',
          content: [
            { type: 'server_tool_use', id: 'srvtoolu_1', name: 'web_search', input: { query: 'q' } },
            { type: 'web_search_tool_result', tool_use_id: 'srvtoolu_1', content: [] },
            { type: 'tool_use', id: 'a', name: 'clock', input: {}, caller: { type: 'direct' } },
            { type: 'tool_use', id: 'b', name: 'clock', input: { file_id: 'mine' } },
          ],
        },
        user({ type: 'tool_result', tool_use_id: 'b' }, { type: 'tool_result', tool_use_id: 'a', content: [image] }),
      ],
    });
    const { response } = await client()
      .beta.messages.create({ ...request, betas: ['one', 'two'] })
      .withResponse();
    expect(sent().body).toEqual(request);
    expect(sent().headers).toMatchObject({ 'anthropic-version': '2026-10-21', 'anthropic-beta': 'one,two' });
    expect(response.headers.get('x-modalgate-warnings')).toBeNull();
  });

  test.each([
    ['claude-sonnet-4-6', { thinking: { type: 'enabled', budget_tokens: 1500 }, output_config: { effort: 'max' } }],
    ['claude-sonnet-4-6', { output_config: { effort: 'low' }, temperature: 0.3 }],
    ['claude-opus-4-5', { output_config: { effort: 'medium' } }],
    ['claude-sonnet-5-5', { thinking: { type: 'between_tools' } }],
  ])('%s gets %j verbatim', async (model, fields) => {
    expect(await warningsOf(model, fields)).toBe('');
    expect(sent().body).toEqual(params(model, fields));
  });

  test('thinking that the model refuses becomes its nearest setting, with a warning', async () => {
    expect(await warningsOf(CLAUDE, { thinking: { type: 'enabled', budget_tokens: 2000 } })).toContain('thinking');
    expect(sent().body).toMatchObject({ thinking: { type: 'adaptive' }, output_config: { effort: 'low' } });
  });

  test('unknown blocks, fields and events come back', async () => {
    const block = { type: 'server_tool_use', id: 'srvtoolu_1', name: 'web_search', input: {} };
    const usage = { input_tokens: 3, output_tokens: 5, server_tool_use: { web_search_requests: 1 } };
    const message = { id: 'msg_1', type: 'message', content: [block], stop_reason: 'pause_turn', novel: 1, usage };
    const frames = [
      { type: 'message_start', message: { ...message, content: [] } },
      { type: 'content_block_start', index: 0, content_block: block },
      { type: 'novel_event', value: 1 },
      { type: 'content_block_stop', index: 0 },
      { type: 'message_delta', delta: { stop_reason: 'pause_turn' }, usage },
      { type: 'message_stop' },
    ];
    const stream = frames.map(typedSse).join('');
    providers.mockOf(CLAUDE).reply({ raw: { body: JSON.stringify(message) } });
    expect(await client().messages.create(params(CLAUDE))).toEqual(message);
    providers.mockOf(CLAUDE).reply({ raw: { body: stream, headers: { 'content-type': 'text/event-stream' } } });
    expect(await (await providers.gateway.post('/v1/messages', params(CLAUDE, { stream: true }))).text()).toBe(stream);
  });

  test('a picture inside a content source is fitted, and a stored text file stays a document', async () => {
    const tiff = { type: 'image', source: inline('image/png', await picture().tiff().toBuffer()) };
    const file = await providers.gateway.openai.files.create({
      file: new File(['Snow is white.'], 'snow.txt'),
      purpose: 'user_data',
    });
    const cited = { type: 'document', title: 'T', citations: { enabled: true } };
    const content = [
      { ...cited, source: { type: 'content', content: [tiff] } },
      { ...cited, source: { type: 'file', file_id: file.id } },
    ];
    await warningsOf(CLAUDE, { messages: [user(...content)] });
    const fitted = { type: 'image', source: { media_type: expect.stringMatching(/png|jpeg/) } };
    expect(sent().body.messages).toMatchObject([
      user(
        { ...cited, source: { type: 'content', content: [fitted] } },
        { ...cited, source: { type: 'text', data: expect.stringContaining('Snow is white.') } },
      ),
    ]);
  });

  test("a citation is replayed without the id of the provider's copy", async () => {
    const reply = { role: 'assistant', content: [{ ...text('So.'), citations: [{ cited_text: 'a', file_id: 'f' }] }] };
    await warningsOf(CLAUDE, { messages: [user(text('Hi.')), reply, user(text('And?'))] });
    expect(sent().raw.toString()).toContain('"citations":[{"cited_text":"a"}]');
  });

  const foreign = { type: 'image', source: { type: 'file', file_id: 'file_011CNha8iCJcU1wXNR6q4V8w' } };
  test.each([
    [foreign, 404],
    [{ type: 'document', source: { type: 'content', content: [foreign] } }, 404],
    [{ type: 'container_upload', file_id: 'file_011' }, 404],
    [{ ...text('Hi.'), extra: foreign }, 404],
    [{ type: 'novel', content: [{ type: 'image', source: inline('image/png', Buffer.from('x')) }] }, 400],
    [{ type: 'image', source: { type: 'novel' } }, 400],
  ])('%j is refused with %i', async (block, status) => {
    const param = expect.stringContaining('messages[0].content[0]');
    expect(await refusal(CLAUDE, { messages: [user(block)] })).toMatchObject({ status, param });
  });
});

describe('to any model', () => {
  test.each(modelsThat('image'))('%s gets documents, search results and the pictures in results', async (model) => {
    const bytes = await png();
    const image = { type: 'image', source: { type: 'url', url: origin.serve('/a', bytes) } };
    const messages = [
      user(
        { type: 'document', title: 'Atlas', context: 'Old', source: { type: 'content', content: [text('Fjord')] } },
        {
          type: 'document',
          citations: { enabled: true },
          source: { type: 'text', media_type: 'text/plain', data: 'Moss' },
        },
        { type: 'search_result', source: 'kb', title: 'Found', content: [text('Elk')] },
      ),
      { role: 'assistant', content: [{ type: 'tool_use', id: 'a', name: 'look', input: {} }] },
      user({ type: 'tool_result', tool_use_id: 'a', content: [image] }),
    ];
    const warnings = await warningsOf(model, { messages });
    const isAnthropic = model.startsWith('anthropic/');
    // Claude on Bedrock can cite a text only if it comes as a document.
    const citesFile = model.startsWith('bedrock/us.anthropic.');
    const translated = citesFile ? /Atlas.*Old.*Fjord.*Elk/s : /Atlas.*Old.*Fjord.*Moss.*Elk/s;
    expect(warnings.includes('citations')).toBe(!isAnthropic && !citesFile);
    expect(sent(model).seen.text).toMatch(isAnthropic ? /Fjord.*Moss.*Elk/s : translated);
    expect(sent(model).seen.media).toMatchObject([...(citesFile ? [{ bytes: Buffer.from('Moss') }] : []), { bytes }]);
  });

  test.each([
    [{ tools: [{ type: 'bash_20250124', name: 'bash' }] }, 'tools[0]'],
    [{ mcp_servers: [{ type: 'url', name: 'm' }] }, 'mcp_servers'],
    [{ messages: [user({ type: 'novel' })] }, 'messages[0].content[0]'],
  ])('what only Anthropic understands is refused: %j', async (fields, param) => {
    expect(await refusal(GEMINI, fields)).toMatchObject({ status: 400, type: 'invalid_request_error', param });
  });

  test('mapped fields give no warning, and the others do', async () => {
    expect(await warningsOf(GEMINI, { thinking: { type: 'adaptive' }, output_config: { effort: 'low' } })).toBe('');
    expect(sent(GEMINI).seen.effort).toBe('low');
    expect(await warningsOf(GEMINI, { context_management: { edits: [] } })).toContain('context_management');
  });

  test.each(['create', 'stream'])('a generated picture comes back from %s, and can be replayed', async (way) => {
    const model = 'gemini/gemini-3.1-flash-image';
    const image = { mime: 'image/png', bytes: await png() };
    providers.mockOf(model).reply({ text: 'Here.', image });
    const { messages } = client();
    const { content } = await (way === 'create'
      ? messages.create(params(model))
      : messages.stream(params(model)).finalMessage());
    await warningsOf(model, { messages: [user(text('Draw.')), { role: 'assistant', content }, user(text('Again.'))] });
    expect(sent(model).seen.media).toMatchObject([image]);
  });

  test('interleaved calls are streamed whole, one block at a time', () => {
    const pieces = (index: number) => (index === 1 ? [] : ['{"a":{', '}', `,"n":${index}`, '}']);
    const eventsOf = (index: number): ReplyEvent[] => [
      { type: 'tool_call', index, id: `c${index}`, name: 'f' },
      ...pieces(index).map((text): ReplyEvent => ({ type: 'tool_arguments', index, text })),
    ];
    const property = fc.property(fc.array(fc.nat(3), { maxLength: 30 }), (order) => {
      const writer = new BlockWriter({ id: '1', model: 'm', relays: false });
      let stream = '';
      const emit = restoring({}, (event) => {
        stream += writer.write(event);
      });
      const queues = [0, 1, 2, 3].map(eventsOf);
      for (const event of [...order.flatMap((index) => queues[index]?.shift() ?? []), ...queues.flat()]) emit(event);
      emit({ type: 'finish', reason: 'tool_calls' });
      const inputs: Record<string, string> = {};
      let open = '';
      for (const [, data = ''] of (stream + writer.end()).matchAll(/^data: (.*)$/gm)) {
        const { type, content_block: block, delta } = JSON.parse(data);
        if (type.startsWith('content_block')) expect(open === '').toBe(type === 'content_block_start');
        if (type === 'content_block_delta') inputs[open] = (inputs[open] ?? '') + delta.partial_json;
        else open = block?.id ?? '';
      }
      expect(inputs).toEqual({ c0: pieces(0).join(''), c1: '{}', c2: pieces(2).join(''), c3: pieces(3).join('') });
    });
    fc.assert(property, { seed: 1 });
  });
});

describe('counting', () => {
  const count = async (model: string, prefix?: string) => {
    const messages = [user({ type: 'image', source: inline('image/png', await png()) }, text('Hi.'))];
    const tools = [{ name: 'clock', input_schema: { type: 'object' } }];
    const { data, response } = await anthropicClient(providers.gateway, prefix)
      .messages.countTokens({ model, system: 'Be brief.', messages, tools } as Anthropic.MessageCountTokensParams)
      .withResponse();
    return { tokens: data.input_tokens, isEstimate: response.headers.has('x-modalgate-warnings') };
  };

  test.each([CLAUDE, GEMINI, 'vertex/gemini-3.1-pro-preview', 'bedrock/us.anthropic.claude-sonnet-5-5'])(
    '%s is asked for its count',
    async (model) => {
      providers.mockOf(model).reply({ usage: { input: 4321 } });
      expect(await count(model)).toEqual({ tokens: 4321, isEstimate: false });
      expect(sent(model).seen).toMatchObject({ system: 'Be brief.', tools: ['clock'], media: [{ kind: 'image' }] });
    },
  );

  test.each(['openai/gpt-5.5', 'bedrock/us.amazon.nova-2-lite-v1:0'])('%s gets our estimate', async (model) => {
    const { tokens, isEstimate } = await count(model, '');
    expect(isEstimate).toBe(true);
    expect(tokens).toBeGreaterThan(10);
  });
});
