import { streamCutOff } from '../failure.js';
import type { Emit, StreamDecoder } from '../provider.js';
import { sseDecoder } from '../sse.js';
import { type Block, type Call, checkOutcome, emitBlock, emitCall, emitOutcome, type Outcome } from './decode.js';

interface StreamEvent {
  type?: string;
  id?: string;
  index?: number;
  delta?: Outcome & { message?: { content?: Block; tool_plan?: string; tool_calls?: Call } };
}

export function decodeStream(emit: Emit): StreamDecoder {
  /** Our calls count from 0, whatever numbers Cohere gives them. */
  const callIndices = new Map<number | undefined, number>();
  let ended = false;
  return sseDecoder({
    frame({ type, id, index, delta = {} }: StreamEvent) {
      const { message } = delta;
      switch (type) {
        case 'message-start':
          emit({ type: 'start', id });
          break;
        case 'content-start':
        case 'content-delta':
          if (message?.content) emitBlock(message.content, emit);
          break;
        case 'tool-plan-delta':
          if (message?.tool_plan) emit({ type: 'reasoning', text: message.tool_plan });
          break;
        case 'tool-call-start':
          emitCall(message?.tool_calls ?? {}, callIndices.size, emit);
          callIndices.set(index, callIndices.size);
          break;
        case 'tool-call-delta': {
          const text = message?.tool_calls?.function?.arguments;
          if (text) emit({ type: 'tool_arguments', index: callIndices.get(index) ?? 0, text });
          break;
        }
        case 'message-end':
          checkOutcome(delta);
          emitOutcome(delta, emit);
          ended = true;
          break;
      }
    },
    end() {
      if (!ended) throw streamCutOff();
    },
  });
}
