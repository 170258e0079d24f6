import type { Size } from '../../capacity/image-tokens.js';

/** Small pictures of one size, a byte to a sample, in the order in which they are shown. */
export type Thumbnails = readonly Uint8Array[];

/** A picture that stays the same for a while. */
export interface Scene {
  /** The thumbnails from which it is shown: more than one, if it comes back. */
  starts: number[];
  /** How many thumbnails it lasts the first time. */
  length: number;
}

/** A sample that differs by less is the noise of compression. */
const NOISE = 20;
/** How many samples must change for a new scene: from a digit, by way of a pointer, to a few words. */
const THRESHOLDS = [3, 30, 150];
/** A sample that changes in this share of the steps is part of a webcam inset or a clock. */
const RESTLESS = 0.25;
const MAX_INSET_SIDE = 0.5;
/** Fewer than this beside an inset, and the inset is the content. */
const MIN_SCENES_BESIDE_INSET = 3;
/** Each new scene is compared with those before it, so their number is bounded. */
const MAX_SCENES = 300;

/** How many samples differ, counted up to `limit`. */
export function difference(a: Uint8Array, b: Uint8Array, limit = a.length, ignored?: Uint8Array): number {
  let count = 0;
  for (let at = 0; at < a.length && count < limit; at++) {
    if (Math.abs((a[at] as number) - (b[at] as number)) > NOISE && !ignored?.[at]) count++;
  }
  return count;
}

/**
 * The distinct pictures, by the finest measure that gives no more than `most`, or else by the coarsest. Undefined
 * for footage that never stands still. With the `size` of the thumbnails' first plane, a moving inset is looked past.
 */
export function findScenes(thumbnails: Thumbnails, most: number, size?: Size): Scene[] | undefined {
  if (thumbnails.length <= most) {
    const finest = scenesBy(thumbnails, THRESHOLDS[0] as number);
    return finest && finest.length < thumbnails.length ? finest : undefined;
  }
  const isStill = (scenes: Scene[] | undefined): scenes is Scene[] =>
    scenes !== undefined && scenes.length <= thumbnails.length / 2;
  let coarsest: Scene[] | undefined;
  for (const threshold of THRESHOLDS) {
    coarsest = scenesBy(thumbnails, threshold);
    if (isStill(coarsest) && coarsest.length <= most) return coarsest;
  }
  const inset = size && insetIn(thumbnails, size);
  const beside = inset && scenesBy(thumbnails, THRESHOLDS.at(-1) as number, inset);
  if (isStill(beside) && beside.length >= MIN_SCENES_BESIDE_INSET) return beside;
  return isStill(coarsest) ? coarsest : undefined;
}

function scenesBy(thumbnails: Thumbnails, threshold: number, ignored?: Uint8Array): Scene[] | undefined {
  const scenes: Scene[] = [];
  let current: Scene | undefined;
  let gradual = 0;
  for (const [index, thumbnail] of thumbnails.entries()) {
    const shows = ({ starts: [first = 0] }: Scene): boolean =>
      difference(thumbnails[first] as Uint8Array, thumbnail, threshold, ignored) < threshold;
    if (current && shows(current)) {
      if (current.starts.length === 1) current.length++;
      continue;
    }
    current = scenes.find(shows);
    current?.starts.push(index);
    if (current) continue;
    const before = thumbnails[index - 1];
    if (before && difference(before, thumbnail, threshold, ignored) < threshold) gradual++;
    current = { starts: [index], length: 1 };
    if (scenes.push(current) > MAX_SCENES) return undefined;
  }
  // A slow pan or a sunset has no moment at which it changes.
  return gradual > scenes.length / 2 ? undefined : scenes;
}

/** The samples that keep changing, if they all lie in a small box. */
function insetIn(thumbnails: Thumbnails, { width, height }: Size): Uint8Array | undefined {
  const changes = new Uint16Array(thumbnails[0]?.length ?? 0);
  for (let index = 1; index < thumbnails.length; index++) {
    const [a, b] = [thumbnails[index - 1], thumbnails[index]] as [Uint8Array, Uint8Array];
    for (let at = 0; at < a.length; at++) {
      if (Math.abs((a[at] as number) - (b[at] as number)) > NOISE / 4) (changes[at] as number)++;
    }
  }
  const restless = Uint8Array.from(changes, (count) => Number(count > thumbnails.length * RESTLESS));
  const places = [...restless.subarray(0, width * height).keys()].filter((at) => restless[at]);
  const columns = new Set(places.map((at) => at % width));
  const rows = new Set(places.map((at) => Math.floor(at / width)));
  const isSmall = columns.size <= width * MAX_INSET_SIDE && rows.size <= height * MAX_INSET_SIDE;
  return places.length > 0 && isSmall ? restless : undefined;
}

/** No more than `most`: of each run of neighbours, the one that lasts longest. */
export function longestScenes(
  scenes: Scene[],
  most: number,
  lengthOf = (scene: Scene): number => scene.length,
): Scene[] {
  const count = Math.min(most, scenes.length);
  const edge = (number: number): number => Math.floor((number * scenes.length) / count);
  return Array.from({ length: count }, (_, number) =>
    scenes.slice(edge(number), edge(number + 1)).reduce((a, b) => (lengthOf(b) > lengthOf(a) ? b : a)),
  );
}

/** For footage: the middle of each of `count` equal stretches, unless it holds a shot that none of the middles shows. */
export function spreadOver(thumbnails: Thumbnails, count: number): { index: number; isMiddle: boolean }[] {
  const stretch = thumbnails.length / count;
  const middles = Array.from({ length: count }, (_, number) => Math.floor((number + 0.5) * stretch));
  return middles.map((middle, number) => {
    const near = middles.slice(Math.max(0, number - 1), number + 2).map((index) => thumbnails[index] as Uint8Array);
    const own = thumbnails[middle] as Uint8Array;
    // It must stand out from the ordinary motion between the middles.
    let most = Math.max(own.length * 0.1, 1.5 * Math.max(...near.map((other) => difference(own, other))));
    let best = middle;
    for (let index = Math.floor(number * stretch); index < Math.floor((number + 1) * stretch); index++) {
      const novelty = Math.min(...near.map((other) => difference(thumbnails[index] as Uint8Array, other)));
      if (novelty > most) [most, best] = [novelty, index];
    }
    return { index: best, isMiddle: best === middle };
  });
}

/** Thumbnails that lie end to end. */
export const splitThumbnails = (bytes: Uint8Array, size: number): Thumbnails =>
  Array.from({ length: Math.floor(bytes.length / size) }, (_, index) =>
    bytes.subarray(index * size, (index + 1) * size),
  );
