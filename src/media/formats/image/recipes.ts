import type { ImageLimits, PictureBudget } from '../../capacity/picture-budget.js';
import type { ImageFacts } from './facts.js';

/** Of an animation that ffmpeg has to decode, since each frame needs a palette of its own. */
export const MAX_DECODED_FRAMES = 300;

export interface ImageRecipe {
  facts: ImageFacts;
  /** Shared by its pages or slices. */
  pictures: PictureBudget;
  /** How many overlapping slices to cut along its long side. */
  slices: number;
  /** For an animation: the frames a second that the caller asked for. */
  fps?: number;
}

/** Several images, laid end to end in the input, become the numbered cells of one. */
export interface SheetRecipe {
  lengths: number[];
  limits: ImageLimits;
}
