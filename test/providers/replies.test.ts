import { describe, expect, test } from 'vitest';
import * as claude from '../../src/providers/anthropic/decode.js';
import * as claudeStream from '../../src/providers/anthropic/stream.js';
import * as chat from '../../src/providers/openai/chat/decode.js';
import * as chatStream from '../../src/providers/openai/chat/stream.js';
import * as responses from '../../src/providers/openai/responses/decode.js';
import * as responsesStream from '../../src/providers/openai/responses/stream.js';
import { APIS, modelFor, usePlayback } from '../support/playback.js';
import { chatReply, claudeReply, outputMessage, responsesReply } from '../support/wire-replies.js';

const playback = usePlayback();
const CLAUDE = modelFor('anthropic', 'messages');
const COMPATIBLE = modelFor('openai-compatible', 'chat');
const GPT = modelFor('openai', 'responses');
const HALF = [{ type: 'text', text: 'Half' }];

describe.each([false, true])('stream: %s', (stream) => {
  describe.each(APIS)('through %s', (door) => {
    const read = async (model, played, more = {}) => {
      playback.play(played);
      return (await playback.read(door, model, stream, more)).reading;
    };

    test.each(['null', ' null ', '', ' ', '[]', '""'])('the arguments %j are none', async (text) => {
      const tool_calls = ['a', 'b'].map((id) => ({ id, function: { name: 'f', arguments: text } }));
      playback.play(chatReply(stream, { tool_calls }));
      const { reading, frames } = await playback.read(door, COMPATIBLE, stream);
      expect(reading.calls).toEqual([
        { name: 'f', input: {} },
        { name: 'f', input: {} },
      ]);
      expect(JSON.stringify(frames)).not.toMatch(/"(arguments|partial_json|delta)":" ?nu/);
    });

    test('empty placeholders are not content', async () => {
      const empty = { refusal: '', audio: {}, tool_calls: [{ id: '', function: { name: '', arguments: '' } }] };
      const reading = await read(COMPATIBLE, chatReply(stream, { content: 'Hi', ...empty }, { error: {} }));
      expect(reading).toMatchObject({ text: 'Hi', calls: [], ending: 'stop' });
    });

    test('a call whose input comes whole keeps it', async () => {
      const call = { type: 'tool_use', id: 'toolu_1', name: 'f', input: { a: 1 } };
      const { calls } = await read(CLAUDE, claudeReply(stream, [call], { stop_reason: 'tool_use' }));
      expect(calls).toEqual([{ name: 'f', input: { a: 1 } }]);
    });

    test.each(['pause_turn', 'a_new_reason'])("Claude's %s is not a finished answer", async (stop_reason) => {
      const reading = await read(CLAUDE, claudeReply(stream, HALF, { stop_reason }));
      expect(reading).toMatchObject({ text: 'Half', ending: door === 'messages' ? stop_reason : 'length' });
    });

    test.each([
      ['eos_token', 'stop'],
      ['sensitive', 'content_filter'],
      ['a_new_reason', door === 'chat' ? 'a_new_reason' : 'length'],
    ])('the finish reason %s is %s', async (finish_reason, ending) => {
      expect(await read(COMPATIBLE, chatReply(stream, { content: 'Half' }, { finish_reason }))).toMatchObject({
        ending,
      });
    });

    test.each([
      [CLAUDE, claudeReply(stream, [], { stop_reason: 'a_new_reason' }), 'a_new_reason'],
      [COMPATIBLE, chatReply(stream, {}, { finish_reason: 'a_new_reason' }), 'a_new_reason'],
      [COMPATIBLE, chatReply(stream, {}, { finish_reason: null }), 'no reason'],
      [
        COMPATIBLE,
        chatReply(stream, { content: 'Half' }, { finish_reason: 'insufficient_system_resource' }),
        'insufficient',
      ],
      [GPT, responsesReply(stream, [], { status: 'a_new_status' }), 'a_new_status'],
    ])('an ending of %s that shows no answer is an error (%#)', async (model, played, says) => {
      await expect(read(model, played)).rejects.toThrow(says);
    });

    test.skipIf(door === 'responses')('commentary is apart from the answer', async () => {
      const output = [
        outputMessage('Let me see.', { phase: 'commentary' }),
        outputMessage('{"a":1}', { phase: 'final_answer' }),
      ];
      const schema = { type: 'object', properties: { a: { type: 'number' } } };
      const format = { type: 'json_schema', schema };
      const asked =
        door === 'chat'
          ? { response_format: { type: 'json_schema', json_schema: { name: 'a', schema } } }
          : { output_config: { format } };
      const inJsonMode = await read(GPT, responsesReply(stream, output, { text: { format } }), asked);
      expect(inJsonMode).toMatchObject({ text: '{"a":1}', reasoning: 'Let me see.' });
      expect(await read(GPT, responsesReply(stream, output))).toMatchObject({ text: 'Let me see.\n\n{"a":1}' });
    });
  });

  const DECODERS = {
    claude: [claude.decodeReply, claudeStream.decodeStream],
    chat: [chat.decodeReply, chatStream.decodeStream],
    responses: [
      (reply, emit) => responses.decodeReply(reply, emit, 'openai'),
      (emit) => responsesStream.decodeStream(emit, 'openai', false),
    ],
  };
  function usageOf(api: keyof typeof DECODERS, { body }) {
    const emitted = [];
    const emit = (event) => emitted.push(event);
    if (stream) {
      const decoder = DECODERS[api][1](emit);
      decoder.push(Buffer.from(body));
      decoder.end();
    } else DECODERS[api][0](JSON.parse(body), emit);
    return emitted.findLast(({ type }) => type === 'usage').usage;
  }
  const chatUsage = (usage: object, beside = {}) =>
    usageOf(
      'chat',
      chatReply(stream, { content: 'Hi' }, { usage: { prompt_tokens: 10, completion_tokens: 5, ...usage }, ...beside }),
    );

  test.each([
    [
      'audio beside the prompt',
      { total_tokens: 390, prompt_tokens_details: { audio_tokens: 375 } },
      { input: 385, output: 5 },
    ],
    [
      'a little audio beside it',
      { total_tokens: 19, prompt_tokens_details: { audio_tokens: 4 } },
      { input: 14, output: 5 },
    ],
    ['audio inside it', { total_tokens: 15, prompt_tokens_details: { audio_tokens: 4 } }, { input: 10, output: 5 }],
    ['thinking in the total alone', { total_tokens: 115 }, { input: 10, output: 105, reasoning: 100 }],
    [
      'reasoning beside the completion',
      { total_tokens: 18, completion_tokens_details: { reasoning_tokens: 3 } },
      { output: 8, reasoning: 3 },
    ],
    ['no total', { completion_tokens_details: { reasoning_tokens: 30 } }, { input: 10, output: 35 }],
    [
      'cached tokens outside the total',
      { total_tokens: 15, prompt_tokens_details: { cached_tokens: 90 } },
      { input: 10, cacheRead: 10, billing: { passes: [{ input: 100, cacheRead: 90 }] } },
    ],
  ])('the counts add up to the total with %s', (_, usage, expected) => {
    expect(chatUsage(usage)).toMatchObject(expected);
  });

  test.each([
    ['nothing', {}, {}, undefined],
    ['xAI', { cost_in_usd_ticks: 5_000_000 }, {}, { statedUsd: 0.0005 }],
    [
      'OpenRouter',
      { cost: 0.5, server_tool_use_details: { web_search_requests: 3 } },
      {},
      { statedUsd: 0.5, hostedTools: { web_search: 3 } },
    ],
    [
      "OpenRouter with one's own key",
      { cost: 0.25, is_byok: true, cost_details: { upstream_inference_cost: 5 } },
      {},
      { statedUsd: 5.25 },
    ],
    ['Perplexity', { cost: { total_cost: 0.005 } }, {}, { statedUsd: 0.005 }],
    ['a cost that is none', { cost: -1 }, {}, undefined],
    ['a service tier', {}, { service_tier: 'flex' }, { serviceTier: 'flex' }],
  ])('the bill from %s', (_, usage, beside, billing) => {
    expect(chatUsage(usage, beside).billing).toEqual(billing);
  });

  test("Claude's bill has its passes, tools, tier and one-hour writes", () => {
    const written = { cache_creation_input_tokens: 7, cache_creation: { ephemeral_1h_input_tokens: 4 } };
    const usage = {
      ...written,
      service_tier: 'priority',
      server_tool_use: { web_search_requests: 2, web_fetch_requests: 0 },
      iterations: [
        { type: 'compaction', input_tokens: 900, output_tokens: 90 },
        { type: 'advisor_message', model: 'claude-opus-4-8', input_tokens: 50, output_tokens: 8 },
        { type: 'message', input_tokens: 10, output_tokens: 5, ...written },
      ],
    };
    const { billing, ...counts } = usageOf('claude', claudeReply(stream, HALF, { usage }));
    expect(counts).toMatchObject({ input: 17, output: 5, cacheWrite: 7, cacheWriteHour: 4 });
    expect(billing.hostedTools).toEqual({ web_search: 2 });
    expect(billing).toMatchObject({
      serviceTier: 'priority',
      passes: [{ input: 900 }, { input: 50, model: 'claude-opus-4-8' }, { input: 17, cacheWriteHour: 4 }],
    });
  });

  test('the model that took over is the one billed', () => {
    const fallback = { type: 'fallback', from: { model: 'claude-fable-5' }, to: { model: 'claude-opus-4-8' } };
    expect(usageOf('claude', claudeReply(stream, [fallback, ...HALF])).billing.passes).toMatchObject([
      { model: 'claude-opus-4-8', input: 10, output: 5 },
    ]);
  });

  test('the hosted tools of a response are counted as they are billed', () => {
    const output = [
      ...['search', 'open_page', 'search'].map((type) => ({ type: 'web_search_call', action: { type } })),
      ...['a', 'a'].map((container_id) => ({ type: 'code_interpreter_call', container_id })),
      { type: 'file_search_call' },
    ];
    expect(usageOf('responses', responsesReply(stream, output, { service_tier: 'flex' })).billing).toEqual({
      serviceTier: 'flex',
      hostedTools: { web_search: 2, code_execution: 1, file_search: 1 },
    });
  });
});
