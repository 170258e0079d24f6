import { area, longSide } from '../../../capacity/image-size.js';
import { scaled } from '../../../capacity/image-tokens.js';
import { fromPixels, type Picture, type Pixels, WHITE } from '../convert/pixels.js';
import { eraseRules, inkOf, toGrey } from './ink.js';
import { clearestMarks, measurePrint, type Print } from './print.js';

/** A picture made ready for an engine: black on white, level, and with print of the size that it reads best. */
export interface Page {
  whole: Pixels;
  /** A part with enough print to tell which way is up. It is `whole` where there is little. */
  sample: Pixels;
  /** Clockwise, in degrees, the likeliest first. */
  turns: number[];
  isTexture: boolean;
}

/** In pixels. Smaller print is enlarged to the first, and larger reduced to the second. */
const [MIN_PRINT, MAX_PRINT] = [16, 32];
const MAX_PIXELS = 12_000_000;
const MAX_SIDE = 12_000;
/** A sign in a photograph can still be read at this size. */
const TEXTURE_SIDE = 2000;
const MARGIN = 16;
const SAMPLE_MARKS = 150;

/** Undefined for a picture with nothing on it that could be a letter. */
export async function preparePage(picture: Picture): Promise<Page | undefined> {
  const ink = await inkOf(picture);
  const print = measurePrint(ink);
  if (print.marks.length === 0) return undefined;
  const { isTexture } = print;
  const forPrint = Math.min(Math.max(print.size, MIN_PRINT), MAX_PRINT) / print.size;
  const wanted = isTexture ? Math.min(1, TEXTURE_SIDE / longSide(ink)) : forPrint;
  const scale = Math.min(wanted, Math.sqrt(MAX_PIXELS / area(ink)), MAX_SIDE / longSide(ink));
  const straighten = async (pixels: Pixels): Promise<Pixels> => {
    const { width, height } = scaled(pixels, scale);
    const resized = await toGrey(fromPixels(pixels).resize(width, height, { fit: 'fill' }));
    const level = await toGrey(fromPixels(resized).rotate(print.skew, { background: WHITE }));
    eraseRules(level, print.size * scale);
    return level;
  };
  const whole = await straighten(ink);
  const sample =
    !isTexture && print.marks.length > 3 * SAMPLE_MARKS ? await straighten(await sampleOf(ink, print)) : whole;
  return { whole, sample, isTexture, turns: print.isSideways ? [90, 270, 0, 180] : [0, 180, 90, 270] };
}

function sampleOf(ink: Pixels, print: Print): Promise<Pixels> {
  const marks = clearestMarks(print, SAMPLE_MARKS);
  const rangeOf = (centres: number[], end: number): [start: number, length: number] => {
    const start = Math.max(0, Math.floor(Math.min(...centres) - print.size));
    return [start, Math.min(end, Math.ceil(Math.max(...centres) + print.size)) - start];
  };
  const [left, width] = rangeOf(
    marks.map(({ x }) => x),
    ink.width,
  );
  const [top, height] = rangeOf(
    marks.map(({ y }) => y),
    ink.height,
  );
  return toGrey(fromPixels(ink).extract({ left, top, width, height }));
}

/** With a margin, since an engine misses text that touches the edge. */
export function encodePage(pixels: Pixels, turn: number): Promise<Buffer> {
  const margins = { top: MARGIN, bottom: MARGIN, left: MARGIN, right: MARGIN, background: WHITE };
  return fromPixels(pixels).rotate(turn).extend(margins).toColourspace('b-w').png({ compressionLevel: 1 }).toBuffer();
}
