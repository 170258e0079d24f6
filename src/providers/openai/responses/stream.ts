import type { Seal } from '../../../core/conversation.js';
import { streamCutOff } from '../../failure.js';
import { isKeepAlive } from '../../keep-alive.js';
import type { Emit, StreamDecoder } from '../../provider.js';
import { sseDecoder } from '../../sse.js';
import { streamFailure } from '../errors.js';
import {
  argumentsOf,
  emitEnding,
  emitSeal,
  isCall,
  type OutputItem,
  PARAGRAPH_BREAK,
  type WireResponse,
} from './decode.js';

/** The fields that we read. Which of them an event has depends on its type. */
interface WireEvent {
  type: string;
  response: WireResponse;
  item: OutputItem;
  output_index: number;
  summary_index: number;
  delta: string;
}

export function decodeStream(emit: Emit, format: Seal['format'], relays: boolean): StreamDecoder {
  /** By their place among all the output items. */
  const calls = new Map<number, { index: number; hasArguments: boolean }>();
  let hasStarted = false;
  let hasEnded = false;

  const emitArguments = (place: number, text: string | undefined): void => {
    const call = calls.get(place);
    if (!call || !text) return;
    call.hasArguments = true;
    emit({ type: 'tool_arguments', index: call.index, text });
  };

  const openCall = ({ item, output_index: place }: WireEvent): void => {
    if (!isCall(item) || calls.has(place)) return;
    emit({ type: 'tool_call', index: calls.size, id: item.call_id, name: item.name });
    calls.set(place, { index: calls.size, hasArguments: false });
  };

  const read = (event: WireEvent): unknown => {
    switch (event.type) {
      case 'response.created':
        return emit({ type: 'start', id: event.response.id, model: event.response.model });
      case 'response.output_text.delta':
        return emit({ type: 'text', text: event.delta });
      case 'response.refusal.delta':
        return emit({ type: 'refusal', text: event.delta });
      case 'response.reasoning_summary_part.added':
        return event.summary_index > 0 ? emit({ type: 'reasoning', text: PARAGRAPH_BREAK }) : undefined;
      case 'response.reasoning_summary_text.delta':
      case 'response.reasoning_text.delta':
        return emit({ type: 'reasoning', text: event.delta });
      case 'response.output_item.added':
        return openCall(event);
      case 'response.function_call_arguments.delta':
        return emitArguments(event.output_index, event.delta);
      case 'response.output_item.done':
        // A call can also arrive whole.
        openCall(event);
        if (!calls.get(event.output_index)?.hasArguments) emitArguments(event.output_index, argumentsOf(event.item));
        return event.item.type === 'reasoning' ? emitSeal(event.item, emit, format) : undefined;
      case 'response.failed':
        throw streamFailure(event.response);
      case 'response.completed':
      case 'response.incomplete':
        hasEnded = true;
        return emitEnding(event.response, calls.size > 0, emit);
    }
  };

  return sseDecoder({
    frame(frame) {
      if (frame.type === 'error' || frame.error) throw streamFailure(frame);
      read(frame as unknown as WireEvent);
      // A ping before the start must not count as an answer, after which there could be no fallback.
      hasStarted ||= !isKeepAlive(frame);
      if (relays && hasStarted) emit({ type: 'relay', frame });
    },
    end() {
      if (!hasEnded) throw streamCutOff();
    },
  });
}
