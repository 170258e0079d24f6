import { BytesPayload } from '../../../../core/payload.js';
import type { ChildTask } from '../../../run/child-task.js';
import { args, decimal, outputArgs, pictureGuard } from '../../../run/ffmpeg/workspace.js';
import type { ConverterPool } from '../../../run/pool/pool.js';
import type { WorkContext } from '../../../run/work-context.js';
import type { FramesRecipe } from '../recipes.js';
import type { Choice, chooseMoments, SampledVideo } from './choose-moments.js';
import { pictureOf, seekPoint } from './picture-filters.js';
import { type Span, seekArgs } from './span.js';
import type { Recording } from './with-recording.js';

/** Evenly spaced moments. */
export interface Series {
  first: number;
  step: number;
  count: number;
}

/** Which frames of a video to send. */
export interface Moments {
  /** To capture, in order. */
  passes: Series[];
  /** For each frame, the times from which it is on screen. */
  shownAt: number[][];
  /** The finest distance that the times tell. */
  step: number;
  /** Set when the frames are its distinct pictures: how many of those there are. */
  scenes?: number;
  /** Whether small changes, such as a pointer's or a speaker's, were passed over. */
  isCoarse?: boolean;
  /** Whether what changes between two key frames went unseen. */
  isByKeyFrames?: boolean;
}

const CHOOSE: ChildTask<typeof chooseMoments> = {
  name: 'chooseMoments',
  module: new URL('./choose-moments.js', import.meta.url),
};
const THUMBNAILS = 'thumbnails';
/** With no more samples than this, there is room for thumbnails in which small print shows. */
const FEW_SAMPLES = 120;
const MAX_SAMPLES = 1200;
/** Past about half a minute of decoding, only key frames are looked at. Pixels and bytes are those decoded in a second. */
const DECODING = { seconds: 30, pixels: 1.5e9, bytes: 4e6 };
/** Key frames hold about this share of a video's bytes. */
const KEY_FRAME_SHARE = 0.1;
/** With frames further apart than this, seeking to each beats decoding all that lies between. */
const SEEK_FROM_SECONDS = 5;

/** Large enough that one changed digit of a slide shows. In YUV, at a byte and a half to a pixel. */
function thumbnailFor({ count }: Series): SampledVideo['thumbnail'] {
  const [width, height] = count <= FEW_SAMPLES ? [512, 288] : [256, 144];
  return { width, height, bytes: width * height * 1.5 };
}

const timesOf = ({ first, step, count }: Series): number[] =>
  Array.from({ length: count }, (_, index) => first + index * step);
export const singly = (times: number[]): Series[] => times.map((first) => ({ first, step: 1, count: 1 }));

/** The distinct pictures of a video that mostly stands still, and otherwise frames spread through it. */
export async function momentsOf(
  recording: Recording,
  span: Span,
  recipe: FramesRecipe,
  pool: ConverterPool,
  context: WorkContext,
): Promise<Moments> {
  const { fps, isRateAsked, pictures } = recipe;
  const wanted = framesAtRate(recording, span, fps);
  const spread = Math.min(recipe.spread ?? pictures.maxCount, pictures.maxCount);
  const series = seriesOf(span, wanted, fps, spread);
  const times = timesOf(series);
  const evenly = {
    passes: series.step > SEEK_FROM_SECONDS ? singly(times) : [series],
    shownAt: times.map((time) => [time]),
    step: series.step,
  };
  if (wanted < 2 || (isRateAsked && wanted <= spread)) return evenly;

  const count = Math.min(wanted, MAX_SAMPLES);
  const samples = { first: span.start, step: Math.max(1 / fps, span.seconds / count), count };
  const sampled = await sample(recording, span, samples, recipe.facts.bytes);
  if (!sampled) return evenly;
  const video = { thumbnail: thumbnailFor(samples), most: pictures.maxCount, spread: series.count };
  const choice: Choice = await pool.run(CHOOSE, new BytesPayload(sampled.thumbnails), video, context);
  const timeOf = (index: number): number => samples.first + index * samples.step;
  const { isByKeyFrames } = sampled;
  if ('shots' in choice) {
    if (choice.shots.every((shot) => shot === null)) return evenly;
    const mixed = times.map((time, index) => (choice.shots[index] == null ? time : timeOf(choice.shots[index])));
    return { passes: singly(mixed), shownAt: mixed.map((time) => [time]), step: samples.step };
  }
  // Its middle is clear of transitions. Between key frames, only its start is known to show it.
  const middles = choice.scenes.map(({ starts: [first = 0], length }) =>
    timeOf(first + (isByKeyFrames ? 0 : (length - 1) >> 1)),
  );
  const shownAt = choice.scenes.map(({ starts }) => starts.map(timeOf));
  return {
    passes: singly(middles),
    shownAt,
    step: samples.step,
    scenes: choice.found,
    isCoarse: choice.isCoarse,
    isByKeyFrames,
  };
}

export function framesAtRate(recording: Recording, { seconds }: Span, fps: number): number {
  return Math.max(Math.ceil(seconds * Math.min(fps, pictureOf(recording).fps ?? Infinity) - 0.1), 1);
}

/** The filters that pick what is on screen at each moment, even where a screen recording holds one frame for minutes. */
export function picking(recording: Recording, { first, step }: Series): string {
  return `setpts=PTS-${decimal(first - seekPoint(recording, first))}/TB,fps=1/${decimal(step)}:start_time=0:round=up:eof_action=pass`;
}

export const openingAt = (recording: Recording, time: number, options: string[] = []): string[] =>
  recording.input(args`${pictureGuard} ${options} -noaccurate_seek ${seekArgs(seekPoint(recording, time))}`);

/** At the rate asked for where there is room, and otherwise from the middles of equal stretches. */
function seriesOf({ start, seconds }: Span, wanted: number, fps: number, maxCount: number): Series {
  if (wanted <= maxCount && wanted / fps >= seconds - 0.1 / fps) return { first: start, step: 1 / fps, count: wanted };
  const count = Math.min(wanted, Math.floor(maxCount));
  const step = seconds / count;
  return { first: start + step / 2, step, count };
}

/** Nothing for a video that would take too long to look through, or cannot be. */
async function sample(
  recording: Recording,
  span: Span,
  samples: Series,
  bytes: number,
): Promise<{ thumbnails: Buffer; isByKeyFrames: boolean } | undefined> {
  const { workspace } = recording;
  const { width, height, fps = 30, stream } = pictureOf(recording);
  const forBytes = (bytes * (span.seconds / span.total)) / DECODING.bytes;
  if (forBytes * KEY_FRAME_SHARE > DECODING.seconds) return undefined;
  const isByKeyFrames = forBytes + (width * height * fps * span.seconds) / DECODING.pixels > DECODING.seconds;
  const thumbnail = thumbnailFor(samples);
  const filters = `${picking(recording, samples)},scale=${thumbnail.width}:${thumbnail.height}:flags=area+accurate_rnd+bitexact,format=yuv420p`;
  const options = args`-map ${`0:${stream}`} -vf ${filters} -frames:v ${samples.count} -f rawvideo`;
  const opening = openingAt(recording, samples.first, isByKeyFrames ? args`-skip_frame nokey` : []);
  const ran = await workspace.attempt([...opening, ...outputArgs(THUMBNAILS, options)]);
  // Where the picture ends long before the sound, the even spread reports the gap.
  if (ran === undefined || (await workspace.size(THUMBNAILS)) < 0.8 * samples.count * thumbnail.bytes) return undefined;
  return { thumbnails: await workspace.read(THUMBNAILS), isByKeyFrames };
}
