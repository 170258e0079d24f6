import type * as Bedrock from '@aws-sdk/client-bedrock-runtime';
import { parseObject } from '../../core/json.js';
import { ProviderFailure, streamCutOff } from '../failure.js';
import type { Emit, StreamDecoder } from '../provider.js';
import { streamFailure } from './errors.js';
import { eventStreamDecoder } from './event-stream.js';
import { type Ending, type ReplyContext, ReplyReader } from './reply-reader.js';

type StreamEvent = Partial<
  Bedrock.ContentBlockStartEvent &
    Bedrock.ContentBlockDeltaEvent &
    Bedrock.MessageStopEvent &
    Bedrock.ConverseStreamMetadataEvent
>;

export function decodeStream(context: ReplyContext, emit: Emit): StreamDecoder {
  const reader = new ReplyReader(context, emit);
  /** Bedrock numbers all blocks together, and we number the tool calls alone. */
  const callIndices = new Map<number | undefined, number | undefined>();
  let signature = '';
  const redacted: Buffer[] = [];
  /** They may come before their text, so they wait for the end of the block. */
  const citations: Bedrock.CitationsDelta[] = [];
  let ending: Ending | undefined;

  const onDelta = ({ delta, contentBlockIndex }: StreamEvent): void => {
    if (delta?.text) reader.text(delta.text);
    else if (delta?.citation) citations.push(delta.citation);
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

  const endBlock = (): void => {
    if (signature) reader.seal(signature);
    signature = '';
    if (redacted.length > 0) reader.seal(Buffer.concat(redacted.splice(0)).toString('base64'), true);
    reader.endBlock(citations.splice(0));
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
        case 'contentBlockStart':
          if (event.start?.toolUse) callIndices.set(event.contentBlockIndex, reader.toolUse(event.start.toolUse));
          break;
        case 'contentBlockDelta':
          onDelta(event);
          break;
        case 'contentBlockStop':
          endBlock();
          break;
        case 'messageStop':
          endBlock();
          ending = event;
          break;
        case 'metadata':
          reader.usage(event);
          break;
      }
    },
    // The usage follows the stop reason, so the reply is whole only when the body is.
    end() {
      if (!ending) throw streamCutOff();
      reader.finish(ending);
    },
  });
}
