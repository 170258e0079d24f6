import type { ModelProfile } from '../../catalog/profile.js';
import type { Emit, StreamDecoder } from '../provider.js';
import { sseDecoder } from '../sse.js';
import { ResponseReader } from './decode.js';
import { errorIn, streamFailure } from './errors.js';

const MAX_STRAY_CHARS = 65_536;

export function decodeStream(emit: Emit, profile: ModelProfile): StreamDecoder {
  const reader = new ResponseReader(emit, profile);
  /** An error can arrive as bare JSON over several lines, outside any event. */
  let stray = '';
  return sseDecoder({
    frame: (frame) => reader.frame(frame),
    strayLine(line) {
      if (stray.length < MAX_STRAY_CHARS) stray += line;
    },
    end() {
      const error = stray && errorIn(stray);
      if (error) throw streamFailure({ error });
      reader.end();
    },
  });
}
