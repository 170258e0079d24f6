import { createOpenAI } from '@ai-sdk/openai';
import { createOpenAICompatible } from '@ai-sdk/openai-compatible';
import { type AIMessageChunk, type BaseMessage, HumanMessage } from '@langchain/core/messages';
import { tool as langChainTool } from '@langchain/core/tools';
import { ChatOpenAI } from '@langchain/openai';
import { generateText, type LanguageModel, stepCountIs, streamText, tool } from 'ai';
import { z } from 'zod';

export interface Attached {
  mime: string;
  bytes: Buffer;
  filename: string;
}

/** A framework's client, used as its own manual shows. */
export interface Framework {
  ask(question: string, file: Attached): Promise<{ text: string; inputTokens?: number }>;
  /** Streams, and runs the `weather` tool, until the model stops calling it. Gives the text of each step. */
  loop(question: string): Promise<string[]>;
}

const MAX_STEPS = 5;
const apiKey = 'unused';
const description = 'The weather in a city.';
const schema = z.object({ city: z.string() });
const weather = async ({ city }: { city: string }) => `Sunny in ${city}`;

function vercel(model: LanguageModel): Framework {
  return {
    async ask(text, { mime: mediaType, bytes, filename }) {
      const file = mediaType.startsWith('image/')
        ? ({ type: 'image', image: bytes } as const)
        : ({ type: 'file', data: bytes, mediaType, filename } as const);
      const reply = await generateText({
        model,
        maxRetries: 0,
        messages: [{ role: 'user', content: [{ type: 'text', text }, file] }],
      });
      return { text: reply.text, inputTokens: reply.usage.inputTokens };
    },
    async loop(prompt) {
      const tools = { weather: tool({ description, inputSchema: schema, execute: weather }) };
      const reply = streamText({ model, maxRetries: 0, prompt, tools, stopWhen: stepCountIs(MAX_STEPS) });
      for await (const part of reply.fullStream) {
        if (part.type === 'error' || part.type === 'tool-error') throw part.error;
      }
      return (await reply.steps).map(({ text }) => text);
    },
  };
}

function langChain(baseURL: string, model: string, useResponsesApi: boolean): Framework {
  const chat = new ChatOpenAI({ model, apiKey, useResponsesApi, maxRetries: 0, configuration: { baseURL } });
  return {
    async ask(text, { mime: mimeType, bytes, filename }) {
      const type = mimeType.startsWith('image/') ? 'image' : 'file';
      const file = { type, mimeType, data: bytes.toString('base64'), metadata: { filename } } as const;
      const reply = await chat.invoke([new HumanMessage({ contentBlocks: [{ type: 'text', text }, file] })]);
      return { text: reply.text, inputTokens: reply.usage_metadata?.input_tokens };
    },
    async loop(question) {
      const weatherTool = langChainTool(weather, { name: 'weather', description, schema });
      const messages: BaseMessage[] = [new HumanMessage(question)];
      const texts: string[] = [];
      while (texts.length < MAX_STEPS) {
        const chunks: AIMessageChunk[] = [];
        for await (const chunk of await chat.bindTools([weatherTool]).stream(messages)) chunks.push(chunk);
        const reply = chunks.reduce((whole, chunk) => whole.concat(chunk));
        texts.push(reply.text);
        if (!reply.tool_calls?.length) break;
        messages.push(reply, ...(await Promise.all(reply.tool_calls.map((call) => weatherTool.invoke(call)))));
      }
      return texts;
    },
  };
}

export const FRAMEWORKS = {
  'AI SDK, chat': (baseURL, model) => vercel(createOpenAI({ baseURL, apiKey }).chat(model)),
  'AI SDK, responses': (baseURL, model) => vercel(createOpenAI({ baseURL, apiKey })(model)),
  'AI SDK, compatible': (baseURL, model) =>
    vercel(createOpenAICompatible({ name: 'modalgate', baseURL, apiKey })(model)),
  'LangChain, chat': (baseURL, model) => langChain(baseURL, model, false),
  'LangChain, responses': (baseURL, model) => langChain(baseURL, model, true),
} satisfies Record<string, (baseURL: string, model: string) => Framework>;
