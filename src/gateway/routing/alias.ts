import type { AliasSettings } from '../../config/schema.js';
import type { ChatRequest } from '../../core/conversation.js';
import type { Attachment } from '../../core/media.js';

/** The request with an alias's system text before its own, and the alias's defaults where it is silent. */
export function underAlias(
  request: ChatRequest<Attachment>,
  { system, defaults }: AliasSettings,
): ChatRequest<Attachment> {
  const { sampling, messages } = request;
  return {
    ...request,
    messages: system ? [{ role: 'system', parts: [{ type: 'text', text: system }] }, ...messages] : messages,
    maxTokens: request.maxTokens ?? defaults.max_completion_tokens ?? defaults.max_tokens,
    effort: request.effort ?? defaults.reasoning_effort,
    stop: request.stop ?? (defaults.stop === undefined ? undefined : [defaults.stop].flat()),
    parallelToolCalls: request.parallelToolCalls ?? defaults.parallel_tool_calls,
    sampling: {
      temperature: sampling.temperature ?? defaults.temperature,
      topP: sampling.topP ?? defaults.top_p,
      topK: sampling.topK ?? defaults.top_k,
      presencePenalty: sampling.presencePenalty ?? defaults.presence_penalty,
      frequencyPenalty: sampling.frequencyPenalty ?? defaults.frequency_penalty,
      seed: sampling.seed ?? defaults.seed,
    },
  };
}
