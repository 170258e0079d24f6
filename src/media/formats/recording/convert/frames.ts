import { GatewayError } from '../../../../core/errors.js';
import type { Step } from '../../../../core/media.js';
import type { Payload } from '../../../../core/payload.js';
import { formatClock } from '../../../../core/units.js';
import { fitSize } from '../../../capacity/image-size.js';
import type { Ffmpeg } from '../../../run/ffmpeg/ffmpeg.js';
import { args, decimal, outputArgs, pictureGuard, undecodable } from '../../../run/ffmpeg/workspace.js';
import type { Converted, Piece } from '../../../run/piece.js';
import type { WorkContext } from '../../../run/work-context.js';
import type { FramesRecipe } from '../recipes.js';
import { pictureOf, seekPoint, writeScaled } from './picture-filters.js';
import { type Span, seekArgs, spanOf, withClipNote } from './span.js';
import { type Recording, withRecording } from './with-recording.js';

const MAX_SIDE = 1280;
/** With frames further apart than this, seeking to each beats decoding all that lies between. */
const SEEK_FROM_SECONDS = 5;
/** Seeks share a process to save its start-up, as far as their decoders' memory allows. */
const PIXELS_PER_PROCESS = 4 * 1920 * 1080;
const MAX_SEEKS_PER_PROCESS = 12;
const TO_JPEG = 'scale=out_color_matrix=bt601:out_range=full,format=yuvj444p';

/** Evenly spaced moments. */
interface Series {
  first: number;
  step: number;
  count: number;
}

/** Still frames for a model that cannot watch, each after a label with its time in the recording. */
export function extractFrames(
  input: Payload,
  recipe: FramesRecipe,
  ffmpeg: Ffmpeg,
  context: WorkContext,
): Promise<Converted> {
  return withRecording(ffmpeg, input, recipe.facts, context, async (recording) => {
    const { limits, maxCount } = recipe.pictures;
    if (maxCount < 1) {
      throw new GatewayError('media_too_large', 'The request has no room left for frames. Send fewer images with it.');
    }
    const picture = pictureOf(recording);
    const span = spanOf(recipe.clip, recording.seconds);
    const wanted = Math.max(Math.ceil(span.seconds * Math.min(recipe.fps, picture.fps ?? Infinity) - 0.1), 1);
    const series = seriesOf(span, wanted, recipe.fps, maxCount);
    const maxSide = Math.min(limits.maxSide, MAX_SIDE);
    const size = fitSize({ width: picture.width, height: picture.height }, { ...limits, maxSide });
    let frames = await capture(recording, series, size);
    // The picture can end before the sound does.
    if (frames.length === 0) frames = await capture(recording, { ...series, first: span.start, count: 1 }, size);
    if (frames.length === 0) throw undecodable();

    const { fitPicture } = await import('../../image/convert/fit-picture.js');
    const pieces: Piece[] = [];
    for (const { file, time } of frames) {
      context.signal.throwIfAborted();
      const frame = await fitPicture(await recording.workspace.read(file), limits, 'photo');
      pieces.push({ type: 'text', text: `[Frame at ${clock(time, series.step)}]` }, frame);
    }
    const spacing = frames.length > 1 ? `, one every ${Number(series.step.toPrecision(3))} s` : '';
    const summary = `${frames.length} still frame${frames.length > 1 ? 's' : ''}${spacing}`;
    const lowered = wanted > maxCount ? `; there is no room for the ${wanted} that ${recipe.fps} a second gives` : '';
    const steps: Step[] = [
      { action: 'frames', reason: `sent as ${summary}, at ${size.width}x${size.height}${lowered}` },
    ];
    if (frames.length < series.count) {
      const gap = `has no picture at ${series.count - frames.length} of the ${series.count} moments sampled`;
      pieces.push({ type: 'text', text: `[The video ${gap}.]` });
      steps.push({ action: 'omit', reason: `the video ${gap}` });
    }
    return withClipNote(span, {
      pieces: [{ type: 'text', text: `[A video of ${formatClock(span.total)}, shown as ${summary}.]` }, ...pieces],
      steps,
    });
  });
}

/** At the rate asked for where there is room, and otherwise from the middles of equal stretches. */
function seriesOf({ start, seconds }: Span, wanted: number, fps: number, maxCount: number): Series {
  if (wanted <= maxCount && wanted / fps >= seconds - 0.1 / fps) return { first: start, step: 1 / fps, count: wanted };
  const count = Math.min(wanted, Math.floor(maxCount));
  const step = seconds / count;
  return { first: start + step / 2, step, count };
}

async function capture(
  recording: Recording,
  series: Series,
  size: { width: number; height: number },
): Promise<{ file: string; time: number }[]> {
  const { workspace } = recording;
  const picture = pictureOf(recording);
  const times = Array.from({ length: series.count }, (_, index) => series.first + index * series.step);
  const passes = series.step > SEEK_FROM_SECONDS ? times.map((first) => ({ first, step: 1, count: 1 })) : [series];
  const affordable = Math.floor(PIXELS_PER_PROCESS / (picture.width * picture.height));
  const together = Math.min(Math.max(affordable, 1), MAX_SEEKS_PER_PROCESS);
  for (let done = 0; done < passes.length; done += together) {
    const batch = passes.slice(done, done + together);
    const inputs = batch.flatMap(({ first }) =>
      recording.input(args`${pictureGuard} -noaccurate_seek ${seekArgs(seekPoint(recording, first))}`),
    );
    await writeScaled(picture, size, (filters) => {
      const outputs = batch.flatMap(({ first, step, count }, index) => {
        // Picks what is on screen at each moment, even where a screen recording holds one frame for minutes.
        const runUp = decimal(first - seekPoint(recording, first));
        const pick = `setpts=PTS-${runUp}/TB,fps=1/${decimal(step)}:start_time=0:round=up:eof_action=pass`;
        const options = args`-map ${`${index}:${picture.stream}`} -vf ${`${pick},${filters},${TO_JPEG}`}
          -frames:v ${count} -q:v 2 -start_number ${done + index}`;
        return outputArgs('%d.jpg', options);
      });
      return workspace.attempt([...inputs, ...outputs]);
    });
  }
  const frames = times.map((time, index) => ({ file: `${index}.jpg`, time }));
  const sizes = await Promise.all(frames.map(({ file }) => workspace.size(file)));
  return frames.filter((_, index) => sizes[index]);
}

/** With as many decimals as it takes to place a frame among its neighbours. */
function clock(time: number, step: number): string {
  const [whole, fraction = ''] = time.toFixed(step < 0.5 ? 2 : 1).split('.');
  return formatClock(Number(whole)) + (step < 10 && Number(fraction) > 0 ? `.${fraction}` : '');
}
