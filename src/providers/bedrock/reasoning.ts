import type { ModelProfile } from '../../catalog/profile.js';
import type { Seal } from '../../core/conversation.js';
import type { JsonObject } from '../../core/json.js';
import { thinkingFields } from '../anthropic/thinking.js';
import type { ModelCall } from '../provider.js';

export function sealFormatOf(profile: ModelProfile): Seal['format'] {
  return profile.traits.claude ? 'anthropic' : 'bedrock';
}

/** Each family spells the effort its own way. The styles are listed in `bedrock.yaml`. */
export function reasoningFields(call: ModelCall): JsonObject {
  const { effort } = call.request;
  if (effort === undefined) return {};
  if (call.profile.traits.claude) {
    const fields = thinkingFields(call);
    return { thinking: fields.thinking, output_config: fields.effort && { effort: fields.effort } };
  }
  switch (call.profile.reasoning.style) {
    case 'nova':
      return effort === 'none' ? {} : { reasoningConfig: { type: 'enabled', maxReasoningEffort: effort } };
    case 'flat':
      return { reasoning_effort: effort };
    default:
      return { reasoning: { effort } };
  }
}
