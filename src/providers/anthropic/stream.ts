import type Anthropic from '@anthropic-ai/sdk';
import type { JsonObject } from '../../core/json.js';
import { streamCutOff } from '../failure.js';
import type { Emit, StreamDecoder } from '../provider.js';
import { sseDecoder } from '../sse.js';
import { decodeUsage, emitBlock, emitFinish } from './decode.js';
import { streamFailure } from './errors.js';

/** Nearly every event of a stream: text that holds no escape. Any other spelling is parsed as usual. */
const PLAIN_TEXT_DELTA =
  /^\{"type":"content_block_delta","index":\d+,"delta":\{"type":"text_delta","text":"([^"\\]*)"\} *\} *$/;

export function decodeStream(emit: Emit, relays = false): StreamDecoder {
  /** Anthropic numbers all blocks together, and we number the tool calls alone. */
  const callIndices = new Map<number, number>();
  const usage: JsonObject = {};
  let signature = '';
  let ending: Anthropic.RawMessageDeltaEvent.Delta | undefined;
  let started = false;
  let stopped = false;

  /** Counts are cumulative: later ones replace earlier ones. */
  const updateUsage = (counts: object | undefined): void => {
    for (const [name, count] of Object.entries(counts ?? {})) if (count !== null) usage[name] = count;
    emit({ type: 'usage', usage: decodeUsage(usage) });
  };

  const onDelta = ({ delta, index }: Anthropic.RawContentBlockDeltaEvent): void => {
    if (delta.type === 'text_delta') emit({ type: 'text', text: delta.text });
    else if (delta.type === 'thinking_delta' && delta.thinking) emit({ type: 'reasoning', text: delta.thinking });
    else if (delta.type === 'signature_delta') signature += delta.signature;
    else if (delta.type === 'input_json_delta' && callIndices.has(index)) {
      emit({ type: 'tool_arguments', index: callIndices.get(index) as number, text: delta.partial_json });
    }
  };

  return sseDecoder({
    shortcut(data) {
      const text = relays ? undefined : PLAIN_TEXT_DELTA.exec(data)?.[1];
      if (text !== undefined) emit({ type: 'text', text });
      return text !== undefined;
    },
    frame(frame) {
      if (frame.type === 'error') throw streamFailure(frame);
      const event = frame as unknown as Anthropic.RawMessageStreamEvent;
      switch (event.type) {
        case 'message_start':
          emit({ type: 'start', id: event.message.id, model: event.message.model });
          updateUsage(event.message.usage);
          started = true;
          break;
        case 'content_block_start':
          emitBlock(event.content_block, callIndices.size, emit);
          if (event.content_block.type === 'tool_use') callIndices.set(event.index, callIndices.size);
          break;
        case 'content_block_delta':
          onDelta(event);
          break;
        case 'content_block_stop':
          if (signature) emit({ type: 'seal', seal: { format: 'anthropic', value: signature } });
          signature = '';
          break;
        case 'message_delta':
          ending = event.delta;
          updateUsage(event.usage);
          break;
        case 'message_stop':
          if (!ending) throw streamCutOff();
          emitFinish(ending, emit);
          stopped = true;
          break;
      }
      // A ping before the start must not count as an answer, which could then no longer be retried.
      if (relays && started) emit({ type: 'relay', frame });
    },
    end() {
      if (!stopped) throw streamCutOff();
    },
  });
}
