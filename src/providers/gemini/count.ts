import type { JsonObject } from '../../core/json.js';
import type { WireCounter } from '../provider.js';

/** Vertex takes the prompt at the top level. AI Studio takes only `contents` there, and the rest in a wrapper. */
export function counterOf(host: 'gemini' | 'vertex', modelUrl: string, model: string, request: object): WireCounter {
  const { contents, systemInstruction, tools, toolConfig, generationConfig } = request as JsonObject;
  const prompt = { contents, systemInstruction, tools, generationConfig };
  return {
    url: `${modelUrl}:countTokens`,
    body: host === 'vertex' ? prompt : { generateContentRequest: { model: `models/${model}`, ...prompt, toolConfig } },
    decode: ({ totalTokens: count }) => (typeof count === 'number' ? count : undefined),
  };
}
