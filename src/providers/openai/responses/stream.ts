import type { Seal } from '../../../core/conversation.js';
import { streamCutOff } from '../../failure.js';
import { isKeepAlive } from '../../keep-alive.js';
import { isFilled } from '../../placeholders.js';
import type { Emit, StreamDecoder } from '../../provider.js';
import { sseDecoder } from '../../sse.js';
import type { WireAnnotation } from '../annotations.js';
import { streamFailure } from '../errors.js';
import { argumentsOf, emitEnding, emitSeal, isCall, reasoningOf } from './decode.js';
import { MessageReader, PARAGRAPH_BREAK } from './messages.js';
import type { OutputItem, WireResponse } from './wire.js';

/** The fields that we read. Which of them an event has depends on its type. */
interface WireEvent {
  type: string;
  response: WireResponse;
  item: OutputItem;
  output_index: number;
  summary_index: number;
  content_index?: number;
  delta: string;
  annotation: WireAnnotation;
}

export function decodeStream(emit: Emit, format: Seal['format'], relays: boolean, wantsJson = false): StreamDecoder {
  const messages = new MessageReader(emit, wantsJson);
  /** By their place among all the output items. */
  const calls = new Map<number, { index: number; hasArguments: boolean }>();
  /** Whether any reasoning has come in pieces. A server that sends none gives it whole, in the item. */
  let streamsReasoning = false;
  let hasStarted = false;
  let hasEnded = false;

  const emitArguments = (place: number, text: string | undefined): void => {
    const call = calls.get(place);
    if (!call || !text) return;
    call.hasArguments = true;
    emit({ type: 'tool_arguments', index: call.index, text });
  };

  const openCall = ({ item, output_index: place }: WireEvent): void => {
    if (!isCall(item, format) || calls.has(place)) return;
    emit({ type: 'tool_call', index: calls.size, id: item.call_id, name: item.name });
    calls.set(place, { index: calls.size, hasArguments: false });
  };

  /** Any item can also arrive whole. */
  const closeItem = (event: WireEvent): void => {
    const { item, output_index: place } = event;
    if (item.type === 'message') messages.close(place, item);
    else if (item.type === 'reasoning') {
      const text = streamsReasoning ? '' : reasoningOf(item);
      if (text) emit({ type: 'reasoning', text });
      emitSeal(item, emit, format);
    } else {
      openCall(event);
      if (!calls.get(place)?.hasArguments) emitArguments(place, argumentsOf(item));
    }
  };

  const read = (event: WireEvent): unknown => {
    switch (event.type) {
      case 'response.created':
        messages.begin(event.response);
        return emit({ type: 'start', id: event.response.id, model: event.response.model });
      case 'response.output_text.delta':
        return messages.text(event.output_index, event.delta);
      case 'response.output_text.annotation.added':
        return messages.annotate(event.output_index, event.content_index ?? 0, event.annotation);
      case 'response.refusal.delta':
        return messages.refusal(event.output_index, event.delta);
      case 'response.reasoning_summary_part.added':
        return event.summary_index > 0 ? emit({ type: 'reasoning', text: PARAGRAPH_BREAK }) : undefined;
      case 'response.reasoning_summary_text.delta':
      case 'response.reasoning_text.delta':
        streamsReasoning = true;
        return emit({ type: 'reasoning', text: event.delta });
      case 'response.output_item.added':
        return event.item.type === 'message' ? messages.open(event.output_index, event.item) : openCall(event);
      case 'response.function_call_arguments.delta':
        return emitArguments(event.output_index, event.delta);
      case 'response.output_item.done':
        return closeItem(event);
      case 'response.failed':
        throw streamFailure(event.response);
      case 'response.completed':
      case 'response.incomplete':
        hasEnded = true;
        messages.end();
        return emitEnding(event.response, calls.size > 0, emit, calls.size > 0 || messages.hasContent);
    }
  };

  return sseDecoder({
    frame(frame) {
      if (frame.type === 'error' || isFilled(frame.error)) throw streamFailure(frame);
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
