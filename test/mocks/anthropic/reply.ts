import type { Answer, Json, Reply } from '../types.js';
import { argumentPieces, newId, pieces, typedSse } from '../wire.js';
import type { MessagesBody } from './shape.js';

const STOP_REASONS = { stop: 'end_turn', length: 'max_tokens', tool_calls: 'tool_use', content_filter: 'refusal' };

export function messagesAnswer(
  body: MessagesBody,
  sign: (text: string) => string,
  onReply: (id: string, content: Json[]) => void,
): Answer {
  const message = { id: newId('msg_'), type: 'message', role: 'assistant', model: body.model };
  const answer = (reply: Reply) => {
    const all = blocks(reply, sign);
    onReply(
      message.id,
      all.map(({ whole }) => whole),
    );
    return all;
  };
  return {
    streamed: body.stream === true,
    plain: (reply) => ({
      ...message,
      content: answer(reply).map(({ whole }) => whole),
      ...stop(reply),
      usage: usage(reply),
    }),
    stream: (reply) => ({
      content: [
        {
          type: 'message_start',
          message: {
            ...message,
            content: [],
            stop_reason: null,
            stop_sequence: null,
            usage: { ...usage(reply), output_tokens: 1, output_tokens_details: null },
          },
        },
        { type: 'ping' },
        ...answer(reply).flatMap(({ whole, empty, deltas }, index) => [
          { type: 'content_block_start', index, content_block: { ...whole, ...empty } },
          ...deltas.map((delta) => ({ type: 'content_block_delta', index, delta })),
          { type: 'content_block_stop', index },
        ]),
      ].map(typedSse),
      ending: [{ type: 'message_delta', delta: stop(reply), usage: usage(reply) }, { type: 'message_stop' }].map(
        typedSse,
      ),
      failure: typedSse({ type: 'error', error: { type: 'overloaded_error', message: 'Overloaded' } }),
    }),
  };
}

function blocks({ reasoning, text, toolCalls }: Reply, sign: (text: string) => string) {
  const all: { whole: Json; empty: Json; deltas: Json[] }[] = [];
  if (reasoning !== undefined) {
    const signature = sign(reasoning);
    all.push({
      whole: { type: 'thinking', thinking: reasoning, signature },
      empty: { thinking: '', signature: '' },
      deltas: [
        ...pieces(reasoning).map((thinking) => ({ type: 'thinking_delta', thinking })),
        { type: 'signature_delta', signature },
      ],
    });
  }
  if (text)
    all.push({
      whole: { type: 'text', text },
      empty: { text: '' },
      deltas: pieces(text).map((text) => ({ type: 'text_delta', text })),
    });
  for (const { name, args } of toolCalls) {
    all.push({
      whole: { type: 'tool_use', id: newId('toolu_'), name, input: args },
      empty: { input: {} },
      deltas: ['', ...argumentPieces(args)].map((json) => ({ type: 'input_json_delta', partial_json: json })),
    });
  }
  return all;
}

function stop(reply: Reply): Json {
  return { stop_reason: STOP_REASONS[reply.finish], stop_sequence: null, stop_details: null };
}

function usage({ usage: { input, output, cached, reasoning } }: Reply): Json {
  return {
    input_tokens: input - cached,
    cache_creation_input_tokens: 0,
    cache_read_input_tokens: cached,
    output_tokens: output,
    output_tokens_details: { thinking_tokens: reasoning },
  };
}
