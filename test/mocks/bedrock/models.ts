import { type ClaudeModel, claudeModel } from '../claude/models.js';
import { reject, rejectIf } from '../rejection.js';

export interface BedrockModel {
  input: string[];
  /** The keys allowed in `additionalModelRequestFields`. */
  extra: string[];
  maxOutput?: number;
  needsProfile?: boolean;
  claude?: ClaudeModel;
  nova?: boolean;
  noSampling?: boolean;
  noStop?: boolean;
  noStructuredOutput?: boolean;
  noMixedTurns?: boolean;
  nestedImages?: boolean;
  shortIds?: boolean;
}

const text: BedrockModel = { input: [], extra: [] };
const vision: BedrockModel = { input: ['image'], extra: [] };
const nova: BedrockModel = {
  input: ['image', 'video', 'document'],
  extra: ['inferenceConfig'],
  maxOutput: 10_240,
  nova: true,
  nestedImages: true,
};
const mistral = { maxOutput: 8192, shortIds: true };
const llama = { needsProfile: true, noMixedTurns: true };

const MODELS: [RegExp, BedrockModel][] = [
  [
    /^amazon\.nova-2-/,
    { ...nova, maxOutput: 65_535, needsProfile: true, extra: ['inferenceConfig', 'reasoningConfig'] },
  ],
  [/^amazon\.nova-(pro|lite)-/, nova],
  [/^amazon\.nova-micro-/, { ...nova, input: [] }],
  [
    /^amazon\.ergo-/,
    { ...text, maxOutput: 131_072, needsProfile: true, extra: ['reasoning'], noSampling: true, noStop: true },
  ],
  [/^mistral\.voxtral-mini/, { ...text, ...mistral, input: ['audio'], maxOutput: 4096 }],
  [/^mistral\.voxtral/, { ...text, ...mistral, input: ['audio'] }],
  [/^mistral\.pixtral/, { ...vision, ...mistral, needsProfile: true }],
  [/^mistral\./, { ...vision, ...mistral }],
  [/^meta\.llama4/, { ...vision, ...llama, maxOutput: 8192, nestedImages: true }],
  [/^meta\./, { ...text, ...llama }],
  [/^openai\.gpt-oss/, { ...text, extra: ['reasoning_effort'], noStop: true }],
  [/^openai\.gpt-/, { ...vision, maxOutput: 128_000, needsProfile: true, extra: ['reasoning'], noSampling: true }],
  [/^xai\.grok-4\.6/, { ...vision, needsProfile: true, noSampling: true }],
  [/^(xai|moonshotai)\./, { ...vision, needsProfile: true }],
  [/^qwen\.qwen3-vl/, vision],
  [/^deepseek\.|^qwen\./, text],
];

export function bedrockModel(id: string): BedrockModel {
  // An application profile does not reveal its model; this account's all point at one.
  if (id.includes(':application-inference-profile/')) return claude('claude-sonnet-4-6');
  const name = id.split('/').at(-1) ?? '';
  const base = name.replace(/^(global|us|eu|apac|jp|au|ca|in|us-gov)\./, '');
  const model = base.startsWith('anthropic.')
    ? claude(base.replace(/^anthropic\.|-v1(:0)?$/g, ''))
    : (MODELS.find(([pattern]) => pattern.test(base))?.[1] ?? reject('The provided model identifier is invalid.'));
  rejectIf(
    model.needsProfile && base === name,
    `Invocation of model ID ${id} with on-demand throughput isn't supported. Retry your request with the ID or ARN of an inference profile that contains this model.`,
  );
  return model;
}

function claude(name: string): BedrockModel {
  return {
    input: ['image', 'document'],
    extra: ['thinking', 'output_config', 'anthropic_beta', 'tool_choice', 'top_k'],
    claude: claudeModel(name),
    needsProfile: true,
    nestedImages: true,
    noStructuredOutput: /fable|mythos|opus-4-[78]/.test(name),
  };
}
