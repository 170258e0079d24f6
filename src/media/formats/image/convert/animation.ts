import sharp from 'sharp';
import type { Step } from '../../../../core/media.js';
import type { Size } from '../../../capacity/image-tokens.js';
import { frameLabel } from '../../scenes/frame-label.js';
import { findScenes, longestScenes, splitThumbnails, spreadOver } from '../../scenes/scenes.js';
import { type ImageRecipe, MAX_DECODED_FRAMES } from '../recipes.js';
import { decoding, encodedPicture } from './pixels.js';
import type { Views } from './views.js';

/** The thumbnails of all frames share this many pixels, so that those of a short animation show small print. */
const THUMBNAIL_PIXELS = 30e6;
const MAX_THUMBNAIL_SIDE = 512;
/** Every frame is decoded to see what changes, so their pixels together are bounded. */
const MAX_PIXELS = 2e9;
const MAX_FRAMES = 2000;
/** What browsers show a frame for that states less than 20 ms. */
const DEFAULT_DELAY_MS = 100;

/** The frames of a GIF or WebP that show what changes, each with its time. Undefined for a file with one frame. */
export async function framesOf(input: Buffer, { facts, pictures, fps }: ImageRecipe): Promise<Views | undefined> {
  const {
    pages = 1,
    delay = [],
    width,
    height,
    format,
  } = await decoding(() => sharp(input, { limitInputPixels: false }).metadata());
  if (pages < 2 || (format !== 'gif' && format !== 'webp')) return undefined;
  const count = Math.max(1, Math.min(pages, MAX_FRAMES, Math.floor(MAX_PIXELS / (width * height))));
  const starts = [0];
  for (let frame = 0; frame < pages; frame++) {
    const stated = delay[frame] ?? 0;
    starts.push((starts[frame] as number) + (stated < 20 ? DEFAULT_DELAY_MS : stated));
  }
  const { chosen, hasGaps } = fps
    ? atRate(starts.slice(0, count + 1), fps, pictures.maxCount)
    : await byChange(input, { width, height }, starts, count, pictures.maxCount);

  const seconds = (frame: number): number => (starts[frame] as number) / 1000;
  const summary = `${chosen.length} of its ${pages} frames`;
  const steps: Step[] = [{ action: 'frames', reason: `the animation is sent as ${summary}` }];
  const gaps = [
    hasGaps && 'the frames between these differ from them, and there is no room for more',
    (count < pages || (pages === MAX_DECODED_FRAMES && facts.mime !== `image/${format}`)) &&
      `only its first ${seconds(count)} s were looked at`,
  ].filter((gap) => gap !== false);
  for (const reason of gaps) steps.push({ action: 'omit', reason });
  return {
    views: chosen.map((frames) => ({
      label: frameLabel(frames.map((frame) => `${seconds(frame)} s`)),
      picture: () => encodedPicture(input, { page: frames[0] }),
    })),
    steps,
    note: `[An animation of ${seconds(pages)} s, shown as ${[summary, ...gaps].join('; ')}.]`,
  };
}

interface Choice {
  /** For each picture, the frames from which it is shown. */
  chosen: number[][];
  /** Whether other frames differ from all of these. */
  hasGaps: boolean;
}

function atRate(starts: number[], fps: number, most: number): Choice {
  const stepMs = 1000 / fps;
  // Those that are on screen at one of the moments.
  const shown = starts
    .slice(0, -1)
    .flatMap((start, frame) => (Math.ceil(start / stepMs) * stepMs < (starts[frame + 1] as number) ? frame : []));
  const count = Math.min(most, shown.length);
  return {
    chosen: Array.from({ length: count }, (_, index) => [shown[Math.floor((index * shown.length) / count)] as number]),
    hasGaps: shown.length > count,
  };
}

async function byChange(input: Buffer, size: Size, starts: number[], count: number, most: number): Promise<Choice> {
  const side = Math.min(MAX_THUMBNAIL_SIDE, Math.floor(Math.sqrt(THUMBNAIL_PIXELS / count)));
  const [width, height] = [Math.min(size.width, side), Math.min(size.height, side)];
  const strip = await decoding(() =>
    sharp(input, { pages: count, failOn: 'error', limitInputPixels: false })
      .resize(width, height, { fit: 'fill', kernel: 'linear' })
      .flatten({ background: 'grey' })
      .toColourspace('srgb')
      .raw()
      .toBuffer(),
  );
  // The frames are shrunk as one strip, so the rows at their edges hold some of their neighbours.
  const edge = height < size.height ? 2 * 3 * width : 0;
  const thumbnails = splitThumbnails(strip, strip.length / count).map((each) =>
    each.subarray(edge, each.length - edge),
  );
  const { scenes, isCoarse } = findScenes(thumbnails, most) ?? {};
  if (!scenes)
    return { chosen: spreadOver(thumbnails, Math.min(most, count)).map(({ index }) => [index]), hasGaps: count > most };
  const longest = longestScenes(
    scenes,
    most,
    ({ starts: [first = 0], length }) => (starts[first + length] as number) - (starts[first] as number),
  );
  return { chosen: longest.map((scene) => scene.starts), hasGaps: isCoarse === true || scenes.length > most };
}
