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

export interface Scenes {
  scenes: Scene[];
  /** Whether small changes, such as a pointer's, had to be passed over. */
  isCoarse: boolean;
}

/** A new picture has at least `samples` that differ by more than `noise`. */
interface Measure {
  noise: number;
  samples: number;
}

const NOISE = 20;
/** From one digit of small print, by way of a digit on a slide and a pointer, to a few words. */
const MEASURES: readonly Measure[] = [
  { noise: 6, samples: 1 },
  { noise: NOISE, samples: 3 },
  { noise: NOISE, samples: 30 },
  { noise: NOISE, samples: 150 },
];
/** A sample that changes in this share of the steps is part of a webcam inset or a clock. */
const RESTLESS = 0.25;
const MAX_INSET_SIDE = 0.5;
/** The edges of an inset move less than its middle. */
const MARGIN = 4;
/** Fewer than this beside an inset, and the inset is the content. */
const MIN_SCENES_BESIDE_INSET = 2;
const MAX_FLICKER_SAMPLES = 150;
/** Each new scene is compared with those before it, so their number is bounded. */
const MAX_SCENES = 300;

/** How many samples differ, counted up to those of the measure. */
function difference(a: Uint8Array, b: Uint8Array, measure?: Measure, ignored?: Uint8Array): number {
  const { noise = NOISE, samples = a.length } = measure ?? {};
  let count = 0;
  for (let at = 0; at < a.length && count < samples; at++) {
    if (Math.abs((a[at] as number) - (b[at] as number)) > noise && !ignored?.[at]) count++;
  }
  return count;
}

/**
 * The distinct pictures, by the finest measure that gives no more than `most`, or else by the coarsest. Undefined
 * for footage that never stands still. With the `size` of the thumbnails' first plane, a moving inset is looked past.
 */
export function findScenes(thumbnails: Thumbnails, most: number, size?: Size): Scenes | undefined {
  if (thumbnails.length <= most) {
    const scenes = scenesBy(thumbnails, MEASURES[0] as Measure);
    return scenes && scenes.length < thumbnails.length ? { scenes, isCoarse: false } : undefined;
  }
  const inset = size && insetIn(thumbnails, size);
  const beside = inset && finestScenes(thumbnails, most, inset);
  if (beside && beside.scenes.length >= MIN_SCENES_BESIDE_INSET) return { ...beside, isCoarse: true };
  return finestScenes(thumbnails, most);
}

function finestScenes(thumbnails: Thumbnails, most: number, ignored?: Uint8Array): Scenes | undefined {
  const steady = withoutFlicker(thumbnails);
  const attempts = [
    [thumbnails, MEASURES[0] as Measure] as const,
    ...MEASURES.map((measure) => [steady, measure] as const),
  ];
  let found: Scenes | undefined;
  for (const [index, [compared, measure]] of attempts.entries()) {
    const scenes = scenesBy(compared, measure, ignored);
    found = scenes && scenes.length <= thumbnails.length / 2 ? { scenes, isCoarse: index > 0 } : undefined;
    if (found && found.scenes.length <= most) break;
  }
  return found;
}

/** Without what is small and shows for one thumbnail only, as a moving pointer does. A changed figure stays. */
function withoutFlicker(thumbnails: Thumbnails): Thumbnails {
  return thumbnails.map((own, index) => {
    // At either end, the two on its one side stand in for its neighbours.
    const [before = own, after = own] = [
      thumbnails[index - 1] ?? thumbnails[index + 2],
      thumbnails[index + 1] ?? thumbnails[index - 2],
    ];
    const median = new Uint8Array(own.length);
    for (let at = 0; at < own.length; at++) {
      const a = before[at] as number;
      const b = after[at] as number;
      median[at] = Math.max(Math.min(a, b), Math.min(Math.max(a, b), own[at] as number));
    }
    return difference(own, median) < MAX_FLICKER_SAMPLES ? median : own;
  });
}

function scenesBy(thumbnails: Thumbnails, measure: Measure, ignored?: Uint8Array): Scene[] | undefined {
  const areAlike = (a: Uint8Array, b: Uint8Array): boolean => difference(a, b, measure, ignored) < measure.samples;
  const scenes: Scene[] = [];
  let current: Scene | undefined;
  let gradual = 0;
  for (const [index, thumbnail] of thumbnails.entries()) {
    const shows = ({ starts: [first = 0] }: Scene): boolean => areAlike(thumbnails[first] as Uint8Array, thumbnail);
    if (current && shows(current)) {
      if (current.starts.length === 1) current.length++;
      continue;
    }
    current = scenes.find(shows);
    current?.starts.push(index);
    if (current) continue;
    const before = thumbnails[index - 1];
    if (before && areAlike(before, thumbnail)) gradual++;
    current = { starts: [index], length: 1 };
    if (scenes.push(current) > MAX_SCENES) return undefined;
  }
  // A slow pan or a sunset has no moment at which it changes.
  return gradual > scenes.length / 2 ? undefined : scenes;
}

/** The samples to ignore, if all that keep changing lie in a small box: that box, and the planes of colour. */
function insetIn(thumbnails: Thumbnails, { width, height }: Size): Uint8Array | undefined {
  const changes = new Uint16Array(thumbnails[0]?.length ?? 0);
  for (let index = 1; index < thumbnails.length; index++) {
    const [a, b] = [thumbnails[index - 1], thumbnails[index]] as [Uint8Array, Uint8Array];
    for (let at = 0; at < a.length; at++) {
      if (Math.abs((a[at] as number) - (b[at] as number)) > NOISE / 4) (changes[at] as number)++;
    }
  }
  const places = [...changes.subarray(0, width * height).keys()].filter(
    (at) => (changes[at] as number) > thumbnails.length * RESTLESS,
  );
  if (places.length === 0) return undefined;
  const columns = places.map((at) => at % width).sort((a, b) => a - b);
  const [left, right] = [(columns[0] as number) - MARGIN, (columns.at(-1) as number) + MARGIN];
  const [top, bottom] = [
    Math.floor((places[0] as number) / width) - MARGIN,
    Math.floor((places.at(-1) as number) / width) + MARGIN,
  ];
  if (right - left > width * MAX_INSET_SIDE || bottom - top > height * MAX_INSET_SIDE) return undefined;
  return Uint8Array.from(changes, (_, at) => {
    const [column, row] = [at % width, Math.floor(at / width)];
    return Number(row >= height || (column >= left && column <= right && row >= top && row <= bottom));
  });
}

/** The `most` that last longest, in their order. Those of equal length are taken evenly from start to end. */
export function longestScenes(
  scenes: Scene[],
  most: number,
  lengthOf = (scene: Scene): number => scene.length,
): Scene[] {
  const shortest = scenes.map(lengthOf).sort((a, b) => b - a)[most - 1] ?? 0;
  const kept = new Set(scenes.filter((scene) => lengthOf(scene) > shortest));
  const equal = scenes.filter((scene) => lengthOf(scene) === shortest);
  const count = Math.min(most - kept.size, equal.length);
  for (let number = 0; number < count; number++) kept.add(equal[Math.floor((number * equal.length) / count)] as Scene);
  return scenes.filter((scene) => kept.has(scene));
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
