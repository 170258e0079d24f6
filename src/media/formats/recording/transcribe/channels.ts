import { args, outputArgs } from '../../../run/ffmpeg/workspace.js';
import { seekArgs, spanOf } from '../convert/span.js';
import type { Recording } from '../convert/with-recording.js';
import type { Clip } from '../recipes.js';

const SAMPLES = 'channels.pcm';
const SAMPLE_RATE = 4000;
const LISTENED_SECONDS = 900;
const WINDOW_SAMPLES = SAMPLE_RATE / 4;
/** The mean square of a window that is quieter than speech. */
const QUIET = 100 ** 2;
/** A window belongs to one channel when that has this many times the other's energy. */
const DOMINANCE = 20;
const MIN_OWNED_SHARE = 0.7;
const MAX_CORRELATION = 0.05;

/** Whether the two channels hold different sounds, as the two sides of a call do, rather than one sound from two places. */
export async function hasSeparateChannels(recording: Recording, clip: Clip): Promise<boolean> {
  const { sound, workspace } = recording;
  if (sound?.channels !== 2) return false;
  const { start, seconds } = spanOf(clip, recording.seconds);
  const options = args`-map ${`0:${sound.stream}`} -t ${Math.min(seconds, LISTENED_SECONDS)} -f s16le -ar ${SAMPLE_RATE} -ac 2`;
  if (!(await workspace.attempt([...recording.input(seekArgs(start)), ...outputArgs(SAMPLES, options)]))) return false;
  const bytes = await workspace.read(SAMPLES);
  const samples = new Int16Array(bytes.buffer, bytes.byteOffset, bytes.length >> 1);

  const total = { left: 0, right: 0, product: 0 };
  const windows = { heard: 0, leftAlone: 0, rightAlone: 0 };
  for (let from = 0; from + 2 * WINDOW_SAMPLES <= samples.length; from += 2 * WINDOW_SAMPLES) {
    let [left, right] = [0, 0];
    for (let at = from; at < from + 2 * WINDOW_SAMPLES; at += 2) {
      const a = samples[at] as number;
      const b = samples[at + 1] as number;
      left += a * a;
      right += b * b;
      total.product += a * b;
    }
    if (Math.max(left, right) < QUIET * WINDOW_SAMPLES) continue;
    total.left += left;
    total.right += right;
    windows.heard++;
    if (left > right * DOMINANCE) windows.leftAlone++;
    else if (right > left * DOMINANCE) windows.rightAlone++;
  }
  const { heard, leftAlone, rightAlone } = windows;
  const takeTurns = leftAlone > 0 && rightAlone > 0 && leftAlone + rightAlone >= heard * MIN_OWNED_SHARE;
  const areBothHeard = leftAlone < heard && rightAlone < heard;
  return takeTurns || (areBothHeard && Math.abs(total.product) < MAX_CORRELATION * Math.sqrt(total.left * total.right));
}
