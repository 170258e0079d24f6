import type { Step } from '../../../../core/media.js';
import { fitSize, longSide } from '../../../capacity/image-size.js';
import { type Size, scaled } from '../../../capacity/image-tokens.js';
import type { ImageLimits, PictureBudget } from '../../../capacity/picture-budget.js';
import type { Region } from '../../../run/piece.js';
import { drawGrid, layOut, sizeIn } from './grid.js';
import { draw, fromPixels, type Picture } from './pixels.js';

/** The images that a file becomes. Each is made when its turn comes, so that only one is in memory. */
export interface Views {
  views: { label?: string; region?: Region; picture(): Promise<Picture> }[];
  steps: Step[];
  /** For the model, about what is left out. */
  note?: string;
}

/** The share of a slice that the next repeats, so that a line cut in one is whole in the other. */
const OVERLAP = 0.05;
/** The long side of a page under which ordinary print cannot be read. */
const LEGIBLE_SIDE = 720;
const MAX_CELLS = 16;

export const dimensions = ({ width, height }: Size): string => `${width}x${height}`;
const span = (first: number, last: number): string => (first === last ? ` ${first}` : `s ${first}-${last}`);

export async function slicesOf(picture: Picture, count: number, limits: ImageLimits): Promise<Views> {
  const tall = picture.height >= picture.width;
  const sliceOf = (whole: Size): Size => {
    const length = Math.ceil(longSide(whole) / (count - (count - 1) * OVERLAP));
    return tall ? { width: whole.width, height: length } : { width: length, height: whole.height };
  };
  // It is decoded once, at the scale at which its slices are sent.
  const scale = Math.min(1, longSide(fitSize(sliceOf(picture), limits)) / longSide(sliceOf(picture)));
  const whole = await draw(picture, scaled(picture, scale));
  const slice = sliceOf(whole);
  const across = (pixels: number): number => Math.round((pixels * picture.width) / whole.width);
  const down = (pixels: number): number => Math.round((pixels * picture.height) / whole.height);
  const views = Array.from({ length: count }, (_, index) => {
    const offset = (spare: number): number => Math.round((spare * index) / (count - 1));
    const region = { ...slice, left: offset(whole.width - slice.width), top: offset(whole.height - slice.height) };
    return {
      label: `[Slice ${index + 1} of ${count}, ${tall ? 'top to bottom' : 'left to right'}]`,
      region: {
        left: across(region.left),
        top: down(region.top),
        width: across(slice.width),
        height: down(slice.height),
      },
      picture: async () => ({ ...slice, open: async () => fromPixels(whole).extract(region) }),
    };
  });
  const steps = [{ action: 'slice', reason: `${dimensions(picture)} cut into ${count} overlapping slices` }];
  if (scale < 1) steps.push({ action: 'resize', reason: `${dimensions(picture)} to ${dimensions(whole)}` });
  return { views, steps };
}

/** A page to an image while there is room, then several to an image while they can be read, then no more. */
export function pagesOf(pages: Picture[], noun: 'Page' | 'Picture', budget: PictureBudget): Views {
  const { limits, maxCount } = budget;
  const maxCells = budget.purpose === 'ocr' ? 1 : MAX_CELLS;
  const total = pages.length;
  const views: Views['views'] = [];
  let shown = 0;
  while (shown < total && views.length < maxCount) {
    const wanted = Math.min(maxCells, Math.max(1, Math.ceil((total - shown) / (maxCount - views.length))));
    const group = pages.slice(shown, shown + wanted);
    while (group.length > 1 && !isLegible(group, limits)) group.pop();
    const first = shown + 1;
    shown += group.length;
    views.push({
      label: `[${noun}${span(first, shown)} of ${total}${group.length > 1 ? ', each under its number' : ''}]`,
      picture: async () => (group.length > 1 ? drawGrid(group, limits, first) : (group[0] as Picture)),
    });
  }
  const name = noun.toLowerCase();
  const steps = [{ action: 'pages', reason: `${shown} of ${total} ${name}s sent, in ${views.length} of the images` }];
  if (shown === total) return { views, steps };
  const rest = span(shown + 1, total);
  steps.push({ action: 'omit', reason: `${name}${rest} left out: the file's share of images is ${maxCount}` });
  return { views, steps, note: `[${noun}${rest} of ${total} ${total - shown > 1 ? 'are' : 'is'} not included.]` };
}

function isLegible(pages: Size[], limits: ImageLimits): boolean {
  const grid = layOut(pages, limits);
  return pages.every((page) => longSide(sizeIn(grid, page)) >= Math.min(LEGIBLE_SIDE, longSide(page)));
}
