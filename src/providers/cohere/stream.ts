import { streamCutOff } from '../failure.js';
import type { Emit, StreamDecoder } from '../provider.js';
import { sseDecoder } from '../sse.js';
import type { WireCitation } from './citations.js';
import { type Block, type Call, MessageReader, type Outcome } from './decode.js';

interface StreamEvent {
  type?: string;
  id?: string;
  index?: number;
  delta?: Outcome & { message?: { content?: Block; tool_plan?: string; tool_calls?: Call; citations?: WireCitation } };
}

export function decodeStream(emit: Emit): StreamDecoder {
  const reader = new MessageReader(emit);
  let ended = false;
  return sseDecoder({
    frame({ type, id, index, delta = {} }: StreamEvent) {
      const { message } = delta;
      switch (type) {
        case 'message-start':
          return emit({ type: 'start', id });
        case 'content-start':
        case 'content-delta':
          return reader.block(message?.content ?? {});
        case 'tool-plan-delta':
          return reader.block({ thinking: message?.tool_plan });
        case 'tool-call-start':
          return reader.call(index, message?.tool_calls ?? {});
        case 'tool-call-delta':
          return reader.callArguments(index, message?.tool_calls?.function?.arguments);
        case 'citation-start':
          return reader.citations.add(message?.citations ?? {});
        case 'message-end':
          reader.end(delta);
          ended = true;
      }
    },
    end() {
      if (!ended) throw streamCutOff();
    },
  });
}
