import { StringDecoder } from 'node:string_decoder';
import { createParser } from 'eventsource-parser';
import { type JsonObject, parseObject } from '../core/json.js';
import { MB } from '../core/units.js';
import { ProviderFailure } from './failure.js';
import { isKeepAlive } from './keep-alive.js';
import type { StreamDecoder } from './provider.js';

/** A generated picture arrives in one event, so this is generous. */
const MAX_EVENT_CHARS = 64 * MB;

/** Reads the frames of one streamed reply. */
export interface FrameReader {
  frame(frame: JsonObject): void;
  /** Reads the commonest kind of event without parsing it, and says whether this was one. */
  shortcut?(data: string): boolean;
  /** `data: [DONE]` has arrived. */
  done?(): void;
  /** A line that belongs to no event. */
  strayLine?(line: string): void;
  /** The body has ended. Throws if the reply had not. */
  end(): void;
}

/** Decodes server-sent events whose data are JSON objects. */
export function sseDecoder(reader: FrameReader): StreamDecoder {
  const utf8 = new StringDecoder('utf8');
  let pendingChars = 0;
  let hasMoved = false;
  const parser = createParser({
    onEvent({ data }) {
      pendingChars = 0;
      if (reader.shortcut?.(data)) {
        hasMoved = true;
        return;
      }
      const frame = parseObject(data);
      hasMoved ||= frame !== undefined && !isKeepAlive(frame);
      if (frame) reader.frame(frame);
      else if (data.trim() === '[DONE]') reader.done?.();
      else if (data.trim())
        throw new ProviderFailure(
          'server',
          'The stream held an event that is not JSON, or is nested too deeply or has too many values.',
        );
    },
    onError({ line }) {
      if (line) reader.strayLine?.(line);
    },
  });
  return {
    push(chunk) {
      pendingChars += chunk.length;
      if (pendingChars > MAX_EVENT_CHARS) throw new ProviderFailure('server', 'The stream held an event over 64 MB.');
      hasMoved = false;
      parser.feed(utf8.write(chunk));
      return hasMoved;
    },
    end() {
      // Some servers leave out the blank line after the last event.
      parser.feed(`${utf8.end()}\n\n`);
      reader.end();
    },
  };
}
