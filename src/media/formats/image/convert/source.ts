import type { Step } from '../../../../core/media.js';
import type { Picture } from './pixels.js';
import type { Views } from './views.js';

/** An opened image file. */
export interface Source {
  /** Its pages or pictures, the main one first. */
  pictures: Picture[];
  /** For an animation, in place of `pictures`. */
  frames?: Views;
  /** What the pictures do not show: for the model, and for the caller. */
  remarks?: { text: string; step: Step }[];
  close?(): void;
}
