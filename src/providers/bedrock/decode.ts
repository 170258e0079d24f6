import type * as Bedrock from '@aws-sdk/client-bedrock-runtime';
import type { Seal } from '../../core/conversation.js';
import type { FinishReason, Usage } from '../../core/events.js';
import type { JsonObject } from '../../core/json.js';
import { ProviderFailure } from '../failure.js';
import type { Emit } from '../provider.js';

const FINISH_REASONS: Readonly<Partial<Record<Bedrock.StopReason, FinishReason>>> = {
  max_tokens: 'length',
  model_context_window_exceeded: 'length',
  tool_use: 'tool_calls',
  content_filtered: 'content_filter',
  guardrail_intervened: 'content_filter',
};

export function decodeReply(reply: JsonObject, format: Seal['format'], emit: Emit): void {
  const { output, stopReason, usage } = reply as unknown as Bedrock.ConverseResponse;
  const blocks = output?.message?.content;
  if (!Array.isArray(blocks)) throw new ProviderFailure('server', 'The reply has no content.');
  const reason = finishReason(stopReason);

  emit({ type: 'start' });
  let calls = 0;
  for (const { text, citationsContent, reasoningContent, toolUse } of blocks) {
    const said = text ?? citationsContent?.content?.map((cited) => cited.text ?? '').join('');
    if (said) emit({ type: 'text', text: said });
    const { reasoningText, redactedContent } = reasoningContent ?? {};
    if (reasoningText?.text) emit({ type: 'reasoning', text: reasoningText.text });
    if (reasoningText?.signature) emit({ type: 'seal', seal: { format, value: reasoningText.signature } });
    if (redactedContent) emit({ type: 'seal', seal: { format, value: String(redactedContent), encrypted: true } });
    if (toolUse) {
      emit({ type: 'tool_call', index: calls, id: toolUse.toolUseId ?? '', name: toolUse.name ?? '' });
      emit({ type: 'tool_arguments', index: calls++, text: JSON.stringify(toolUse.input ?? {}) });
    }
  }
  emit({ type: 'usage', usage: decodeUsage(usage) });
  emit({ type: 'finish', reason });
}

/** Throws for the reasons that mean the answer is unusable. */
export function finishReason(stopReason: string | undefined): FinishReason {
  if (stopReason === 'malformed_model_output' || stopReason === 'malformed_tool_use') {
    throw new ProviderFailure('server', `The model stopped with ${stopReason}.`);
  }
  return FINISH_REASONS[stopReason as Bedrock.StopReason] ?? 'stop';
}

export function decodeUsage(counts: object = {}): Usage {
  const usage: Partial<Bedrock.TokenUsage> = counts;
  const cacheRead = usage.cacheReadInputTokens ?? 0;
  const cacheWrite = usage.cacheWriteInputTokens ?? 0;
  const input = (usage.inputTokens ?? 0) + cacheRead + cacheWrite;
  return { input, output: usage.outputTokens ?? 0, cacheRead, cacheWrite };
}
