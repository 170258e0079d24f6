import { describe, expect, test } from 'vitest';
import { png } from '../../support/fixtures.js';
import { useProviders } from '../../support/providers.js';
import { STALE_THINKING, sees, TOOL_MODELS, turnsAt } from './scene.js';

// The shapes are Codex's, as its source and public bug reports show them. The words are ours.

type Item = Record<string, unknown>;

const SCREENSHOT = await png();
const PATCH = '*** Begin Patch\n*** Add File: a.txt\n+"héllo"\n*** End Patch\n';
const THREAD = crypto.randomUUID();

const parameters = (properties: object) => ({ type: 'object', properties, additionalProperties: false });
const fn = (name: string, properties: object = {}) => ({
  type: 'function',
  name,
  description: `The ${name} tool.`,
  strict: false,
  parameters: parameters(properties),
});
const namespace = (name: string, ...tools: object[]) => ({
  type: 'namespace',
  name,
  description: `Tools of ${name}.`,
  tools,
});
const message = (role: string, ...texts: string[]) => ({
  type: 'message',
  role,
  content: texts.map((text) => ({ type: 'input_text', text })),
});

const task = (words: string) => ({
  type: 'agent_message',
  author: '/root',
  recipient: '/root/helper',
  content: [
    { type: 'input_text', text: 'Sender: /root' },
    { type: 'encrypted_content', encrypted_content: words },
  ],
});

const SHELL = fn('exec_command', {
  cmd: { type: 'string' },
  prefix_rule: { type: 'array', items: { type: 'string' } },
});
const APPLY_PATCH = {
  type: 'custom',
  name: 'apply_patch',
  description: 'Edits files.',
  format: { type: 'grammar', syntax: 'lark', definition: 'start: /(.|\\n)+/' },
};
const TOOL_SEARCH = {
  type: 'tool_search',
  execution: 'client',
  description: 'Finds more tools.',
  parameters: parameters({ query: { type: 'string' } }),
};
const WEB_SEARCH = { type: 'web_search', external_web_access: false, search_content_types: ['text', 'image'] };
const OPENING = [
  message('developer', 'The sandbox is read-only.', 'No skills are installed.'),
  message('user', '<environment_context>/repo</environment_context>'),
  message('user', 'Add a greeting.'),
];

const providers = useProviders();

/** Codex keeps only the items of `response.output_item.done`, and sends them back without their ids. */
function session(model: string, fields: Item) {
  const input: Item[] = [];
  return async (...items: Item[]) => {
    input.push(...items);
    const body = {
      model,
      input,
      tool_choice: 'auto',
      parallel_tool_calls: true,
      reasoning: { effort: 'medium', summary: 'auto' },
      store: false,
      stream: true as const,
      include: ['reasoning.encrypted_content' as const],
      prompt_cache_key: THREAD,
      text: { verbosity: 'low' },
      client_metadata: { thread_id: THREAD, 'x-codex-installation-id': THREAD },
      ...fields,
    };
    const headers = { originator: 'codex_cli_rs', session_id: THREAD };
    const events = await providers.gateway.openai.post<AsyncIterable<Item>>('/responses', {
      body,
      headers,
      stream: true,
    });
    const output: Item[] = [];
    let last: Item | undefined;
    for await (last of events) if (last.type === 'response.output_item.done') output.push(last.item as Item);
    expect(last).toMatchObject({
      type: 'response.completed',
      response: { usage: { total_tokens: expect.any(Number) } },
    });
    for (const { id: _, status, ...item } of output) {
      if (item.type === 'reasoning') input.push({ content: null, ...item });
      else if (item.type === 'message')
        input.push({ ...item, content: (item.content as Item[]).map(({ type, text }) => ({ type, text })) });
      else input.push(item.type === 'function_call' ? item : { ...item, status });
    }
    return output.filter(({ type }) => type !== 'reasoning');
  };
}

const answer = (call: Item | undefined, output: unknown) => ({
  type: `${call?.type}_output`,
  call_id: call?.call_id,
  output,
});
const said = (text: string) => ({ type: 'message', content: [{ type: 'output_text', text }] });

describe.each(TOOL_MODELS)('Codex on $id', (model) => {
  const mock = () => providers.mockOf(model.id);
  /** Calls tools by the names under which the model was given them. */
  const replyWithCalls = (...calls: [string, object][]) =>
    mock().reply(({ seen }) => ({
      ...model.thinks('Use the tools.'),
      text: '',
      toolCalls: calls.map(([name, args]) => ({
        name: seen.tools.find((tool) => tool.endsWith(name)) ?? 'missing',
        args,
      })),
    }));

  test('runs a function, a custom tool and a member of a namespace', async () => {
    const tools = [SHELL, APPLY_PATCH, namespace('mcp__browser', fn('screenshot')), WEB_SEARCH];
    const send = session(model.id, { instructions: 'You are a coding agent.', tools });
    replyWithCalls(['exec_command', { cmd: 'ls' }], ['apply_patch', { input: PATCH }], ['screenshot', {}]);
    const calls = await send(...OPENING);
    expect(calls).toMatchObject([
      { type: 'function_call', name: 'exec_command', arguments: '{"cmd":"ls"}' },
      { type: 'custom_tool_call', name: 'apply_patch', input: PATCH },
      { type: 'function_call', name: 'screenshot', namespace: 'mcp__browser' },
    ]);

    const image = {
      type: 'input_image',
      image_url: `data:image/png;base64,${SCREENSHOT.toString('base64')}`,
      detail: 'high',
    };
    mock().reply({ ...model.thinks('Done.'), text: 'Added.' });
    const results = [
      answer(calls[0], 'README.md'),
      answer(calls[1], 'Patched.'),
      answer(calls[2], sees(model, 'image') ? [image] : ''),
    ];
    expect(await send(...results)).toMatchObject([said('Added.')]);
    mock().reply({ text: 'Welcome.' });
    expect(await send(message('developer', 'The sandbox is now writable.'), message('user', 'Thanks.'))).toMatchObject([
      said('Welcome.'),
    ]);

    expect(turnsAt(mock())).toHaveLength(3);
    const { seen, raw } = mock().last;
    expect(seen.system).toMatch(/You are a coding agent\..*The sandbox is read-only\./s);
    expect(raw.toString()).toContain('The sandbox is now writable.');
    expect(seen.text).toMatch(/Add a greeting\..*README\.md.*Patched\..*Added\..*Thanks\./s);
    expect(seen.toolCalls).toHaveLength(3);
    expect(seen.toolResults.map(({ id }) => id)).toEqual(seen.toolCalls.map(({ id }) => id));
    expect(seen.media.map(({ bytes }) => bytes)).toEqual(sees(model, 'image') ? [SCREENSHOT] : []);
    if (model.can.includes('signatures')) expect(seen.signatures).not.toEqual([]);
  });

  test('gives its tools in an additional_tools item', async () => {
    const send = session(model.id, {
      parallel_tool_calls: false,
      reasoning: { effort: 'medium', context: 'all_turns' },
    });
    const tools = [namespace('functions', SHELL, APPLY_PATCH), namespace('collaboration')];
    replyWithCalls(['apply_patch', { input: PATCH }]);
    const calls = await send({ type: 'additional_tools', role: 'developer', tools }, ...OPENING);
    expect(calls).toMatchObject([
      { type: 'custom_tool_call', namespace: 'functions', name: 'apply_patch', input: PATCH },
    ]);
    mock().reply({ text: 'Added.' });
    expect(await send(answer(calls[0], 'Patched.'))).toMatchObject([said('Added.')]);
    for (const seen of turnsAt(mock())) {
      expect(seen.tools).toHaveLength(2);
      expect(seen.system).toContain('The sandbox is read-only.');
    }
    expect(mock().last.seen.toolResults).toMatchObject([{ text: expect.stringContaining('Patched.') }]);
  });

  test('gives a task to a sub-agent', async () => {
    const send = session(model.id, { instructions: 'You are a sub-agent.', tools: [SHELL] });
    mock().reply({ text: 'On it.' });
    expect(await send(task('Count the tests.'))).toMatchObject([said('On it.')]);
    expect(turnsAt(mock())).toHaveLength(1);
    expect(mock().last.raw.toString()).toMatch(/Sender: \/root.*Count the tests\./);
  });

  test('searches for a tool itself, and calls what it found', async () => {
    const send = session(model.id, { instructions: 'You are a coding agent.', tools: [SHELL, TOOL_SEARCH] });
    replyWithCalls(['tool_search', { query: 'tickets' }]);
    const [search] = await send(...OPENING);
    expect(search).toMatchObject({ type: 'tool_search_call', execution: 'client', arguments: { query: 'tickets' } });

    const tools = [namespace('mcp__tracker', { ...fn('list_tickets'), defer_loading: true })];
    replyWithCalls(['list_tickets', {}]);
    const calls = await send({
      type: 'tool_search_output',
      call_id: search?.call_id,
      status: 'completed',
      execution: 'client',
      tools,
    });
    expect(calls).toMatchObject([{ type: 'function_call', namespace: 'mcp__tracker', name: 'list_tickets' }]);
    mock().reply({ text: 'There are none.' });
    expect(await send(answer(calls[0], '[]'))).toMatchObject([said('There are none.')]);
    expect(turnsAt(mock(), STALE_THINKING)).toHaveLength(3);
  });
});

test.each([
  ['anthropic/claude-haiku-4-5', true],
  ['gemini/gemini-3.8-flash', true],
  ['xai/grok-4.7', true],
  ['openai/gpt-5.5', false],
])('a search of cached pages on %s: warned of as live is %s', async (model, isLive) => {
  const reply = await providers.gateway.post('/v1/responses', { model, input: 'Any news?', tools: [WEB_SEARCH] });
  expect(reply.status, await reply.text()).toBe(200);
  expect(String(reply.headers.get('x-modalgate-warnings')).includes('web_search.external_web_access')).toBe(isLive);
  expect(providers.mockOf(model).last.raw.includes('external_web_access')).toBe(!isLive);
});

test('a task that OpenAI encrypted is not given to another model as text', async () => {
  const input = [task(`gAAAA${'B'.repeat(100)}`)];
  const reply = await providers.gateway.post('/v1/responses', { model: 'anthropic/claude-haiku-4-5', input });
  expect([reply.status, await reply.json()]).toMatchObject([400, { error: { param: 'input[0]' } }]);
});
