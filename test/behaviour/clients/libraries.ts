import { createAnthropic } from '@ai-sdk/anthropic';
import Anthropic from '@anthropic-ai/sdk';
import { betaZodOutputFormat, betaZodTool } from '@anthropic-ai/sdk/helpers/beta/zod';
import { ChatAnthropic } from '@langchain/anthropic';
import { type AIMessageChunk, type BaseMessage, HumanMessage } from '@langchain/core/messages';
import { tool as langChainTool } from '@langchain/core/tools';
import {
  Agent,
  type AgentInputItem,
  tool as agentTool,
  OpenAIProvider,
  Runner,
  setTracingDisabled,
} from '@openai/agents';
import { generateText, type ModelMessage, Output, stepCountIs, streamText, tool } from 'ai';
import { z } from 'zod';
import type { Attached } from '../../support/frameworks.js';

setTracingDisabled(true);

/** A library, used as its own manual shows, with nothing set but a base URL and a key. */
export interface Library {
  /** Gives the final answer, once the model has stopped calling the `weather` tool. The history carries over. */
  say(text: string, file?: Attached): Promise<string>;
  /** Asks for an answer in the shape of `forecast`. */
  extract(text: string): Promise<unknown>;
}

interface Connection {
  url: string;
  model: string;
  stream: boolean;
}

const MAX_STEPS = 5;
const apiKey = 'unused';
const name = 'weather';
const description = 'The weather in a city.';
const schema = z.object({ city: z.string() });
const forecast = z.object({ outlook: z.string(), degrees: z.number() });
const weather = async ({ city }: { city: string }) => `Sunny in ${city}`;
const isImage = (file: Attached) => file.mime.startsWith('image/');

async function collect<Item>(items: AsyncIterable<Item>) {
  const all: Item[] = [];
  for await (const item of items) all.push(item);
  return all;
}

function toolRunner({ url, model, stream }: Connection): Library {
  const client = new Anthropic({ baseURL: `${url}/anthropic`, apiKey, maxRetries: 0 });
  const tools = [betaZodTool({ name, description, inputSchema: schema, run: weather })];
  let messages: Anthropic.Beta.BetaMessageParam[] = [];
  const run = async (content: Anthropic.Beta.BetaMessageParam['content'], more = {}) => {
    const params = { model, max_tokens: 4096, tools, messages: [...messages, { role: 'user', content } as const] };
    const runner = client.beta.messages.toolRunner({ ...params, ...more, stream, max_iterations: MAX_STEPS });
    const reply = await runner.runUntilDone();
    messages = [...runner.params.messages];
    return reply.content.map((block) => (block.type === 'text' ? block.text : '')).join('');
  };
  const blockOf = (file: Attached) =>
    ({
      type: isImage(file) ? 'image' : 'document',
      source: { type: 'base64', media_type: file.mime, data: file.bytes.toString('base64') },
    }) as Anthropic.Beta.BetaContentBlockParam;
  return {
    say: (text, file) => run(file ? [blockOf(file), { type: 'text', text }] : text),
    extract: async (text) => JSON.parse(await run(text, { output_config: { format: betaZodOutputFormat(forecast) } })),
  };
}

function vercel({ url, model: id, stream }: Connection): Library {
  const model = createAnthropic({ baseURL: `${url}/anthropic/v1`, apiKey })(id);
  const tools = { weather: tool({ description, inputSchema: schema, execute: weather }) };
  const messages: ModelMessage[] = [];
  const run = async (options: Parameters<typeof generateText>[0] & Parameters<typeof streamText>[0]) => {
    if (!stream) return generateText(options);
    const reply = streamText({ ...options, onError: () => {} });
    for await (const part of reply.fullStream)
      if (part.type === 'error' || part.type === 'tool-error') throw part.error;
    return reply;
  };
  return {
    async say(text, file) {
      const files = (file ? [file] : []).map(
        ({ bytes: data, mime: mediaType, filename }) => ({ type: 'file', data, mediaType, filename }) as const,
      );
      messages.push({ role: 'user', content: [{ type: 'text', text }, ...files] });
      const reply = await run({ model, maxRetries: 0, messages, tools, stopWhen: stepCountIs(MAX_STEPS) });
      messages.push(...(await reply.response).messages);
      return reply.text;
    },
    extract: async (prompt) =>
      (await run({ model, maxRetries: 0, prompt, output: Output.object({ schema: forecast }) })).output,
  };
}

function langChain({ url, model, stream }: Connection): Library {
  const chat = new ChatAnthropic({ model, apiKey, maxRetries: 0, anthropicApiUrl: `${url}/anthropic` });
  const weatherTool = langChainTool(weather, { name, description, schema });
  const bound = chat.bindTools([weatherTool]);
  const messages: BaseMessage[] = [];
  const step = async (): Promise<AIMessageChunk> =>
    stream
      ? (await collect(await bound.stream(messages))).reduce((whole, chunk) => whole.concat(chunk))
      : bound.invoke(messages);
  const blockOf = (file: Attached) =>
    ({ type: isImage(file) ? 'image' : 'file', mimeType: file.mime, data: file.bytes.toString('base64') }) as const;
  return {
    async say(text, file) {
      messages.push(new HumanMessage({ contentBlocks: [{ type: 'text', text }, ...(file ? [blockOf(file)] : [])] }));
      for (let steps = 1; ; steps++) {
        const reply = await step();
        messages.push(reply);
        if (!reply.tool_calls?.length || steps === MAX_STEPS) return reply.text;
        messages.push(...(await Promise.all(reply.tool_calls.map((call) => weatherTool.invoke(call)))));
      }
    },
    async extract(text) {
      const structured = chat.withStructuredOutput(forecast);
      return stream ? (await collect(await structured.stream(text))).at(-1) : structured.invoke(text);
    },
  };
}

function agents({ url, model, stream }: Connection, keeps: 'history' | 'previousResponseId'): Library {
  const modelProvider = new OpenAIProvider({ baseURL: `${url}/v1`, apiKey });
  const runner = new Runner({ modelProvider, tracingDisabled: true });
  const tools = [agentTool({ name, description, parameters: schema, execute: weather })];
  const settings = { name: 'Forecaster', instructions: 'Be brief.', model, tools };
  let history: AgentInputItem[] = [];
  let previousResponseId: string | undefined;
  const run = async (agent: Agent<unknown, 'text' | typeof forecast>, item: AgentInputItem) => {
    const options = { previousResponseId, maxTurns: MAX_STEPS };
    const input = [...history, item];
    const result = await (stream
      ? runner.run(agent, input, { ...options, stream })
      : runner.run(agent, input, options));
    if ('completed' in result) await Promise.all([collect(result), result.completed]);
    if (keeps === 'history') history = result.history;
    else previousResponseId = result.lastResponseId;
    return result.finalOutput;
  };
  const partOf = (file: Attached) => {
    const data = `data:${file.mime};base64,${file.bytes.toString('base64')}`;
    return isImage(file)
      ? ({ type: 'input_image', image: data } as const)
      : ({ type: 'input_file', file: data, filename: file.filename } as const);
  };
  return {
    say: async (text, file) =>
      String(
        await run(new Agent(settings), {
          role: 'user',
          content: [{ type: 'input_text', text }, ...(file ? [partOf(file)] : [])],
        }),
      ),
    extract: (content) => run(new Agent({ ...settings, outputType: forecast }), { role: 'user', content }),
  };
}

export const LIBRARIES = {
  "Anthropic's tool runner": toolRunner,
  '@ai-sdk/anthropic': vercel,
  '@langchain/anthropic': langChain,
  '@openai/agents': (connection) => agents(connection, 'history'),
  '@openai/agents with previousResponseId': (connection) => agents(connection, 'previousResponseId'),
} satisfies Record<string, (connection: Connection) => Library>;
