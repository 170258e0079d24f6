import type * as Bedrock from '@aws-sdk/client-bedrock-runtime';
import type { Seal } from '../../core/conversation.js';
import type { FinishReason } from '../../core/events.js';
import { parseObject } from '../../core/json.js';
import { ProviderFailure, streamCutOff } from '../failure.js';
import type { Emit, StreamDecoder } from '../provider.js';
import { decodeUsage, finishReason } from './decode.js';
import { streamFailure } from './errors.js';
import { eventStreamDecoder } from './event-stream.js';

type StreamEvent = Partial<
  Bedrock.ContentBlockStartEvent &
    Bedrock.ContentBlockDeltaEvent &
    Bedrock.MessageStopEvent &
    Bedrock.ConverseStreamMetadataEvent
>;

export function decodeStream(format: Seal['format'], emit: Emit): StreamDecoder {
  /** Bedrock numbers all blocks together, and we number the tool calls alone. */
  const callIndices = new Map<number | undefined, number>();
  let signature = '';
  const redacted: Buffer[] = [];
  let reason: FinishReason | undefined;

  const onDelta = ({ delta, contentBlockIndex }: StreamEvent): void => {
    if (delta?.text) emit({ type: 'text', text: delta.text });
    else if (delta?.toolUse?.input) {
      const index = callIndices.get(contentBlockIndex);
      if (index !== undefined) emit({ type: 'tool_arguments', index, text: delta.toolUse.input });
    } else if (delta?.reasoningContent) {
      const { text, redactedContent } = delta.reasoningContent;
      if (text) emit({ type: 'reasoning', text });
      if (redactedContent) redacted.push(Buffer.from(String(redactedContent), 'base64'));
      signature += delta.reasoningContent.signature ?? '';
    }
  };

  const sealBlock = (): void => {
    if (signature) emit({ type: 'seal', seal: { format, value: signature } });
    signature = '';
    if (redacted.length === 0) return;
    const value = Buffer.concat(redacted.splice(0)).toString('base64');
    emit({ type: 'seal', seal: { format, value, encrypted: true } });
  };

  return eventStreamDecoder({
    frame(headers, payload) {
      if (headers.get(':message-type') !== 'event') throw streamFailure(headers, payload);
      const event: StreamEvent | undefined = parseObject(payload);
      if (!event) throw new ProviderFailure('server', 'The stream held an event that is not JSON.');
      switch (headers.get(':event-type')) {
        case 'messageStart':
          emit({ type: 'start' });
          break;
        case 'contentBlockStart': {
          const call = event.start?.toolUse;
          if (!call) break;
          emit({ type: 'tool_call', index: callIndices.size, id: call.toolUseId ?? '', name: call.name ?? '' });
          callIndices.set(event.contentBlockIndex, callIndices.size);
          break;
        }
        case 'contentBlockDelta':
          onDelta(event);
          break;
        case 'contentBlockStop':
          sealBlock();
          break;
        case 'messageStop':
          reason = finishReason(event.stopReason);
          break;
        case 'metadata':
          emit({ type: 'usage', usage: decodeUsage(event.usage) });
          break;
      }
    },
    // The usage follows the stop reason, so the reply is whole only when the body is.
    end() {
      if (!reason) throw streamCutOff();
      emit({ type: 'finish', reason });
    },
  });
}
