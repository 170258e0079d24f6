import { type Size, scaled, usefulSize } from './image-tokens.js';
import type { ImageLimits } from './picture-budget.js';

export const longSide = ({ width, height }: Size): number => Math.max(width, height);
export const area = ({ width, height }: Size): number => width * height;

const withLongSide = (size: Size, side: number): Size => scaled(size, side / longSide(size));

/** The smallest long side at which a picture of this shape meets the minimums. */
function leastSide(size: Size, { minSide, minPixels }: ImageLimits): number {
  const short = Math.min(size.width, size.height);
  const byArea = Math.sqrt((minPixels * longSide(size)) / short);
  let side = Math.max(1, Math.ceil((minSide * longSide(size)) / short), Math.floor(byArea));
  while (area(withLongSide(size, side)) < minPixels) side++;
  return side;
}

/**
 * The size at which to send a picture: its own, or less if the model takes or uses no more, or more if it is under the
 * minimums. The shape is kept, except that a strip too thin to meet both bounds gets a wider short side, to be padded.
 */
export function fitSize(size: Size, limits: ImageLimits): Size {
  const { maxSide, maxPixels, minSide, minPixels } = limits;
  const wanted = Math.max(longSide(usefulSize(size, limits.tokens)), leastSide(size, limits));
  const byArea = longSide(size) * Math.sqrt(maxPixels / area(size));
  for (let side = Math.min(wanted, Math.floor(maxSide), Math.ceil(byArea)); ; side--) {
    const { width, height } = withLongSide(size, side);
    const least = Math.max(minSide, Math.ceil(minPixels / side));
    const padded =
      width >= height ? { width, height: Math.max(height, least) } : { width: Math.max(width, least), height };
    if (area(padded) <= maxPixels || side <= 1) return padded;
  }
}
