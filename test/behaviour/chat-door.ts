import OpenAI from 'openai';
import { dataUrl } from '../support/fixtures.js';
import type { Ask, Door, Result, SendOptions, Turn } from './door.js';

type Message = OpenAI.ChatCompletionMessageParam;
type Body = Omit<OpenAI.ChatCompletionCreateParamsNonStreaming, 'stream'>;

/** What a message and a delta may hold beyond text and calls. */
interface Extras {
  reasoning_content?: string;
  images?: { image_url: { url: string } }[];
  audio?: { data?: string; transcript?: string } | null;
}

export const chatDoor: Door = {
  lacks: [],

  async send(gateway, ask, options) {
    let headers = new Headers();
    const client = gateway.openai.withOptions({
      fetch: async (url, init) => {
        const response = await fetch(url, init);
        headers = response.headers;
        return response;
      },
    });
    const { completion, extras } = await (options.stream ? streamed : plain)(client, encode(ask), options);
    return { ...decode(completion), ...decodeExtras(extras), headers };
  },

  failureOf(error) {
    if (!(error instanceof OpenAI.APIError) || !error.error) throw error;
    return { status: error.status, code: error.code ?? undefined, message: error.message, headers: error.headers };
  },
};

async function plain(client: OpenAI, body: Body, { signal }: SendOptions) {
  const completion = await client.chat.completions.create(body, { signal });
  return { completion, extras: completion.choices.map(({ message }) => message as Extras) };
}

async function streamed(client: OpenAI, body: Body, { signal, onText, onFinish }: SendOptions) {
  // The helper keeps only the last value of a field that it does not know.
  const extras: Extras[] = [];
  const completion = await client.chat.completions
    .stream({ ...body, stream_options: { include_usage: true } }, { signal })
    .on('content', (text) => onText?.(text))
    .on('chunk', ({ choices: [choice] }) => {
      if (choice) extras.push(structuredClone(choice.delta) as Extras);
      if (choice?.finish_reason) onFinish?.();
    })
    .finalChatCompletion();
  return { completion, extras };
}

function encode(ask: Ask): Body {
  const { toolChoice, format, output } = ask;
  return {
    model: ask.model,
    messages: ask.turns.map(encodeTurn),
    tools: ask.tools?.map((tool) => ({ type: 'function', function: tool })),
    tool_choice: typeof toolChoice === 'object' ? { type: 'function', function: toolChoice } : toolChoice,
    parallel_tool_calls: ask.parallelCalls,
    response_format:
      format === 'json'
        ? { type: 'json_object' }
        : format && { type: 'json_schema', json_schema: { name: 'answer', strict: true, ...format } },
    reasoning_effort: ask.effort,
    max_tokens: ask.maxTokens,
    temperature: ask.temperature,
    top_p: ask.topP,
    presence_penalty: ask.penalty,
    frequency_penalty: ask.penalty,
    seed: ask.seed,
    stop: ask.stop,
    user: ask.user,
    modalities: output && (['text', output] as Body['modalities']),
    audio: output === 'audio' ? { voice: 'alloy', format: 'pcm16' } : undefined,
  };
}

function encodeTurn(turn: Turn): Message {
  switch (turn.role) {
    case 'pdf':
      return { role: 'user', content: [{ type: 'file', file: { file_data: dataUrl('application/pdf', turn.bytes) } }] };
    case 'tool':
      return { role: 'tool', tool_call_id: turn.id, content: turn.text };
    case 'assistant':
      return {
        role: 'assistant',
        content: turn.text ?? null,
        tool_calls: turn.calls?.map(({ id, name, args }) => ({
          id,
          type: 'function',
          function: { name, arguments: JSON.stringify(args) },
        })),
      };
    case 'replay': {
      const { native, text, calls } = turn.result;
      if (turn.fields === 'all') return native as Message;
      return encodeTurn({ role: 'assistant', text: text || undefined, calls: calls.length > 0 ? calls : undefined });
    }
    default: {
      const marked = { type: 'text', text: turn.text, cache_control: { type: 'ephemeral' } } as const;
      return { role: turn.role, content: turn.cache ? [marked] : turn.text };
    }
  }
}

function decode({ choices: [choice], usage }: OpenAI.ChatCompletion) {
  if (!choice || !usage) throw new Error('The reply lacks a choice or its usage.');
  if (usage.total_tokens !== usage.prompt_tokens + usage.completion_tokens)
    throw new Error('The usage does not add up.');
  return {
    text: choice.message.content ?? '',
    calls: (choice.message.tool_calls ?? []).map((call) => {
      if (call.type !== 'function') throw new Error(`A call has the type ${call.type}.`);
      return { id: call.id, name: call.function.name, args: JSON.parse(call.function.arguments) as unknown };
    }),
    finish: choice.finish_reason,
    usage: {
      input: usage.prompt_tokens,
      output: usage.completion_tokens,
      cached: usage.prompt_tokens_details?.cached_tokens ?? 0,
      reasoning: usage.completion_tokens_details?.reasoning_tokens ?? 0,
    },
    native: choice.message,
  };
}

function decodeExtras(extras: Extras[]): Pick<Result, 'reasoning' | 'images' | 'audio'> {
  const audio = extras.flatMap((extra) => extra.audio ?? []);
  return {
    reasoning: extras.map((extra) => extra.reasoning_content ?? '').join(''),
    images: extras
      .flatMap((extra) => extra.images ?? [])
      .map(({ image_url: { url } }) => ({
        mime: url.slice('data:'.length, url.indexOf(';')),
        bytes: Buffer.from(url.slice(url.indexOf(',') + 1), 'base64'),
      })),
    audio:
      audio.length > 0
        ? {
            bytes: Buffer.concat(audio.map((piece) => Buffer.from(piece.data ?? '', 'base64'))),
            transcript: audio.map((piece) => piece.transcript ?? '').join(''),
          }
        : undefined,
  };
}
