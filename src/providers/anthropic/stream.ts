import type Anthropic from '@anthropic-ai/sdk';
import type { JsonObject } from '../../core/json.js';
import { streamCutOff } from '../failure.js';
import type { Emit, StreamDecoder } from '../provider.js';
import { sseDecoder } from '../sse.js';
import { BlockReader, type Ending } from './decode.js';
import { streamFailure } from './errors.js';

/** Nearly every event of a stream: text that holds no escape. Any other spelling is parsed as usual. */
const PLAIN_TEXT_DELTA =
  /^\{"type":"content_block_delta","index":\d+,"delta":\{"type":"text_delta","text":"([^"\\]*)"\} *\} *$/;

export function decodeStream(emit: Emit, relays = false): StreamDecoder {
  const blocks = new BlockReader(emit);
  const usage: JsonObject = {};
  let ending: Ending | undefined;
  let started = false;
  let stopped = false;

  /** Counts are cumulative: later ones replace earlier ones. */
  const updateUsage = (counts: object | undefined): void => {
    for (const [name, count] of Object.entries(counts ?? {})) if (count !== null) usage[name] = count;
    blocks.usage(usage);
  };

  return sseDecoder({
    shortcut(data) {
      const text = relays ? undefined : PLAIN_TEXT_DELTA.exec(data)?.[1];
      if (text !== undefined) blocks.text(text);
      return text !== undefined;
    },
    frame(frame) {
      if (frame.type === 'error') throw streamFailure(frame);
      const event = frame as unknown as Anthropic.Beta.BetaRawMessageStreamEvent;
      switch (event.type) {
        case 'message_start': {
          const { message } = event;
          emit({ type: 'start', id: message.id, model: message.model });
          updateUsage(message.usage);
          // A call that running code makes can come whole, with its stop reason, in this first event.
          blocks.whole(message.content ?? []);
          if (message.stop_reason) ending = message;
          started = true;
          break;
        }
        case 'content_block_start':
          blocks.start(event.index, event.content_block);
          break;
        case 'content_block_delta':
          blocks.delta(event.index, event.delta);
          break;
        case 'content_block_stop':
          blocks.stop(event.index);
          break;
        case 'message_delta':
          ending = event.delta;
          updateUsage(event.usage);
          break;
        case 'message_stop':
          if (!ending) throw streamCutOff();
          blocks.finish(ending);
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
