import { streamCutOff } from '../../failure.js';
import type { Emit, StreamDecoder } from '../../provider.js';
import { sseDecoder } from '../../sse.js';
import { streamFailure } from '../errors.js';
import { StreamedChoice } from './choice.js';
import { decodeUsage } from './decode.js';
import type { WireFrame } from './wire.js';

const ignore: Emit = () => {};

/** The neutral events cover the first choice. With `relays`, each frame follows them, mended. */
export function decodeStream(emit: Emit, relays = false): StreamDecoder {
  const choices = new Map<number, StreamedChoice>();
  let head: WireFrame | undefined;
  /** Azure opens with a frame that has filter results and nothing else. They join the first real frame. */
  let preamble: WireFrame | undefined;
  let isDone = false;

  const read = (frame: WireFrame): void => {
    if (frame.error || frame.object === 'error') throw streamFailure(frame);
    if (!Array.isArray(frame.choices)) frame.choices = [];
    if (!head) {
      if (frame.choices.length === 0 && !frame.usage) {
        preamble = Object.assign(preamble ?? Object.create(null), frame);
        return;
      }
      for (const name in preamble) frame[name] ??= preamble[name];
      head = { id: frame.id, created: frame.created, model: frame.model };
      emit({ type: 'start', id: frame.id, model: frame.model });
    }
    for (const choice of frame.choices) {
      choice.index ??= 0;
      let streamed = choices.get(choice.index);
      if (!streamed) {
        streamed = new StreamedChoice(`${head.id} ${choice.index}`, choice.index === 0 ? emit : ignore);
        choices.set(choice.index, streamed);
      }
      streamed.read(choice);
    }
    if (frame.usage) emit({ type: 'usage', usage: decodeUsage(frame.usage) });
    if (!relays) return;
    frame.id ||= head.id;
    frame.object ||= 'chat.completion.chunk';
    frame.created ||= head.created;
    frame.model ||= head.model;
    emit({ type: 'relay', frame });
  };

  return sseDecoder({
    frame: read,
    done() {
      isDone = true;
    },
    end() {
      for (const [index, choice] of choices) {
        if (choice.finish) continue;
        // Spoken replies can end without a finish reason. Only `[DONE]` shows that such a reply is whole.
        if (!isDone) throw streamCutOff();
        read({ choices: [{ index, finish_reason: 'stop' }] });
      }
      const reason = choices.get(0)?.finish;
      if (!reason) throw streamCutOff();
      emit({ type: 'finish', reason });
    },
  });
}
