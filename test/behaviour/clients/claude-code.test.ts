import Anthropic from '@anthropic-ai/sdk';
import { describe, expect, test } from 'vitest';
import { png } from '../../support/fixtures.js';
import { useProviders } from '../../support/providers.js';
import { STALE_THINKING, sees, TOOL_MODELS, turnsAt } from './scene.js';

// The shapes are Claude Code's, as public bug reports show them. The words are ours.

type Params = Anthropic.Beta.MessageCreateParamsNonStreaming;

const SCREENSHOT = await png();
const BETAS = [
  'claude-code-20250219',
  'interleaved-thinking-2025-05-14',
  'context-management-2025-06-27',
  'prompt-caching-scope-2026-01-05',
  'advanced-tool-use-2025-11-20',
  'effort-2025-11-24',
];
const BILLING = 'x-anthropic-billing-header: cc_version=2.1.200.a1b; cc_entrypoint=cli; cch=0f3c1;';
const USER = JSON.stringify({ device_id: 'd'.repeat(64), account_uuid: '', session_id: crypto.randomUUID() });
const TICKETS = 'mcp__plugin_company-tracker_company-tracker__list_tickets_assigned_to_the_team';
const SEARCHERS = /^(anthropic|gemini|vertex|openai|azure|xai)\//;
const mark = { cache_control: { type: 'ephemeral' } } as const;

const text = (text: string) => ({ type: 'text', text }) as const;
const tool = (name: string, properties: object, required: string[] = []) => ({
  name,
  description: `The ${name} tool.`,
  input_schema: {
    $schema: 'https://json-schema.org/draft/2020-12/schema',
    type: 'object' as const,
    properties,
    required,
    additionalProperties: false,
  },
});
const TOOLS = [
  tool(
    'Read',
    { file_path: { type: 'string' }, limit: { type: 'integer', exclusiveMinimum: 0, maximum: 2 ** 53 - 1 } },
    ['file_path'],
  ),
  tool('Bash', { command: { type: 'string' }, timeout: { type: 'number', default: 120 } }, ['command']),
  tool('WebFetch', { url: { type: 'string', format: 'uri' } }, ['url']),
  tool('TaskUpdate', {
    status: {
      anyOf: [
        { type: 'string', enum: ['pending', 'completed'] },
        { type: 'string', const: 'deleted' },
      ],
    },
    metadata: { type: 'object', propertyNames: { type: 'string' }, additionalProperties: {} },
  }),
  tool('EnterPlanMode', {}),
  tool('ToolSearch', { query: { type: 'string' } }, ['query']),
];

const providers = useProviders();

const client = () =>
  new Anthropic({
    baseURL: providers.gateway.url,
    apiKey: null,
    authToken: 'unused',
    maxRetries: 0,
    timeout: 600_000,
    defaultHeaders: { 'x-app': 'cli', 'anthropic-dangerous-direct-browser-access': 'true' },
  });

const common = (model: string, prompt: string) => ({
  model,
  betas: BETAS,
  max_tokens: 32_000,
  metadata: { user_id: USER },
  system: [text(BILLING), { ...text('You are a coding agent.'), ...mark }, { ...text(prompt), ...mark }],
});

/** The agent's own loop. Its last block is marked for the cache, and the mark moves on with each turn. */
function session(model: string, thinking: Partial<Params>) {
  const messages: Params['messages'] = [];
  return async (content: Anthropic.Beta.BetaContentBlockParam[], tools: Params['tools'] = TOOLS) => {
    const marked = content.map((block, at) => (at === content.length - 1 ? { ...block, ...mark } : block));
    const stream = client().beta.messages.stream({
      ...common(model, 'Work in /repo.'),
      ...thinking,
      context_management: { edits: [{ type: 'clear_thinking_20251015', keep: 'all' }] },
      tools,
      messages: [...messages, { role: 'user', content: marked }],
    });
    const reply = await stream.finalMessage();
    messages.push({ role: 'user', content }, { role: 'assistant', content: reply.content });
    return { ...reply, calls: reply.content.filter((block) => block.type === 'tool_use') };
  };
}

describe.each(TOOL_MODELS)('Claude Code on $id', (model) => {
  const mock = () => providers.mockOf(model.id);
  const result = (call: { id: string } | undefined, content: unknown, more = {}) =>
    ({ type: 'tool_result', tool_use_id: call?.id, content, ...more }) as Anthropic.Beta.BetaToolResultBlockParam;

  test.each<[string, Partial<Params>]>([
    ['adaptive thinking', { thinking: { type: 'adaptive' }, output_config: { effort: 'high' } }],
    ['a thinking budget', { thinking: { type: 'enabled', budget_tokens: 31_999 } }],
  ])('runs tools, with %s', async (_name, thinking) => {
    const calls = [
      { name: 'Read', args: { file_path: '/repo/shot.png' } },
      { name: 'Bash', args: { command: 'make' } },
      { name: 'EnterPlanMode', args: {} },
    ];
    mock().reply({ ...model.thinks('Look first.'), text: 'Reading.', toolCalls: calls });
    mock().reply({ text: 'The build is broken.', usage: { input: 900, output: 7 } });
    const send = session(model.id, thinking);
    const first = await send([text('<system-reminder>Be brief.</system-reminder>'), text('What is wrong?')]);
    expect(first.stop_reason).toBe('tool_use');
    expect(first.calls).toMatchObject(calls.map(({ name, args }) => ({ name, input: args })));

    const image = {
      type: 'image',
      source: { type: 'base64', media_type: 'image/png', data: SCREENSHOT.toString('base64') },
    };
    const second = await send([
      result(first.calls[0], sees(model, 'image') ? [image] : 'A picture.'),
      result(first.calls[1], 'Exit code 2', { is_error: true }),
      result(first.calls[2], ''),
      text('<system-reminder>Plan mode is on.</system-reminder>'),
    ]);
    expect(second).toMatchObject({ stop_reason: 'end_turn', content: [text('The build is broken.')] });
    expect(second.usage).toMatchObject({ input_tokens: 900, output_tokens: 7 });

    expect(turnsAt(mock())).toHaveLength(2);
    const { seen, raw } = mock().last;
    expect(seen.system).toContain('Work in /repo.');
    expect(raw.includes('x-anthropic-billing-header')).toBe(model.provider === 'anthropic');
    expect(seen.tools).toEqual(TOOLS.map(({ name }) => name));
    expect(seen.toolCalls).toMatchObject(calls);
    expect(seen.toolResults.map(({ id }) => id)).toEqual(seen.toolCalls.map(({ id }) => id));
    expect(seen.text).toMatch(/What is wrong\?.*Exit code 2.*Plan mode is on/s);
    expect(seen.media.map(({ bytes }) => bytes)).toEqual(sees(model, 'image') ? [SCREENSHOT] : []);
    if (model.can.includes('signatures')) expect(seen.signatures).not.toEqual([]);
    if (model.can.includes('cache-marks')) expect(seen.cacheMarks).toBeGreaterThan(0);
  });

  test('loads a deferred tool, and calls it', async () => {
    mock().reply({
      ...model.thinks('Find it.'),
      text: '',
      toolCalls: [{ name: 'ToolSearch', args: { query: 'tickets' } }],
    });
    mock().reply(({ seen }) => ({ text: '', toolCalls: [{ name: seen.tools.at(-1) ?? '', args: { team: 'web' } }] }));
    mock().reply({ text: 'There are none.' });
    const send = session(model.id, { thinking: { type: 'adaptive' } });
    const loaded = [...TOOLS, { ...tool(TICKETS, { team: { type: 'string' } }), defer_loading: true }];
    const search = await send([text('List our tickets.')]);
    const reference = { type: 'tool_reference', tool_name: TICKETS };
    const use = await send([result(search.calls[0], [reference]), text('Tool loaded.')], loaded);
    expect(use.calls).toMatchObject([{ name: TICKETS, input: { team: 'web' } }]);
    expect((await send([result(use.calls[0], [text('[]')])], loaded)).content).toMatchObject([text('There are none.')]);
    const turns = turnsAt(mock(), STALE_THINKING);
    expect(turns.map(({ tools }) => tools.length - TOOLS.length)).toEqual([0, 1, 1]);
  });

  test('offers an advisor, which only Anthropic is sent', async () => {
    const advisor = { type: 'advisor_20260301', name: 'advisor', model: 'claude-opus-4-8' } as const;
    const ask = (more = {}) =>
      client().beta.messages.create({
        ...common(model.id, 'Work in /repo.'),
        messages: [{ role: 'user', content: 'Mend the build.' }],
        tools: [...TOOLS, advisor],
        ...more,
      });
    const isAnthropic = model.provider === 'anthropic';
    const { response } = await ask().withResponse();
    expect(turnsAt(mock()).map(({ tools }) => tools.length)).toEqual([TOOLS.length + Number(isAnthropic)]);
    expect(/tools/.test(String(response.headers.get('x-modalgate-warnings')))).toBe(!isAnthropic);
    if (isAnthropic) return;
    await expect(ask({ tool_choice: { type: 'tool', name: 'advisor' } })).rejects.toThrow(/400.*only Anthropic runs/);
  });

  test('counts tokens, probes with one token, and asks for a title', async () => {
    const messages = [{ role: 'user' as const, content: 'Mend the build.' }];
    const counted = await client().beta.messages.countTokens({ model: model.id, betas: BETAS, tools: TOOLS, messages });
    expect(counted.input_tokens).toBeGreaterThan(0);

    mock().reply({ text: 'I', finish: 'length' });
    const probe = await client().beta.messages.create({
      model: model.id,
      max_tokens: 1,
      metadata: { user_id: USER },
      messages,
    });
    expect(probe.stop_reason).toBe('max_tokens');

    const title = { title: 'Mend the build' };
    mock().reply(
      ({
        seen: {
          tools: [name],
        },
      }) => (name ? { text: '', toolCalls: [{ name, args: title }] } : { text: JSON.stringify(title) }),
    );
    const { $schema: _, ...schema } = tool('', { title: { type: 'string' } }, ['title']).input_schema;
    const titled = await client()
      .beta.messages.stream({
        ...common(model.id, 'Name this session.'),
        messages,
        tools: [],
        temperature: 1,
        thinking: { type: 'disabled' },
        output_config: { format: { type: 'json_schema', schema } },
      })
      .finalMessage();
    expect(titled.content).toMatchObject([text(JSON.stringify(title))]);
    turnsAt(mock(), /doesn't support counting tokens/);
  });

  test("sends WebSearch's own request to the provider's search, or says that there is none", async () => {
    const reply = client()
      .beta.messages.stream({
        ...common(model.id, 'Search the web.'),
        messages: [{ role: 'user', content: [{ ...text('Search for: node releases'), ...mark }] }],
        tools: [
          { type: 'web_search_20250305', name: 'web_search', max_uses: 8, allowed_domains: [], blocked_domains: [] },
        ],
        tool_choice: { type: 'tool', name: 'web_search' },
      })
      .finalMessage();
    if (SEARCHERS.test(model.id)) {
      expect((await reply).stop_reason).toBe('end_turn');
      expect(turnsAt(mock())).toHaveLength(1);
      expect(JSON.stringify(mock().last.body.tools)).toMatch(/web_search|googleSearch/);
    } else {
      await expect(reply).rejects.toThrow(/400.*cannot search/);
      expect(mock().requests).toEqual([]);
    }
  });
});
