import type { ModelProfile } from '../../catalog/profile.js';
import type { ChatRequest, Seal } from '../../core/conversation.js';
import type { JsonObject } from '../../core/json.js';
import { type ThinkingFields, thinkingFields } from '../anthropic/thinking.js';
import type { ModelCall } from '../provider.js';

export function sealFormatOf(profile: ModelProfile): Seal['format'] {
  return profile.traits.claude ? 'anthropic' : 'bedrock';
}

const INTERLEAVED_THINKING = /interleaved-thinking-[\d-]{10}/;

/** Nova refuses a token limit at high effort. The limit bounds what the caller pays, so it is the effort that yields. */
export function fitNovaEffort(request: ChatRequest, { profile, warnings }: ModelCall): ChatRequest {
  const { effort, maxTokens } = request;
  if (profile.reasoning.style !== 'nova' || effort !== 'high' || maxTokens === undefined) return request;
  if (maxTokens >= profile.maxOutputTokens) {
    warnings.dropped('max_tokens', 'the model takes no limit at high effort');
    return { ...request, maxTokens: undefined };
  }
  warnings.changed('reasoning_effort', 'the model takes no max_tokens at high effort, so medium was used');
  return { ...request, effort: 'medium' };
}

/** The native fields that `reasoningFields` spells, which are there only for a model with the trait `ownThinking`. */
export function ownThinkingFields({ request, profile }: ModelCall): string[] {
  return request.dialect === 'messages' && profile.traits.ownThinking ? ['thinking', 'output_config'] : [];
}

/** Each family spells the effort its own way. The styles are listed in `bedrock.yaml`. */
export function reasoningFields(call: ModelCall, own: JsonObject): JsonObject {
  const { effort } = call.request;
  if (call.profile.traits.claude) return claudeFields(call, own);
  if (effort === undefined) return {};
  switch (call.profile.reasoning.style) {
    case 'nova':
      return effort === 'none' ? {} : { reasoningConfig: { type: 'enabled', maxReasoningEffort: effort } };
    case 'flat':
      return { reasoning_effort: effort };
    default:
      return { reasoning: { effort } };
  }
}

/** The caller's own settings come first, unless a forced tool call has switched thinking off. */
function claudeFields(call: ModelCall, own: JsonObject): JsonObject {
  const { request, warnings } = call;
  const given = own.thinking as ThinkingFields['thinking'];
  const isOverruled = given?.type === 'enabled' && request.effort === 'none';
  const chosen: ThinkingFields = given && !isOverruled ? { thinking: given } : thinkingFields(call);
  const { effort = chosen.effort, ...others } = (own.output_config ?? {}) as JsonObject;
  for (const name in others) warnings.dropped(`output_config.${name}`);
  // With this beta the budget may exceed max_tokens. Converse takes betas in the body.
  const beta = INTERLEAVED_THINKING.exec(request.nativeHeaders?.['anthropic-beta'] ?? '')?.[0];
  return {
    thinking: chosen.thinking,
    output_config: effort && { effort },
    anthropic_beta: beta && chosen.thinking?.type === 'enabled' ? [beta] : undefined,
  };
}
