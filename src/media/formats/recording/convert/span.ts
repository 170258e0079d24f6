import { GatewayError } from '../../../../core/errors.js';
import { formatClock } from '../../../../core/units.js';
import { args } from '../../../run/ffmpeg/workspace.js';
import type { Converted } from '../../../run/piece.js';
import type { Clip } from '../recipes.js';

/** A clip, held within the recording. */
export interface Span {
  start: number;
  seconds: number;
  /** The length of the whole recording. */
  total: number;
  toEnd: boolean;
  whole: boolean;
}

const figure = (seconds: number): string => `${Number(seconds.toFixed(2))} s`;

export function spanOf({ startSeconds: start = 0, endSeconds: end = Infinity }: Clip, total: number): Span {
  if (start > 0 && start >= total) {
    const message = `The start offset is ${figure(start)}, and the recording ends at ${figure(total)}. Give an earlier offset.`;
    throw new GatewayError('invalid_request', message);
  }
  if (end <= start) {
    const message = `The end offset (${figure(end)}) must come after the start offset (${figure(start)}).`;
    throw new GatewayError('invalid_request', message);
  }
  const toEnd = end >= total;
  return { start, seconds: Math.min(end, total) - start, total, toEnd, whole: toEnd && start === 0 };
}

export const seekArgs = (start: number): string[] => (start > 0 ? args`-ss ${start}` : []);

/** A header can understate the length, so an open-ended span runs on until it is clearly past the limit. */
export const lengthArgs = (span: Span, maxSeconds: number): string[] =>
  args`-t ${span.toEnd ? maxSeconds + 1 : span.seconds}`;

/** Tells the model and the caller when the result is only a part of the recording. */
export function withClipNote({ start, seconds, total, whole }: Span, { pieces, steps }: Converted): Converted {
  if (whole) return { pieces, steps };
  const range = `${formatClock(start)} to ${formatClock(start + seconds)} of ${formatClock(total)}`;
  return {
    pieces: [{ type: 'text', text: `[Only a part of the recording is included: ${range}.]` }, ...pieces],
    steps: [{ action: 'clip', reason: `the offsets ask for ${range}` }, ...steps],
  };
}
