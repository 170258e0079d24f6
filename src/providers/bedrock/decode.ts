import type * as Bedrock from '@aws-sdk/client-bedrock-runtime';
import type { JsonObject } from '../../core/json.js';
import { ProviderFailure } from '../failure.js';
import type { Emit } from '../provider.js';
import { finishReason, type ReplyContext, ReplyReader } from './reply-reader.js';

export function decodeReply(body: JsonObject, context: ReplyContext, emit: Emit): void {
  const reply = body as unknown as Bedrock.ConverseResponse;
  const blocks = reply.output?.message?.content;
  if (!Array.isArray(blocks)) throw new ProviderFailure('server', 'The reply has no content.');
  // An unusable reply fails before its first event, while the call can still be retried.
  finishReason(reply.stopReason);

  const reader = new ReplyReader(context, emit);
  emit({ type: 'start' });
  for (const { text, citationsContent, reasoningContent, toolUse } of blocks) {
    reader.text(text ?? citationsContent?.content?.map((cited) => cited.text ?? '').join(''));
    const { reasoningText, redactedContent } = reasoningContent ?? {};
    if (reasoningText?.text) emit({ type: 'reasoning', text: reasoningText.text });
    if (reasoningText?.signature) reader.seal(reasoningText.signature);
    if (redactedContent) reader.seal(String(redactedContent), true);
    const index = toolUse && reader.toolUse(toolUse);
    if (index !== undefined) emit({ type: 'tool_arguments', index, text: JSON.stringify(toolUse?.input || {}) });
    reader.endBlock(citationsContent?.citations ?? []);
  }
  reader.usage(reply);
  reader.finish(reply);
}
