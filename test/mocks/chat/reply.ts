import type { Answer, Json, Reply } from '../types.js';
import { newId, pieces, sse } from '../wire.js';

export interface ChatStyle {
  /** Where reasoning text goes. OpenAI keeps it to itself. */
  reasoning?: 'reasoning_content' | 'thinking-chunks';
  reasoningOutsideCompletion?: boolean;
  usageOnFinish?: boolean;
  filterResults?: boolean;
  callId?(): string;
  failure?: Json;
}

interface Request {
  model: string;
  stream?: boolean | null;
  stream_options?: { include_usage?: boolean } | null;
}

const SERVER_ERROR = { error: { message: 'The server had an error.', type: 'server_error', param: null, code: null } };

export function chatAnswer(body: Request, style: ChatStyle = {}): Answer {
  const head = { id: newId('chatcmpl-'), created: 1_790_000_000, model: body.model };
  const filters = style.filterResults && { prompt_filter_results: [{ prompt_index: 0, content_filter_results: {} }] };
  const chunk = (fields: Json) => sse({ ...head, object: 'chat.completion.chunk', ...fields });
  const delta = (delta: Json) => chunk({ choices: [{ index: 0, delta, finish_reason: null }] });
  return {
    streamed: body.stream === true,
    plain: (reply) => ({
      ...head,
      ...filters,
      object: 'chat.completion',
      choices: [{ index: 0, message: message(reply, style), finish_reason: reply.finish, logprobs: null }],
      usage: usage(reply, style),
    }),
    stream: (reply) => ({
      content: [
        ...(filters ? [sse({ id: '', object: '', created: 0, model: '', choices: [], ...filters })] : []),
        ...deltas(reply, style).map(delta),
      ],
      ending: [
        chunk({
          choices: [{ index: 0, delta: {}, finish_reason: reply.finish }],
          ...(style.usageOnFinish && { usage: usage(reply, style) }),
        }),
        ...(body.stream_options?.include_usage ? [chunk({ choices: [], usage: usage(reply, style) })] : []),
        sse('[DONE]'),
      ],
      failure: sse(style.failure ?? SERVER_ERROR),
    }),
  };
}

function calls({ toolCalls }: Reply, style: ChatStyle) {
  return toolCalls.map(({ name, args }) => ({
    id: style.callId?.() ?? newId('call_'),
    type: 'function',
    function: { name, arguments: JSON.stringify(args) },
  }));
}

function thought(text: string, style: ChatStyle, after: Json[] = []): Json {
  if (style.reasoning === 'reasoning_content') return { reasoning_content: text };
  return { content: [{ type: 'thinking', thinking: [{ type: 'text', text }] }, ...after] };
}

function message(reply: Reply, style: ChatStyle): Json {
  const { text, reasoning, audio } = reply;
  return {
    role: 'assistant',
    content: text || null,
    refusal: null,
    ...(reasoning && style.reasoning && thought(reasoning, style, [{ type: 'text', text }])),
    ...(reply.toolCalls.length > 0 && { tool_calls: calls(reply, style) }),
    ...(audio && {
      audio: {
        id: newId('audio_'),
        data: audio.bytes.toString('base64'),
        transcript: audio.transcript,
        expires_at: 1_790_003_600,
      },
    }),
  };
}

function deltas(reply: Reply, style: ChatStyle): Json[] {
  const { audio } = reply;
  return [
    { role: 'assistant', content: '' },
    ...pieces(style.reasoning && reply.reasoning).map((text) => thought(text, style)),
    ...pieces(reply.text).map((content) => ({ content })),
    ...(audio ? audioDeltas(audio) : []),
    ...calls(reply, style).flatMap(({ function: { name, arguments: json }, ...call }, index) => [
      { tool_calls: [{ index, ...call, function: { name, arguments: '' } }] },
      ...pieces(json).map((piece) => ({ tool_calls: [{ index, function: { arguments: piece } }] })),
    ]),
  ];
}

function audioDeltas({ bytes, transcript }: NonNullable<Reply['audio']>): Json[] {
  const middle = bytes.length >> 1;
  return [
    { id: newId('audio_') },
    ...pieces(transcript).map((piece) => ({ transcript: piece })),
    ...[bytes.subarray(0, middle), bytes.subarray(middle)].map((half) => ({ data: half.toString('base64') })),
    { expires_at: 1_790_003_600 },
  ].map((audio) => ({ audio }));
}

function usage({ usage: { input, output, cached, reasoning } }: Reply, style: ChatStyle): Json {
  return {
    prompt_tokens: input,
    completion_tokens: style.reasoningOutsideCompletion ? output - reasoning : output,
    total_tokens: input + output,
    prompt_tokens_details: { cached_tokens: cached },
    // Mistral does not count reasoning apart.
    ...(style.reasoning !== 'thinking-chunks' && { completion_tokens_details: { reasoning_tokens: reasoning } }),
  };
}
