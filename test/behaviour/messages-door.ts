import Anthropic from '@anthropic-ai/sdk';
import type { TestGateway } from '../support/gateway.js';
import type { Ask, Door, Turn } from './door.js';

const FINISHES: Record<string, string> = {
  end_turn: 'stop',
  max_tokens: 'length',
  tool_use: 'tool_calls',
  refusal: 'content_filter',
};
const ANY_OBJECT = { type: 'object', properties: {} } as const;

export const anthropicClient = ({ url }: TestGateway, prefix = '/anthropic') =>
  new Anthropic({ baseURL: url + prefix, apiKey: 'unused', maxRetries: 0, timeout: 60_000, logLevel: 'off' });

export const messagesDoor: Door = {
  lacks: ['seed', 'penalty', 'output'],

  async send(gateway, ask, { stream, signal, onText, onFinish }) {
    let headers = new Headers();
    const { messages } = anthropicClient(gateway).withOptions({
      fetch: async (url, init) => {
        const response = await fetch(url, init);
        headers = response.headers;
        return response;
      },
    });
    const message = stream
      ? await messages
          .stream(encode(ask), { signal })
          .on('text', (text) => onText?.(text))
          .on('streamEvent', ({ type }) => type === 'message_delta' && onFinish?.())
          .finalMessage()
      : await messages.create(encode(ask), { signal });
    return { ...decode(message), images: [], headers };
  },

  failureOf(error) {
    if (!(error instanceof Anthropic.APIError) || !error.error) throw error;
    const { code, message } = (error.error as { error: { code: string; message: string } }).error;
    return { status: error.status, code, message, headers: error.headers };
  },
};

function encode(ask: Ask) {
  const { turns, toolChoice, format, effort } = ask;
  const opening = turns.findIndex(({ role }) => role !== 'system');
  const serial = ask.parallelCalls === false ? { disable_parallel_tool_use: true } : {};
  const choice = typeof toolChoice === 'object' ? { type: 'tool', ...toolChoice } : { type: toolChoice };
  return {
    model: ask.model,
    max_tokens: ask.maxTokens ?? 4000,
    system: opening > 0 ? turns.slice(0, opening).flatMap((turn) => encodeTurn(turn).content) : undefined,
    messages: turns.slice(opening).map(encodeTurn),
    tools: ask.tools?.map(({ parameters = ANY_OBJECT, ...tool }) => ({ ...tool, input_schema: parameters })),
    tool_choice: toolChoice && { ...(toolChoice === 'required' ? { type: 'any' } : choice), ...serial },
    thinking: effort && (effort === 'none' ? { type: 'disabled' } : { type: 'adaptive', display: 'summarized' }),
    output_config: {
      effort: effort === 'none' ? undefined : effort === 'minimal' ? 'low' : effort,
      format: format && { type: 'json_schema', schema: format === 'json' ? { type: 'object' } : format.schema },
    },
    temperature: ask.temperature,
    top_p: ask.topP,
    stop_sequences: ask.stop,
    metadata: ask.user && { user_id: ask.user },
  } as Anthropic.MessageCreateParamsNonStreaming;
}

function encodeTurn(turn: Turn): { role: string; content: object[] } {
  switch (turn.role) {
    case 'pdf': {
      const source = { type: 'base64', media_type: 'application/pdf', data: turn.bytes.toString('base64') };
      return { role: 'user', content: [{ type: 'document', source }] };
    }
    case 'tool':
      return { role: 'user', content: [{ type: 'tool_result', tool_use_id: turn.id, content: turn.text }] };
    case 'assistant': {
      const calls = (turn.calls ?? []).map(({ id, name, args }) => ({ type: 'tool_use', id, name, input: args }));
      return { role: 'assistant', content: turn.text ? [{ type: 'text', text: turn.text }, ...calls] : calls };
    }
    case 'replay': {
      const { native, text, calls } = turn.result;
      if (turn.fields === 'all') return { role: 'assistant', content: native as object[] };
      return encodeTurn({ role: 'assistant', text, calls });
    }
    default: {
      const mark = turn.cache ? { type: 'ephemeral' } : undefined;
      return { role: turn.role, content: [{ type: 'text', text: turn.text, cache_control: mark }] };
    }
  }
}

function decode({ content, stop_reason: reason, usage }: Anthropic.Message) {
  const cached = usage.cache_read_input_tokens ?? 0;
  return {
    text: content.map((block) => (block.type === 'text' ? block.text : '')).join(''),
    reasoning: content.map((block) => (block.type === 'thinking' ? block.thinking : '')).join(''),
    calls: content.flatMap((block) =>
      block.type === 'tool_use' ? { id: block.id, name: block.name, args: block.input } : [],
    ),
    finish: FINISHES[String(reason)] ?? String(reason),
    usage: {
      input: usage.input_tokens + cached + (usage.cache_creation_input_tokens ?? 0),
      output: usage.output_tokens,
      cached,
      reasoning: usage.output_tokens_details?.thinking_tokens ?? 0,
    },
    native: content,
  };
}
