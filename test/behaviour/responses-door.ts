import OpenAI from 'openai';
import { dataUrl } from '../support/fixtures.js';
import type { Ask, Door, Result, SendOptions, Turn } from './door.js';

type Item = OpenAI.Responses.ResponseInputItem;
type Body = Omit<OpenAI.Responses.ResponseCreateParamsNonStreaming, 'stream'>;

export const responsesDoor: Door = {
  lacks: ['penalty', 'seed', 'stop', 'output'],

  async send(gateway, ask, options) {
    let headers = new Headers();
    const client = gateway.openai.withOptions({
      fetch: async (url, init) => {
        const response = await fetch(url, init);
        headers = response.headers;
        return response;
      },
    });
    const body = encode(ask);
    const { signal } = options;
    const response = await (options.stream
      ? streamed(client, body, options)
      : client.responses.create(body, { signal }));
    return { ...decode(response), headers };
  },

  failureOf(error) {
    if (!(error instanceof OpenAI.APIError) || !error.error) throw error;
    return { status: error.status, code: error.code ?? undefined, message: error.message, headers: error.headers };
  },
};

async function streamed(client: OpenAI, body: Body, { signal, onText, onFinish }: SendOptions) {
  let deltas = '';
  const response = await client.responses
    .stream(body, { signal })
    .on('response.output_text.delta', ({ delta }) => {
      deltas += delta;
      onText?.(delta);
    })
    .on('response.completed', () => onFinish?.())
    .on('response.incomplete', () => onFinish?.())
    .finalResponse();
  if (deltas !== decode(response).text) throw new Error('The deltas do not add up to the text.');
  return response;
}

function encode(ask: Ask): Body {
  const { toolChoice, format } = ask;
  return {
    model: ask.model,
    input: ask.turns.flatMap(encodeTurn),
    store: false,
    include: ['reasoning.encrypted_content'],
    tools: ask.tools?.map((tool) => ({ type: 'function', parameters: null, strict: false, ...tool })),
    tool_choice: typeof toolChoice === 'object' ? { type: 'function', ...toolChoice } : toolChoice,
    parallel_tool_calls: ask.parallelCalls,
    text: format && {
      format:
        format === 'json' ? { type: 'json_object' } : { type: 'json_schema', name: 'answer', strict: true, ...format },
    },
    reasoning: ask.effort && { effort: ask.effort },
    max_output_tokens: ask.maxTokens,
    temperature: ask.temperature,
    top_p: ask.topP,
    user: ask.user,
  };
}

function encodeTurn(turn: Turn): Item[] {
  switch (turn.role) {
    case 'pdf':
      return [{ role: 'user', content: [{ type: 'input_file', file_data: dataUrl('application/pdf', turn.bytes) }] }];
    case 'tool':
      return [{ type: 'function_call_output', call_id: turn.id, output: turn.text }];
    case 'assistant': {
      const calls = (turn.calls ?? []).map(
        ({ id, name, args }): Item => ({ type: 'function_call', call_id: id, name, arguments: JSON.stringify(args) }),
      );
      return turn.text === undefined ? calls : [{ role: 'assistant', content: turn.text }, ...calls];
    }
    case 'replay': {
      const { native, text, calls } = turn.result;
      return turn.fields === 'all'
        ? (native as Item[])
        : encodeTurn({ role: 'assistant', text: text || undefined, calls });
    }
    default: {
      const marked = { type: 'input_text', text: turn.text, prompt_cache_breakpoint: { mode: 'explicit' } } as const;
      return [{ role: turn.role, content: turn.cache ? [marked] : turn.text }];
    }
  }
}

function decode({ output, usage, incomplete_details: incomplete }: OpenAI.Responses.Response): Omit<Result, 'headers'> {
  if (!usage || usage.total_tokens !== usage.input_tokens + usage.output_tokens)
    throw new Error('The usage does not add up.');
  const calls = output.flatMap((item) =>
    item.type === 'function_call'
      ? { id: item.call_id, name: item.name, args: JSON.parse(item.arguments) as unknown }
      : [],
  );
  const reason = incomplete?.reason === 'max_output_tokens' ? 'length' : incomplete?.reason;
  return {
    text: output
      .flatMap((item) => (item.type === 'message' ? item.content : []))
      .map((part) => (part.type === 'output_text' ? part.text : ''))
      .join(''),
    reasoning: output
      .flatMap((item) => (item.type === 'reasoning' ? item.summary.map(({ text }) => text) : []))
      .join(''),
    calls,
    finish: reason ?? (calls.length > 0 ? 'tool_calls' : 'stop'),
    usage: {
      input: usage.input_tokens,
      output: usage.output_tokens,
      cached: usage.input_tokens_details.cached_tokens,
      reasoning: usage.output_tokens_details.reasoning_tokens,
    },
    images: [],
    native: output,
  };
}
