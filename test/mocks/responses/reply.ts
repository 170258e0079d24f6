import type { Answer, Json, Reply } from '../types.js';
import { digest, newId, pieces, typedSse } from '../wire.js';
import type { ResponsesBody } from './shape.js';
import { store } from './store.js';
import { toolsOf } from './tools.js';

type Event = Json & { type: string };

interface Item {
  whole: Json;
  empty: Json;
  events: Event[];
}

const INCOMPLETE: Record<string, string> = { length: 'max_output_tokens', content_filter: 'content_filter' };

export function encryptReasoning(id: string): string {
  return id + digest(id).slice(0, 16);
}

export function responsesAnswer(body: ResponsesBody): Answer {
  const head = { id: newId('resp_'), object: 'response', created_at: 1_790_000_000, model: body.model, error: null };
  const answer = (reply: Reply): Item[] => {
    const output = items(reply, body);
    if (body.store !== false)
      store(
        head.id,
        body.input,
        output.map(({ whole }) => whole),
      );
    return output;
  };
  return {
    streamed: body.stream === true,
    plain: (reply) => ({ ...head, ...outcome(reply, answer(reply)) }),
    stream(reply) {
      const output = answer(reply);
      const response = { ...head, ...outcome(reply, output) };
      const events: Event[] = [
        { type: 'response.created', response: { ...head, status: 'in_progress', output: [], usage: null } },
        ...output.flatMap(({ whole, empty, events }, output_index) => [
          { type: 'response.output_item.added', output_index, item: { ...whole, ...empty } },
          ...events.map((event) => ({ ...event, output_index, item_id: whole.id })),
          { type: 'response.output_item.done', output_index, item: whole },
        ]),
      ];
      const last = (event: Event) => typedSse({ ...event, sequence_number: events.length });
      return {
        content: events.map((event, sequence_number) => typedSse({ ...event, sequence_number })),
        ending: [last({ type: `response.${response.status}`, response })],
        failure: last({
          type: 'response.failed',
          response: {
            ...head,
            status: 'failed',
            output: [],
            error: { code: 'server_error', message: 'The server had an error.' },
          },
        }),
      };
    },
  };
}

function outcome({ finish, usage }: Reply, output: Item[]) {
  const reason = INCOMPLETE[finish];
  return {
    status: reason ? 'incomplete' : 'completed',
    incomplete_details: reason ? { reason } : null,
    output: output.map(({ whole }) => whole),
    usage: {
      input_tokens: usage.input,
      input_tokens_details: { cached_tokens: usage.cached },
      output_tokens: usage.output,
      output_tokens_details: { reasoning_tokens: usage.reasoning },
      total_tokens: usage.input + usage.output,
    },
  };
}

function items({ reasoning, text, toolCalls }: Reply, body: ResponsesBody): Item[] {
  const sealed = body.include?.includes('reasoning.encrypted_content') === true;
  return [
    ...(reasoning === undefined ? [] : [reasoningItem(reasoning, sealed)]),
    ...(text ? [textItem(text)] : []),
    ...toolCalls.map((call) => toolItem(call, body)),
  ];
}

function toolItem(call: Reply['toolCalls'][number], body: ResponsesBody): Item {
  const { type, namespace } = toolsOf(body).find(({ name }) => name === call.name) ?? {};
  if (type === 'tool_search') {
    const whole = { type: 'tool_search_call', id: newId('tsc_'), call_id: newId('call_'), execution: 'client' };
    return {
      whole: { ...whole, arguments: call.args, status: 'completed' },
      empty: { status: 'in_progress' },
      events: [],
    };
  }
  const item = type === 'custom' ? customItem(call) : callItem(call);
  return namespace ? { ...item, whole: { ...item.whole, namespace } } : item;
}

function reasoningItem(text: string, sealed: boolean): Item {
  const id = newId('rs_');
  const part = { type: 'summary_text', text };
  return {
    whole: { type: 'reasoning', id, summary: [part], ...(sealed && { encrypted_content: encryptReasoning(id) }) },
    empty: { summary: [], encrypted_content: undefined },
    events: [
      { type: 'response.reasoning_summary_part.added', part: { ...part, text: '' } },
      ...pieces(text).map((delta) => ({ type: 'response.reasoning_summary_text.delta', delta })),
      { type: 'response.reasoning_summary_text.done', text },
      { type: 'response.reasoning_summary_part.done', part },
    ].map((event) => ({ ...event, summary_index: 0 })),
  };
}

function textItem(text: string): Item {
  const part = { type: 'output_text', text, annotations: [] };
  return {
    whole: { type: 'message', id: newId('msg_'), role: 'assistant', status: 'completed', content: [part] },
    empty: { status: 'in_progress', content: [] },
    events: [
      { type: 'response.content_part.added', part: { ...part, text: '' } },
      ...pieces(text).map((delta) => ({ type: 'response.output_text.delta', delta })),
      { type: 'response.output_text.done', text },
      { type: 'response.content_part.done', part },
    ].map((event) => ({ ...event, content_index: 0 })),
  };
}

function callItem({ name, args }: Reply['toolCalls'][number]): Item {
  const json = JSON.stringify(args);
  return {
    whole: {
      type: 'function_call',
      id: newId('fc_'),
      call_id: newId('call_'),
      name,
      arguments: json,
      status: 'completed',
    },
    empty: { status: 'in_progress', arguments: '' },
    events: [
      ...pieces(json).map((delta) => ({ type: 'response.function_call_arguments.delta', delta })),
      { type: 'response.function_call_arguments.done', name, arguments: json },
    ],
  };
}

function customItem({ name, args }: Reply['toolCalls'][number]): Item {
  const input = String((args as Json).input);
  return {
    whole: { type: 'custom_tool_call', id: newId('ctc_'), call_id: newId('call_'), name, input, status: 'completed' },
    empty: { status: 'in_progress', input: '' },
    events: [
      ...pieces(input).map((delta) => ({ type: 'response.custom_tool_call_input.delta', delta })),
      { type: 'response.custom_tool_call_input.done', input },
    ],
  };
}
