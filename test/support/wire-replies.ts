import { events, json } from './playback.js';

// Replies in the providers' own shapes, each plain or as a stream.

const piecesOf = (text: string) => text.match(/.{1,3}/gsu) ?? [];

export function claudeReply(stream: boolean, content, { stop_reason = 'end_turn', usage = {} } = {}) {
  const counts = { input_tokens: 10, output_tokens: 5, ...usage };
  const head = { id: 'msg_1', type: 'message', role: 'assistant', model: 'claude-haiku-4-5', usage: counts };
  if (!stream) return json({ ...head, content, stop_reason, stop_sequence: null });
  const blocks = content.flatMap((block, index) => {
    const isText = block.type === 'text';
    const deltas = [
      ...(block.citations ?? []).map((citation) => ({ type: 'citations_delta', citation })),
      ...piecesOf(block.text ?? '').map((text) => ({ type: 'text_delta', text })),
    ];
    return [
      { type: 'content_block_start', index, content_block: isText ? { type: 'text', text: '' } : block },
      ...deltas.map((delta) => ({ type: 'content_block_delta', index, delta })),
      { type: 'content_block_stop', index },
    ];
  });
  return events(
    { type: 'message_start', message: { ...head, content: [], stop_reason: null } },
    ...blocks,
    { type: 'message_delta', delta: { stop_reason, stop_sequence: null }, usage: counts },
    { type: 'message_stop' },
  );
}

export function chatReply(
  stream: boolean,
  message,
  { finish_reason = 'stop', ...beside }: Record<string, unknown> = {},
) {
  const head = {
    id: 'c1',
    created: 1,
    model: 'm',
    usage: { prompt_tokens: 10, completion_tokens: 5, total_tokens: 15 },
    ...beside,
  };
  if (!stream)
    return json({ ...head, choices: [{ index: 0, message: { role: 'assistant', ...message }, finish_reason }] });
  const { content, tool_calls: calls = [], ...rest } = message;
  const deltas = [
    { role: 'assistant', ...rest },
    ...(Array.isArray(content) ? content.map((chunk) => [chunk]) : piecesOf(content ?? '')).map((content) => ({
      content,
    })),
    ...calls.flatMap(({ function: { arguments: text = '', ...named } = {}, ...call }, index) =>
      [{ ...call, function: named }, ...piecesOf(text).map((piece) => ({ function: { arguments: piece } }))].map(
        (piece) => ({
          tool_calls: [{ index, ...piece }],
        }),
      ),
    ),
  ];
  const chunks = deltas.map((delta) => ({ ...head, usage: undefined, choices: [{ index: 0, delta }] }));
  return events(...chunks, { ...head, choices: [{ index: 0, delta: {}, finish_reason }] }, '[DONE]');
}

export const outputMessage = (text: string, { annotations = [], ...more }: Record<string, unknown> = {}) => ({
  type: 'message',
  id: `msg_${text.length}`,
  role: 'assistant',
  content: [{ type: 'output_text', text, annotations }],
  ...more,
});

export function responsesReply(stream: boolean, output, more = {}) {
  const usage = { input_tokens: 10, output_tokens: 5, total_tokens: 15 };
  const response = {
    id: 'resp_1',
    object: 'response',
    model: 'm',
    status: 'completed',
    store: false,
    output,
    usage,
    ...more,
  };
  if (!stream) return json(response);
  const items = output.flatMap((item, output_index) => {
    const at = { output_index, content_index: 0 };
    const parts = (item.content ?? []).flatMap((part) => [
      { type: 'response.content_part.added', ...at, part: { ...part, text: '', annotations: [] } },
      ...piecesOf(part.text).map((delta) => ({ type: 'response.output_text.delta', ...at, delta })),
    ]);
    return [
      { type: 'response.output_item.added', output_index, item: item.content ? { ...item, content: [] } : item },
      ...parts,
      { type: 'response.output_item.done', output_index, item },
    ];
  });
  const opened = { ...response, status: 'in_progress', output: [], usage: null };
  return events({ type: 'response.created', response: opened }, ...items, { type: 'response.completed', response });
}
