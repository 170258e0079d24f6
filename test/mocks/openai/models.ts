export interface OpenAiModel {
  input: 'text' | 'vision' | 'audio';
  reasoning?: 'by-default' | 'on-request';
  /** 5.6 and later: no `n`, no tools with reasoning on chat, cache breakpoints, and images at full size. */
  recent?: boolean;
  /** Chat Completions refuses tools with an effort (openai/openai-openapi#541). */
  noToolsWithEffort?: boolean;
  responsesOnly?: boolean;
  efforts?: string[];
  noStop?: boolean;
}

const reasoner: OpenAiModel = { input: 'vision', reasoning: 'by-default' };

const MODELS: [RegExp, OpenAiModel][] = [
  [/^gpt-6-astra/, { ...reasoner, recent: true, efforts: ['low', 'medium', 'high', 'xhigh', 'max'] }],
  [/^gpt-([6-9]|5\.[6-9])/, { ...reasoner, recent: true }],
  [/^gpt-5\.5/, { ...reasoner, noToolsWithEffort: true }],
  [/^gpt-5\.4/, { input: 'vision', reasoning: 'on-request', noToolsWithEffort: true }],
  [/^gpt-5\.[12]/, { input: 'vision', reasoning: 'on-request' }],
  [/^gpt-5/, reasoner],
  [/^o3-mini/, { ...reasoner, input: 'text' }],
  [/^(o3|o4-mini)/, { ...reasoner, noStop: true }],
  [/^o1/, reasoner],
  [/^computer-use-preview/, reasoner],
  [/^gpt-(4o-)?audio/, { input: 'audio' }],
  [/^gpt-(4\.[15]|4o)(?!.*audio)/, { input: 'vision' }],
  [/^gpt-(4$|3\.5-turbo)/, { input: 'text' }],
];

export function openAiModel(id: string): OpenAiModel | undefined {
  const model = MODELS.find(([pattern]) => pattern.test(id))?.[1];
  return model && { ...model, responsesOnly: /-(pro|codex|deep-research)(-|$)|^computer-use/.test(id) };
}
