import { GatewayError } from '../../../../core/errors.js';
import type { Detail, Step } from '../../../../core/media.js';
import type { Payload } from '../../../../core/payload.js';
import { formatClock } from '../../../../core/units.js';
import { fitSize } from '../../../capacity/image-size.js';
import type { Size } from '../../../capacity/image-tokens.js';
import type { ConverterTools } from '../../../run/converter.js';
import { args, outputArgs, undecodable } from '../../../run/ffmpeg/workspace.js';
import type { Converted, Piece } from '../../../run/piece.js';
import type { WorkContext } from '../../../run/work-context.js';
import { frameLabel } from '../../scenes/frame-label.js';
import type { FramesRecipe } from '../recipes.js';
import { framesAtRate, type Moments, momentsOf, openingAt, picking, type Series, singly } from './moments.js';
import { pictureOf, writeScaled } from './picture-filters.js';
import { spanOf, withClipNote } from './span.js';
import { type Recording, withRecording } from './with-recording.js';

/** A video that stands still is likely to be slides or a screen, whose text needs more pixels. */
const MAX_SIDES: Record<Detail | 'footage' | 'scenes', number> = {
  footage: 1280,
  scenes: 1920,
  low: 640,
  medium: 1280,
  high: 1920,
  original: Infinity,
};
/** Seeks share a process to save its start-up, as far as their decoders' memory allows. */
const PIXELS_PER_PROCESS = 4 * 1920 * 1080;
const MAX_SEEKS_PER_PROCESS = 12;
const TO_JPEG = 'scale=out_color_matrix=bt601:out_range=full,format=yuvj444p';

/** Still frames for a model that cannot watch, each after a label with its time in the recording. */
export function extractFrames(
  input: Payload,
  recipe: FramesRecipe,
  { ffmpeg, pool }: Pick<ConverterTools, 'ffmpeg' | 'pool'>,
  context: WorkContext,
): Promise<Converted> {
  return withRecording(ffmpeg, input, recipe.facts, context, async (recording) => {
    const { limits, maxCount } = recipe.pictures;
    if (maxCount < 1) {
      throw new GatewayError('media_too_large', 'The request has no room left for frames. Send fewer images with it.');
    }
    const { width, height } = pictureOf(recording);
    const span = spanOf(recipe.clip, recording.seconds);
    const moments = await momentsOf(recording, span, recipe, pool, context);
    const maxSide = Math.min(limits.maxSide, MAX_SIDES[recipe.detail ?? (moments.scenes ? 'scenes' : 'footage')]);
    const size = fitSize({ width, height }, { ...limits, maxSide });
    let frames = await capture(recording, moments.passes, moments.shownAt, size);
    // The picture can end before the sound does.
    if (frames.length === 0) frames = await capture(recording, singly([span.start]), [[span.start]], size);
    if (frames.length === 0) throw undecodable();

    const { fitPicture } = await import('../../image/convert/fit-picture.js');
    const pieces: Piece[] = [];
    for (const { file, times } of frames) {
      context.signal.throwIfAborted();
      const frame = await fitPicture(await recording.workspace.read(file), limits, 'photo');
      pieces.push({ type: 'text', text: frameLabel(times.map((time) => clock(time, moments.step))) }, frame);
    }
    const summary = summaryOf(frames.length, moments);
    const wanted = framesAtRate(recording, span, recipe.fps);
    const isLowered = !moments.scenes && wanted > moments.shownAt.length;
    const lowered = isLowered ? `; there is no room for the ${wanted} that ${recipe.fps} a second gives` : '';
    const steps: Step[] = [
      { action: 'frames', reason: `sent as ${summary}, at ${size.width}x${size.height}${lowered}` },
    ];
    for (const gap of gapsIn(frames.length, moments)) {
      pieces.push({ type: 'text', text: `[The video ${gap}.]` });
      steps.push({ action: 'omit', reason: `the video ${gap}` });
    }
    return withClipNote(span, {
      pieces: [{ type: 'text', text: `[A video of ${formatClock(span.total)}, shown as ${summary}.]` }, ...pieces],
      steps,
    });
  });
}

function summaryOf(count: number, { scenes, shownAt }: Moments): string {
  const frames = `${count} still frame${count > 1 ? 's' : ''}`;
  if (scenes) return `${frames}, one for each distinct picture`;
  const step = ((shownAt.at(-1)?.[0] ?? 0) - (shownAt[0]?.[0] ?? 0)) / (shownAt.length - 1);
  return count > 1 ? `${frames}, one every ${Number(step.toPrecision(3))} s` : frames;
}

function gapsIn(count: number, { shownAt: { length }, scenes = 0, step, isCoarse, isByKeyFrames }: Moments): string[] {
  return [
    count < length && `has no picture at ${length - count} of the ${length} moments sampled`,
    scenes > length && `has ${scenes - length} more distinct pictures that there is no room for`,
    isCoarse === true && 'has small changes between these frames that are not shown',
    (isByKeyFrames === true || (scenes > 0 && step > 2)) &&
      'is too long to look at whole, so a picture shown for only seconds may be missing',
  ].filter((gap) => gap !== false);
}

async function capture(
  recording: Recording,
  passes: Series[],
  shownAt: number[][],
  size: Size,
): Promise<{ file: string; times: number[] }[]> {
  const { workspace } = recording;
  const picture = pictureOf(recording);
  const affordable = Math.floor(PIXELS_PER_PROCESS / (picture.width * picture.height));
  const together = Math.min(Math.max(affordable, 1), MAX_SEEKS_PER_PROCESS);
  for (let done = 0; done < passes.length; done += together) {
    const batch = passes.slice(done, done + together);
    const inputs = batch.flatMap(({ first }) => openingAt(recording, first));
    await writeScaled(picture, size, (filters) => {
      const outputs = batch.flatMap((series, index) => {
        const options = args`-map ${`${index}:${picture.stream}`} -vf ${`${picking(recording, series)},${filters},${TO_JPEG}`}
          -frames:v ${series.count} -q:v 2 -start_number ${done + index}`;
        return outputArgs('%d.jpg', options);
      });
      return workspace.attempt([...inputs, ...outputs]);
    });
  }
  const frames = shownAt.map((times, index) => ({ file: `${index}.jpg`, times }));
  const sizes = await Promise.all(frames.map(({ file }) => workspace.size(file)));
  return frames.filter((_, index) => sizes[index]);
}

/** With as many decimals as it takes to place a frame among its neighbours. */
function clock(time: number, step: number): string {
  const [whole, fraction = ''] = time.toFixed(step < 0.5 ? 2 : 1).split('.');
  return formatClock(Number(whole)) + (step < 10 && Number(fraction) > 0 ? `.${fraction}` : '');
}
