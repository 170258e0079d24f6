import type { Answer, Json, Reply } from '../types.js';
import { argumentPieces, newId, pieces, sse, typedSse } from '../wire.js';

// Cohere has no reason for filtered content.
const FINISH_REASONS = { stop: 'COMPLETE', length: 'MAX_TOKENS', tool_calls: 'TOOL_CALL', content_filter: 'COMPLETE' };

export function cohereAnswer(streamed: boolean): Answer {
  const id = newId('');
  const event = (type: string, index: number, message?: Json) =>
    typedSse({ type, index, delta: message && { message } });
  return {
    streamed,
    plain: (reply) => ({
      id,
      message: {
        role: 'assistant',
        ...(contents(reply).length > 0 && {
          content: contents(reply).map(({ type, value }) => ({ type, [type]: value })),
        }),
        ...(reply.toolCalls.length > 0 && {
          tool_calls: reply.toolCalls.map(({ name, args }) => call(name, JSON.stringify(args))),
        }),
      },
      ...outcome(reply),
    }),
    stream: (reply) => ({
      content: [
        typedSse({
          id,
          type: 'message-start',
          delta: { message: { role: 'assistant', content: [], tool_plan: '', tool_calls: [], citations: [] } },
        }),
        ...contents(reply).flatMap(({ type, value }, index) => [
          event('content-start', index, { content: { type, [type]: '' } }),
          ...pieces(value).map((piece) => event('content-delta', index, { content: { [type]: piece } })),
          event('content-end', index),
        ]),
        ...reply.toolCalls.flatMap(({ name, args }, index) => [
          event('tool-call-start', index, { tool_calls: call(name, '') }),
          ...argumentPieces(args).map((piece) =>
            event('tool-call-delta', index, { tool_calls: { function: { arguments: piece } } }),
          ),
          event('tool-call-end', index),
        ]),
      ],
      ending: [typedSse({ type: 'message-end', delta: outcome(reply) }), sse('[DONE]')],
      failure: typedSse({ type: 'message-end', delta: { finish_reason: 'ERROR', error: 'internal server error' } }),
    }),
  };
}

function contents({ reasoning, text }: Reply) {
  return [
    { type: 'thinking', value: reasoning },
    { type: 'text', value: text },
  ].filter(({ value }) => value);
}

function call(name: string, json: string): Json {
  return { id: newId(`${name}_`, 12), type: 'function', function: { name, arguments: json } };
}

function outcome({ finish, usage }: Reply): Json {
  return {
    finish_reason: FINISH_REASONS[finish],
    usage: {
      billed_units: { input_tokens: usage.input - usage.cached, output_tokens: usage.output },
      tokens: { input_tokens: usage.input, output_tokens: usage.output, reasoning_tokens: usage.reasoning },
      cached_tokens: usage.cached,
    },
  };
}
