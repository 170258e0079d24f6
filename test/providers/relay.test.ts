import Anthropic from '@anthropic-ai/sdk';
import { betaTool } from '@anthropic-ai/sdk/helpers/beta/json-schema';
import { describe, expect, test } from 'vitest';
import { useCapturedGateway } from '../support/relaying.js';

const CLAUDE = 'anthropic/claude-sonnet-5-5';
const GPT = 'openai/gpt-5.5';
const LOCAL = 'local/any';
const defaults = { max_tokens: 77, reasoning_effort: 'low' };
const { provider, gateway, send, apiKey } = await useCapturedGateway({
  models: Object.fromEntries(
    Object.entries({ claude: CLAUDE, gpt: GPT, own: LOCAL }).map(([name, id]) => [
      name,
      { targets: [id], system: 'House rules.', defaults },
    ]),
  ),
});

const HI = { role: 'user', content: 'Hi' };
const SCHEMA = { type: 'object', properties: {} };
const TOOL = { type: 'function', function: { name: 'f', parameters: SCHEMA } };
const CALL = { id: 'call_1', type: 'function', function: { name: 'f', arguments: '{}' } };
const RESULT = { role: 'tool', tool_call_id: 'call_1', content: 'ok' };
const MARK = { type: 'ephemeral' };
const use = (id) => ({ type: 'tool_use', id, name: 'f', input: {} });
const result = (id) => ({ type: 'tool_result', tool_use_id: id, content: 'ok' });
const claudeReply = (content, rest = {}) => ({
  id: `msg_${crypto.randomUUID()}`,
  type: 'message',
  role: 'assistant',
  content,
  stop_reason: content.at(-1).type === 'tool_use' ? 'tool_use' : 'end_turn',
  usage: { input_tokens: 1, output_tokens: 1 },
  ...rest,
});
const replayed = (fields) => ({
  tools: [TOOL],
  messages: [HI, { role: 'assistant', tool_calls: [CALL], ...fields }, RESULT],
});

test.each([
  [
    'reasoning_details',
    'chat',
    LOCAL,
    replayed({
      reasoning_details: [{ type: 'reasoning.text', text: 'a', signature: 's', format: 'anthropic-claude-v1' }],
    }),
  ],
  ['reasoning', 'chat', LOCAL, replayed({ reasoning: 'Hm.', content: null })],
  ['empty reasoning_content', 'chat', LOCAL, replayed({ reasoning_content: '', content: '' })],
  ['a reasoning object', 'chat', LOCAL, { messages: [HI], reasoning: { max_tokens: 2000, exclude: true } }],
  ['an effort of the server’s own', 'chat', LOCAL, { messages: [HI], reasoning_effort: 'default', stop: 'END', n: 1 }],
  [
    'cache marks',
    'chat',
    LOCAL,
    {
      cache_control: MARK,
      tools: [{ ...TOOL, cache_control: MARK }],
      messages: [{ role: 'user', content: [{ type: 'text', text: 'Hi', cache_control: MARK }] }],
    },
  ],
  [
    'allowed_tools',
    'chat',
    GPT,
    {
      messages: [HI],
      tools: [TOOL, { type: 'function', function: { name: 'g' } }],
      tool_choice: { type: 'allowed_tools', allowed_tools: { mode: 'auto', tools: [TOOL] } },
    },
  ],
  [
    'a prefix',
    'chat',
    'mistral/mistral-large-latest',
    { random_seed: 1, messages: [HI, { role: 'assistant', content: 'A', prefix: true }] },
  ],
  [
    'an opening compaction block',
    'messages',
    CLAUDE,
    { max_tokens: 9, messages: [{ role: 'assistant', content: [{ type: 'compaction', content: 'So far.' }] }, HI] },
  ],
  [
    'a request for compaction',
    'messages',
    CLAUDE,
    { max_tokens: 9, compaction: { type: 'summarize' }, messages: [HI, { role: 'assistant', content: 'Hello ' }] },
  ],
  [
    'a change of effort',
    'messages',
    CLAUDE,
    {
      max_tokens: 9,
      messages: [
        HI,
        { role: 'assistant', content: 'A' },
        { role: 'system', content: [], output_config: { effort: 'low' } },
        HI,
      ],
    },
  ],
  [
    'results out of order',
    'messages',
    CLAUDE,
    {
      max_tokens: 9,
      messages: [
        HI,
        HI,
        { role: 'assistant', content: [use('a'), use('b')] },
        { role: 'user', content: [result('b'), result('a')] },
      ],
    },
  ],
  [
    'tools only in an item',
    'responses',
    GPT,
    {
      tool_choice: { type: 'function', name: 'f' },
      input: [
        { type: 'additional_tools', role: 'developer', tools: [{ type: 'function', name: 'f', parameters: SCHEMA }] },
        HI,
      ],
    },
  ],
  ['a bare string', 'responses', GPT, { input: 'Hi', instructions: '', tools: [], tool_choice: 'auto', stream: false }],
])('a request with %s arrives as it was written', async (_, door, model, body) => {
  const { sent, warnings } = await send(door, { model, ...body });
  expect(sent).toEqual({ model: model.split('/')[1], ...body });
  expect(warnings).toBeNull();
});

test('what only one dialect can say is warned of or refused elsewhere', async () => {
  const messages = [HI, { role: 'system', content: [], output_config: { effort: 'low' } }];
  expect(await send('messages', { model: GPT, messages })).toMatchObject({
    sent: { messages: [HI] },
    warnings: expect.stringContaining('output_config dropped'),
  });
  const { answer } = await send('chat', { model: CLAUDE, messages: [HI], reasoning_effort: 'default' });
  expect(answer.error.param).toBe('reasoning_effort');
});

test.each([GPT, 'xai/grok-4.7', 'mistral/mistral-large-latest', LOCAL])(
  '%s gets Claude’s turn without its signature, and a warning',
  async (model) => {
    const reply = claudeReply([
      { type: 'thinking', thinking: 'Hm.', signature: 'SIGNED' },
      { type: 'text', text: 'A' },
    ]);
    const { answer } = await send('chat', { model: CLAUDE, messages: [HI] }, { reply });
    const { sent, warnings } = await send('chat', { model, messages: [HI, answer.choices[0].message, HI] });
    expect(JSON.stringify(sent)).not.toMatch(/SIGNED|Hm/);
    expect(sent.messages[1].content).toBe('A');
    expect(warnings).toContain('reasoning_details');
  },
);

describe('an alias', () => {
  const system = { role: 'system', content: 'House rules.' };
  const text = (value) => ({ type: 'text', text: value });

  test('adds its text and defaults, and leaves the rest', async () => {
    expect((await send('chat', { model: 'own', messages: [HI], reasoning: { exclude: true } })).sent).toEqual({
      model: 'any',
      messages: [system, HI],
      reasoning: { exclude: true },
      ...defaults,
    });
    expect(
      (await send('chat', { model: 'own', messages: [HI], reasoning_effort: 'default' })).sent.reasoning_effort,
    ).toBe('default');
    expect(
      (await send('responses', { model: 'gpt', input: 'Hi', instructions: 'Mine.', reasoning: { summary: 'auto' } }))
        .sent,
    ).toEqual({
      model: 'gpt-5.5',
      input: 'Hi',
      instructions: 'House rules.\n\nMine.',
      max_output_tokens: 77,
      reasoning: { summary: 'auto', effort: 'low' },
    });
    expect((await send('messages', { model: 'claude', system: 'Mine.', messages: [HI] })).sent).toMatchObject({
      system: [text('House rules.'), text('Mine.')],
      messages: [HI],
      max_tokens: 77,
      output_config: { effort: 'low' },
    });
  });

  test('leaves Claude Code’s billing header first for Anthropic, and no other provider gets it', async () => {
    const header = text('x-anthropic-billing-header: cc_version=2; cch=abc;');
    const body = { system: [header, text('Mine.')], messages: [HI] };
    expect((await send('messages', { model: 'claude', ...body })).sent.system).toEqual([
      header,
      text('House rules.'),
      text('Mine.'),
    ]);
    const { sent, warnings } = await send('messages', { model: LOCAL, ...body });
    expect(sent.messages).toEqual([{ role: 'system', content: 'Mine.' }, HI]);
    expect(warnings).toContain('billing header');
  });
});

test.each([
  [
    'messages',
    CLAUDE,
    [HI, { role: 'assistant', content: [use('a'), use('b')] }, { role: 'user', content: [result('b'), result('a')] }],
    { role: 'assistant', content: [use('no.result')] },
  ],
  ['chat', GPT, replayed({}).messages, { role: 'assistant', tool_calls: [CALL] }],
])(
  'on the %s door a later turn that needs repair leaves the bytes of the earlier ones',
  async (door, model, earlier, broken) => {
    const before = await send(door, { model, messages: earlier });
    const after = await send(door, { model, messages: [...earlier, broken, HI] });
    expect(JSON.stringify(after.sent.messages.slice(0, 3))).toBe(JSON.stringify(before.sent.messages));
    expect([before.warnings, after.warnings]).toEqual([null, expect.stringContaining('no result')]);
  },
);

test.each([
  ['a user turn first', CLAUDE, { messages: [{ role: 'assistant', content: 'A' }, HI] }],
  ['no blank text', CLAUDE, { messages: [{ role: 'user', content: ' ' }] }],
  ['no system message', 'anthropic/claude-haiku-4-5', { messages: [HI, { role: 'system', content: 'S' }] }],
  ['white space', 'anthropic/claude-haiku-4-5', { messages: [HI, { role: 'assistant', content: 'A ' }] }],
  ['stand-in', GPT, { messages: [HI], tools: [{ type: 'function', function: { name: 'a.b' } }] }],
  ['type object', CLAUDE, { messages: [HI], tools: [{ type: 'function', function: { name: 'f', parameters: {} } }] }],
  ['call id', 'mistral/mistral-large-latest', replayed({})],
  ['straight after tool results', 'mistral/mistral-large-latest', { messages: [...replayed({}).messages, HI] }],
  ['spelled no object', CLAUDE, replayed({ tool_calls: [{ ...CALL, function: { name: 'f', arguments: '{"a' } }] })],
  ['moved to follow', GPT, { messages: [HI, { role: 'assistant', tool_calls: [CALL] }, HI, RESULT] }],
  ['no tools', GPT, { messages: [HI], tool_choice: 'auto' }],
  ['max_tokens changed', GPT, { messages: [HI], max_tokens: 9 }],
  ['reasoning changed', GPT, { messages: [HI], reasoning: { effort: 'low' } }],
  ['a hash', GPT, { messages: [HI], user: 'u'.repeat(150) }],
])('a repair is a warning: %s', async (words, model, body) => {
  expect((await send('chat', { model, ...body })).warnings).toContain(words);
});

describe('threads', () => {
  const thread = (id) => ({
    thread: { type: 'continue', previous_message_id: id },
    max_tokens: 9,
    messages: [{ role: 'user', content: [result('a')] }],
  });

  test('go on at Anthropic as written, for their tenant alone, and an alias does not repeat its text', async () => {
    const reply = claudeReply([use('a')]);
    await send('messages', { model: 'claude', thread: { type: 'create' }, messages: [HI] }, { reply });
    const body = { ...thread(reply.id), tool_choice: { type: 'auto' } };
    expect((await send('messages', { model: CLAUDE, ...body })).sent).toEqual({ model: 'claude-sonnet-5-5', ...body });
    expect((await send('messages', { model: 'claude', ...body })).sent.system).toBeUndefined();
    const { status, answer, sent } = await send('messages', { model: CLAUDE, ...body }, { tenant: 'bob' });
    expect([status, answer.error.details, sent]).toEqual([404, { error_code: 'thread_not_found' }, undefined]);
  });

  test('are refused elsewhere in words on which the SDK’s tool runner sends everything', async () => {
    const { status, answer } = await send('messages', { model: LOCAL, ...thread('msg_1') });
    expect([status, answer.error.details]).toEqual([400, { error_code: 'thread_unsupported_request' }]);

    provider.reply({ body: { id: 'a', choices: [{ message: { tool_calls: [CALL] }, finish_reason: 'tool_calls' }] } });
    const client = new Anthropic({ baseURL: gateway.url, apiKey, maxRetries: 0 });
    const tools = [betaTool({ name: 'f', description: 'F', inputSchema: SCHEMA, run: () => 'ok' })];
    await client.beta.messages.toolRunner({ model: LOCAL, max_tokens: 9, messages: [HI], tools });
    expect(provider.requests.at(-1).body.messages.map(({ role }) => role)).toEqual(['user', 'assistant', 'tool']);
  });
});

describe('ids', () => {
  test('a file that code execution made can be sent back by its tenant alone', async () => {
    const made = {
      type: 'bash_code_execution_result',
      stdout: '',
      content: [{ type: 'bash_code_execution_output', file_id: 'file_made' }],
    };
    const content = [
      { type: 'bash_code_execution_tool_result', tool_use_id: 's', content: made },
      { type: 'text', text: 'Done.' },
    ];
    await send('messages', { model: CLAUDE, messages: [HI] }, { reply: claudeReply(content) });
    const body = { model: CLAUDE, messages: [HI, { role: 'assistant', content }, HI] };
    expect((await send('messages', body)).sent.messages).toEqual(body.messages);
    expect((await send('messages', body, { tenant: 'bob' })).status).toBe(404);
  });

  test('reasoning and the items that it led to lose their ids together', async () => {
    const reasoning = { type: 'reasoning', summary: [], encrypted_content: 'gAAAA' };
    const call = { type: 'function_call', call_id: 'c', name: 'f', arguments: '{}' };
    const output = { type: 'function_call_output', call_id: 'c', output: 'ok' };
    const input = [HI, { ...reasoning, id: 'rs_old' }, { ...call, id: 'fc_old' }, output];
    expect(await send('responses', { model: GPT, input })).toMatchObject({
      warnings: expect.stringContaining('input.id'),
    });
    expect((await send('responses', { model: GPT, input, store: false })).sent.input).toEqual([
      HI,
      reasoning,
      call,
      output,
    ]);
  });

  test('an approval stays linked to its request, whoever owns the id', async () => {
    const request = { type: 'mcp_approval_request', id: 'mcpr_given', name: 'f', arguments: '{}', server_label: 's' };
    const listed = { type: 'mcp_list_tools', id: 'mcpl_given', server_label: 's', tools: [] };
    const reply = { id: 'resp_2', status: 'completed', output: [listed, request] };
    await send('responses', { model: GPT, store: false, input: 'Hi' }, { reply });
    const body = {
      model: GPT,
      store: false,
      input: [HI, listed, request, { type: 'mcp_approval_response', approval_request_id: request.id, approve: true }],
    };
    expect((await send('responses', body)).sent.input.slice(2)).toEqual(body.input.slice(2));
    const { sent } = await send('responses', body, { tenant: 'bob' });
    expect(JSON.stringify(sent)).not.toContain('_given');
    expect(sent.input[1].id).toMatch(/^mcpl_/);
    expect(sent.input[2].id).toMatch(/^mcpr_/);
    expect(sent.input[3].approval_request_id).toBe(sent.input[2].id);
  });

  const FILE = { file_id: 'foreign' };
  const said = (fields) => ({ messages: [HI, { role: 'assistant', content: 'A', ...fields }, HI] });
  test.each([
    ['chat', LOCAL, said({ annotations: [{ type: 'file', file: FILE }] })],
    ['chat', LOCAL, said({ reasoning_details: [{ type: 'reasoning.summary', id: 'foreign' }] })],
    ['chat', LOCAL, said({ provider_specific_fields: { image_url: 'https://example.invalid/foreign' } })],
    ['chat', LOCAL, replayed({ tool_calls: [{ ...CALL, extra: FILE }] })],
    ['chat', LOCAL, { messages: [HI], tools: [{ ...TOOL, container: 'foreign' }] }],
    ['chat', LOCAL, { messages: [HI], reasoning: FILE }],
    ['chat', LOCAL, { messages: [HI], response_format: { type: 'text', ...FILE } }],
    ['messages', CLAUDE, { messages: [HI], cache_control: { ...MARK, ...FILE } }],
    [
      'messages',
      CLAUDE,
      said({
        content: [
          { type: 'thinking', thinking: 'a', signature: 's', ...FILE },
          { type: 'text', text: 'A' },
        ],
      }),
    ],
    ['responses', GPT, { input: [{ ...HI, id: 'foreign' }] }],
    ['responses', GPT, { input: [{ role: 'user', content: [{ type: 'input_text', text: 'Hi', ...FILE }] }] }],
    [
      'responses',
      GPT,
      {
        input: [
          { role: 'assistant', id: 'foreign', content: [{ type: 'output_text', text: 'A', annotations: [FILE] }] },
          HI,
        ],
      },
    ],
    [
      'responses',
      GPT,
      {
        input: [
          { type: 'function_call', call_id: 'c', name: 'f', arguments: '{}' },
          { type: 'function_call_output', id: 'foreign', call_id: 'c', output: '' },
        ],
      },
    ],
  ])('nothing unchecked is relayed on the %s door to %s: %j', async (door, model, body) => {
    const { status, sent, warnings } = await send(door, { model, ...body });
    expect(JSON.stringify(sent ?? '')).not.toContain('foreign');
    expect(status === 404 || (status === 200 && warnings !== null)).toBe(true);
  });
});
