import { CitationLimit } from '../../../core/citations.js';
import type { Citation } from '../../../core/events.js';
import { streamCutOff } from '../../failure.js';
import { isFilled } from '../../placeholders.js';
import type { Emit, StreamDecoder } from '../../provider.js';
import { sseDecoder } from '../../sse.js';
import { decodeUsage, type WireUsage } from '../usage.js';
import { StreamedChoice } from './choice.js';
import { listedSources } from './content.js';
import { billBeside, ignore, throwIfFailure } from './decode.js';
import type { WireFrame } from './wire.js';

/** The neutral events cover the first choice. With `relays`, each frame follows them, mended. */
export function decodeStream(emit: Emit, relays = false): StreamDecoder {
  const choices = new Map<number, StreamedChoice>();
  const limit = new CitationLimit();
  let head: WireFrame | undefined;
  /** Azure opens with a frame that has filter results and nothing else. They join the first real frame. */
  let preamble: WireFrame | undefined;
  let isDone = false;
  let usage: WireUsage | undefined;
  /** What any frame has said of the bill, and the latest list of sources. */
  const said: WireFrame = {};
  let sources: Citation[] = [];

  const read = (frame: WireFrame, isLast = false): void => {
    throwIfFailure(frame);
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
        streamed = new StreamedChoice(`${head.id} ${choice.index}`, choice.index === 0 ? emit : ignore, limit);
        choices.set(choice.index, streamed);
      }
      streamed.read(choice, isLast);
    }
    sources = listedSources(frame) ?? sources;
    said.service_tier = frame.service_tier ?? said.service_tier;
    said.cost = frame.cost ?? said.cost;
    const counts = isFilled(frame.usage) ? frame.usage : frame.x_groq?.usage;
    usage = counts ?? usage;
    if (usage && (counts || frame.cost)) emit({ type: 'usage', usage: decodeUsage(usage, billBeside(said)) });
    if (!relays) return;
    frame.id ||= head.id;
    frame.object ||= 'chat.completion.chunk';
    frame.created ||= head.created;
    frame.model ||= head.model;
    emit({ type: 'relay', frame });
  };

  return sseDecoder({
    frame: (frame) => read(frame),
    done() {
      isDone = true;
    },
    end() {
      for (const [index, choice] of choices) {
        if (choice.finish) continue;
        // Spoken replies can end without a finish reason. Only `[DONE]` shows that such a reply is whole.
        if (!isDone) throw streamCutOff();
        read({ choices: [{ index }] }, true);
      }
      const first = choices.get(0);
      if (!first?.finish) throw streamCutOff();
      first.content.end(sources);
      emit({ type: 'finish', reason: first.finish });
    },
  });
}
