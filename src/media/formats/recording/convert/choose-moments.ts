import type { Size } from '../../../capacity/image-tokens.js';
import { findScenes, longestScenes, splitThumbnails, spreadOver } from '../../scenes/scenes.js';

export interface SampledVideo {
  thumbnail: Size & { bytes: number };
  /** The most distinct pictures to keep, and how many to spread through footage that has none. */
  most: number;
  spread: number;
}

/** Samples by their numbers. */
export type Choice =
  | { scenes: { starts: number[]; length: number }[]; found: number; isCoarse: boolean }
  /** For each of the equal stretches of footage, a shot that the middles would miss, or null. */
  | { shots: (number | null)[] };

/** Runs in a converter process. `input` is the thumbnails of evenly spaced samples, end to end. */
export async function chooseMoments(input: Buffer, { thumbnail, most, spread }: SampledVideo): Promise<Choice> {
  const thumbnails = splitThumbnails(input, thumbnail.bytes);
  const { scenes, isCoarse = false } = findScenes(thumbnails, most, thumbnail) ?? {};
  // A repeat or two do not make footage a deck of slides.
  if (scenes && (scenes.length <= spread || scenes.length <= thumbnails.length / 2)) {
    return { scenes: longestScenes(scenes, most), found: scenes.length, isCoarse };
  }
  const stretches = thumbnails.length > spread ? spreadOver(thumbnails, spread) : [];
  return { shots: stretches.map(({ index, isMiddle }) => (isMiddle ? null : index)) };
}
