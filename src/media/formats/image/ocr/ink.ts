import type { Sharp } from 'sharp';
import { longSide } from '../../../capacity/image-size.js';
import { scaled } from '../../../capacity/image-tokens.js';
import { backdropFor, decoding, draw, fromPixels, type Picture, type Pixels, WHITE } from '../convert/pixels.js';

/** In a page of ink, anything darker than this is part of a mark. */
export const INK_LEVEL = 175;
/** The background is the median of a square of this many samples a side. */
const SAMPLES = 11;
const MIN_WINDOW = 44;
const WINDOWS_PER_SIDE = 24;
/** Where there is less room than this between the background and black or white, grain would pass for ink. */
const MIN_RANGE = 96;
/** A smaller difference from the background is grain. */
const GRAIN = 12;
/** In letters. A shorter line may be a stroke of a heading. */
const MIN_RULE = 7;
const MAX_GAIN = 4;
const THUMBNAIL_SIDE = 256;

export async function toGrey(image: Sharp): Promise<Pixels> {
  const { data, info } = await image.toColourspace('b-w').raw().toBuffer({ resolveWithObject: true });
  return { data, width: info.width, height: info.height, channels: 1 };
}

/**
 * Black marks on white: how far each pixel is from the background around it. That one measure undoes shadows, tinted
 * paper and light text on dark, even in a part of the picture.
 */
export async function inkOf(picture: Picture): Promise<Pixels> {
  const thumbnail = await draw(picture, scaled(picture, Math.min(1, THUMBNAIL_SIDE / longSide(picture))));
  const background = backdropFor(thumbnail) === 'white' ? WHITE : '#000000';
  const page = await decoding(async () => toGrey((await picture.open(picture)).flatten({ background })));
  const [{ data }, paper] = [page, (await backgroundOf(page)).data];
  const counts = new Uint32Array(256);
  for (let at = 0; at < data.length; at++) {
    const [value, around] = [data[at] as number, paper[at] as number];
    const range = Math.max(value < around ? around : 255 - around, MIN_RANGE);
    data[at] = Math.max(0, (Math.abs(value - around) * 255) / range - GRAIN);
    (counts[data[at] as number] as number)++;
  }
  const gain = Math.min(MAX_GAIN, 255 / strongLevel(counts));
  for (let at = 0; at < data.length; at++) data[at] = Math.max(0, 255 - (data[at] as number) * gain);
  return page;
}

async function backgroundOf(page: Pixels): Promise<Pixels> {
  const { width, height } = scaled(page, SAMPLES / Math.max(MIN_WINDOW, longSide(page) / WINDOWS_PER_SIDE));
  // Averaging would mix the ink into the samples.
  const samples = await toGrey(fromPixels(page).resize(width, height, { fit: 'fill', kernel: 'nearest' }));
  const medians = await toGrey(fromPixels(samples).median(Math.min(SAMPLES, width, height)));
  return toGrey(fromPixels(medians).resize(page.width, page.height, { fit: 'fill', kernel: 'linear' }));
}

/** The level that a tenth of the visible ink exceeds. */
function strongLevel(counts: Uint32Array): number {
  let [left, level] = [counts.subarray(2 * GRAIN).reduce((sum, count) => sum + count, 0) / 10, 256];
  while (left > 0) left -= counts[--level] as number;
  return level;
}

/** Whitens the lines of a table and underlines, which are read as letters or hide those that they touch. */
export function eraseRules({ data, width, height }: Pixels, printSize: number): void {
  const reach = Math.ceil(printSize / 2);
  const rules: [start: number, length: number, step: number, across: number][] = [];
  const isInk = (at: number): boolean => (data[at] ?? 255) < INK_LEVEL;
  const scan = (start: number, count: number, step: number, across: number): void => {
    for (let index = 0, length = 0, thin = 0; index <= count; index++) {
      const at = start + index * step;
      if (index < count && isInk(at)) {
        length++;
        if (!isInk(at - reach * across) && !isInk(at + reach * across)) thin++;
        continue;
      }
      if (length > printSize * MIN_RULE && thin > length * 0.7) rules.push([at - length * step, length, step, across]);
      length = thin = 0;
    }
  };
  for (let y = 0; y < height; y++) scan(y * width, width, 1, width);
  for (let x = 0; x < width; x++) scan(x, height, width, 1);
  for (const [start, length, step, across] of rules) {
    for (let at = start, left = length; left > 0; left--, at += step) {
      // A stroke that crosses the rule is kept whole.
      if (isInk(at - reach * across) && isInk(at + reach * across)) continue;
      for (let side = -2; side <= 2; side++) data[at + side * across] = 255;
    }
  }
}
