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
  structuredOutput?: boolean;
  /** The forced choices that it takes, if not both. */
  choices?: ('any' | 'tool')[];
  noTools?: boolean;
  noStreamedTools?: boolean;
  /** Its words for refusing a closing assistant turn. */
  noPrefill?: string;
  noMixedTurns?: boolean;
  /** The kinds of media that it takes inside a tool result. */
  nested?: string[];
  shortIds?: boolean;
  /** It ignores keys of `additionalModelRequestFields` that it does not know. */
  lenient?: boolean;
  efforts?: string[];
}

// What each model refuses, and in which words, follows the live probes in stdapi-ai/stdapi.ai (tests/probes/results/).
const LAST_TURN =
  'The model that you are using requires the last turn in the conversation to be a user message. Add a user message to the conversation and try again.';
const GENERATION_PROMPT =
  'The model returned the following errors: Cannot set `add_generation_prompt` to True when the last message is from the assistant. Consider using `continue_final_message` instead.';
const EFFORTS = ['low', 'medium', 'high', 'xhigh', 'max'];

const text: BedrockModel = { input: [], extra: [] };
const vision: BedrockModel = { input: ['image'], extra: [] };
const nova: BedrockModel = {
  input: ['image', 'video', 'document'],
  extra: ['inferenceConfig'],
  maxOutput: 10_240,
  nova: true,
  nested: ['image', 'video'],
};
const open: BedrockModel = {
  ...text,
  noStop: true,
  structuredOutput: true,
  lenient: true,
  efforts: ['none', 'low', 'medium', 'high'],
};
const mistral = { ...open, maxOutput: 8192, shortIds: true, noPrefill: GENERATION_PROMPT };
const llama: BedrockModel = {
  input: ['document'],
  extra: [],
  needsProfile: true,
  noMixedTurns: true,
  noStreamedTools: true,
  noPrefill: LAST_TURN,
  choices: [],
};
const gpt: BedrockModel = {
  ...vision,
  maxOutput: 128_000,
  needsProfile: true,
  extra: ['reasoning'],
  noSampling: true,
  noStop: true,
  structuredOutput: true,
  efforts: EFFORTS,
};

const MODELS: [RegExp, BedrockModel][] = [
  [
    /^amazon\.nova-2-/,
    { ...nova, maxOutput: 65_535, needsProfile: true, extra: ['inferenceConfig', 'reasoningConfig'] },
  ],
  [/^amazon\.nova-(pro|lite)-/, nova],
  [/^amazon\.nova-micro-/, { ...nova, input: [] }],
  [
    /^amazon\.ergo-/,
    {
      ...text,
      maxOutput: 131_072,
      needsProfile: true,
      extra: ['reasoning'],
      noSampling: true,
      noStop: true,
      choices: ['any'],
    },
  ],
  [/^mistral\.voxtral-mini/, { ...mistral, input: ['audio'], maxOutput: 4096 }],
  [/^mistral\.voxtral/, { ...mistral, input: ['audio'] }],
  [
    /^mistral\.pixtral/,
    {
      input: ['image', 'document'],
      extra: [],
      nested: ['document'],
      maxOutput: 8192,
      shortIds: true,
      needsProfile: true,
      noPrefill: LAST_TURN,
      choices: ['any'],
    },
  ],
  [/^mistral\./, { ...mistral, input: ['image'] }],
  [/^meta\.llama4/, { ...llama, input: ['image', 'document'], maxOutput: 8192, nested: ['image', 'document'] }],
  [/^meta\./, llama],
  [/^openai\.gpt-oss/, open],
  [/^openai\.gpt-6-luna/, { ...gpt, efforts: ['none', ...EFFORTS] }],
  [/^openai\.gpt-/, gpt],
  [/^xai\.grok-4\.6/, { ...vision, needsProfile: true, noSampling: true, choices: ['any'] }],
  [/^xai\./, { ...vision, needsProfile: true, choices: ['any'] }],
  [/^moonshotai\.kimi-k3/, { ...gpt, maxOutput: undefined, lenient: true, efforts: ['none', ...EFFORTS] }],
  [/^qwen\.qwen3-vl/, { ...open, input: ['image'] }],
  [/^deepseek\.r1/, { input: ['document'], extra: [], needsProfile: true, noTools: true, noPrefill: LAST_TURN }],
  [/^(deepseek|qwen|moonshot|moonshotai|minimax|nvidia)\./, open],
];

const RETIRED = /^anthropic\.claude-3-5-/;
/** Bedrock serves these for longer than Anthropic does. */
const BEFORE_4_5 = /^claude-(opus-4-1-|\w+-4-2025|3-|v2)/;

export function bedrockModel(id: string): BedrockModel {
  // An application profile does not reveal its model; this account's all point at one.
  if (id.includes(':application-inference-profile/')) return claude('claude-sonnet-4-6');
  const name = id.split('/').at(-1) ?? '';
  const base = name.replace(/^(global|us|eu|apac|jp|au|ca|in|us-gov)\./, '');
  rejectIf(
    RETIRED.test(base),
    'This model version has reached the end of its life. Please refer to the AWS documentation for more details.',
    { status: 404 },
  );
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
  const isOld = BEFORE_4_5.test(name);
  return {
    input: ['image', 'document'],
    extra: ['thinking', 'output_config', 'anthropic_beta', 'tool_choice', 'top_k'],
    claude: isOld
      ? { ...claudeModel('claude-haiku-4-5'), version: 4, maxOutput: name.includes('opus') ? 32_000 : 64_000 }
      : claudeModel(name),
    needsProfile: name !== 'claude-v2',
    nested: ['image', 'document'],
    structuredOutput: !isOld && !/fable|mythos|opus-4-[78]/.test(name),
  };
}
