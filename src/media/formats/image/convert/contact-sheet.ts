import sharp from 'sharp';
import type { Step } from '../../../../core/media.js';
import type { Converted } from '../../../run/piece.js';
import type { SheetRecipe } from '../recipes.js';
import { fit } from './fit-picture.js';
import { drawGrid } from './grid.js';
import { encodedPicture, type Picture } from './pixels.js';

/** Runs in a converter process. The result is one file piece. */
export async function contactSheet(input: Buffer, { lengths, limits }: SheetRecipe): Promise<Converted> {
  const pictures: Picture[] = [];
  const steps: Step[] = [];
  let at = 0;
  for (const length of lengths) {
    const bytes = input.subarray(at, at + length);
    at += length;
    pictures.push(await encodedPicture(bytes));
    const { pages = 1 } = await sharp(bytes, { limitInputPixels: false }).metadata();
    if (pages > 1) {
      steps.push({ action: 'first-frame', reason: `cell ${pictures.length} shows the first of ${pages} frames` });
    }
  }
  const { piece } = await fit(await drawGrid(pictures, limits, 1), limits, 'graphic');
  const reason = `${lengths.length} images became the numbered cells of one, of ${piece.width}x${piece.height}`;
  return { pieces: [piece], steps: [{ action: 'resize', reason }, ...steps] };
}
