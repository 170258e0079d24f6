import type { Pixels } from '../convert/pixels.js';
import { INK_LEVEL } from './ink.js';

/** A patch of connected ink that could be a letter, by its centre. */
export interface Mark {
  x: number;
  y: number;
  /** Its shorter side, which holds whichever way the page is turned and when letters run together. */
  size: number;
}

/** What can be told of a page's print without reading it. */
export interface Print {
  /** The usual size of a letter, in pixels. */
  size: number;
  marks: Mark[];
  /** The clockwise turn in degrees that makes its lines level or upright. */
  skew: number;
  isSideways: boolean;
  /** Whether its marks are many and in no lines, as those of a photograph's grass or fur are. */
  isTexture: boolean;
}

const MIN_MARK = 3;
const MAX_MARKS = 6000;
const MANY_PATCHES = 300;
/** Scattered marks score about 1, and lines of print about as much as they have letters. */
const LINED = 3;
const CHANCE_MARKS = 6;
const PLACES_TRIED = 16;
const MAX_SKEW = 20;
const SKEW_STEP = 0.25;
/** With fewer marks, some line up at any angle. */
const MIN_MARKS_FOR_SKEW = 12;
/** How much better the marks must line up, for a page to be taken as askew or as sideways. */
const [SKEW_MARGIN, SIDEWAYS_MARGIN] = [1.08, 1.2];

export function measurePrint(page: Pixels): Print {
  const patches = marksOf(page);
  const found = patches.filter((mark) => mark.size >= MIN_MARK);
  const size = usualSize(found);
  const letters = found.filter((mark) => mark.size > size / 2 && mark.size < size * 3);
  const stride = Math.ceil(letters.length / MAX_MARKS);
  const marks = letters.filter((_, index) => index % stride === 0);
  const unlined = { size, marks, skew: 0, isSideways: false, isTexture: patches.length > MANY_PATCHES };
  if (marks.length < MIN_MARKS_FOR_SKEW) return unlined;
  const [level, upright] = [bestAngle(marks, size, 0), bestAngle(marks, size, 90)];
  if (Math.max(level.score, upright.score) < LINED) return unlined;
  const isSideways = upright.score > level.score * SIDEWAYS_MARGIN;
  return { size, marks, skew: -(isSideways ? upright : level).angle, isSideways, isTexture: false };
}

function marksOf({ data, width, height }: Pixels): Mark[] {
  const marks: Mark[] = [];
  const seen = new Uint8Array(data.length);
  const pending: number[] = [];
  const visit = (at: number): void => {
    if (at < 0 || at >= data.length || seen[at] || (data[at] as number) >= INK_LEVEL) return;
    seen[at] = 1;
    pending.push(at);
  };
  for (let start = 0; start < data.length; start++) {
    visit(start);
    if (pending.length === 0) continue;
    let [left, top, right, bottom] = [width, height, 0, 0];
    for (let at = pending.pop(); at !== undefined; at = pending.pop()) {
      const x = at % width;
      const y = (at - x) / width;
      left = Math.min(left, x);
      right = Math.max(right, x + 1);
      top = Math.min(top, y);
      bottom = Math.max(bottom, y + 1);
      for (let row = at - width; row <= at + width; row += width) {
        if (x > 0) visit(row - 1);
        visit(row);
        if (x < width - 1) visit(row + 1);
      }
    }
    const size = Math.min(right - left, bottom - top);
    marks.push({ x: (left + right) / 2, y: (top + bottom) / 2, size });
  }
  return marks;
}

/** The median, weighted so that specks count for little and one frame or photograph for no more than a few letters. */
function usualSize(marks: Mark[]): number {
  const sizes = marks.map(({ size }) => size).sort((a, b) => a - b);
  const weightOf = (size: number): number => Math.min(size, 24);
  let left = sizes.reduce((sum, size) => sum + weightOf(size), 0) / 2;
  for (const size of sizes) {
    left -= weightOf(size);
    if (left <= 0) return size;
  }
  return 0;
}

/** The `count` neighbouring marks that are most like lines of print, and so not part of a drawing. */
export function clearestMarks({ marks, size, skew, isSideways }: Print, count: number): Mark[] {
  const stride = Math.ceil(marks.length / PLACES_TRIED);
  const places = marks
    .filter((_, index) => index % stride === 0)
    .map(({ x, y }) => {
      const distanceOf = (mark: Mark): number => Math.max(Math.abs(mark.x - x), Math.abs(mark.y - y));
      const near = marks.toSorted((a, b) => distanceOf(a) - distanceOf(b)).slice(0, count);
      return { near, score: sharpnessOf(near, size, (isSideways ? 90 : 0) - skew) };
    });
  return places.reduce((best, place) => (place.score > best.score ? place : best)).near;
}

/** The angle near `base` along which the marks fall into the sharpest lines. */
function bestAngle(marks: Mark[], size: number, base: number): { angle: number; score: number } {
  // The fewer the marks, the more one angle beats another by chance.
  let best = { angle: 0, score: sharpnessOf(marks, size, base) * (SKEW_MARGIN + CHANCE_MARKS / marks.length) };
  for (let angle = -MAX_SKEW; angle <= MAX_SKEW; angle += SKEW_STEP) {
    const score = sharpnessOf(marks, size, base + angle);
    if (score > best.score) best = { angle, score };
  }
  return best;
}

/** How many more marks share a mark's narrow band at this angle than are in the band where a gap between lines would be. */
function sharpnessOf(marks: Mark[], size: number, degrees: number): number {
  const [sin, cos] = [Math.sin((degrees * Math.PI) / 180), Math.cos((degrees * Math.PI) / 180)];
  const counts = new Map<number, number>();
  for (const { x, y } of marks) {
    const band = Math.round(((y * cos - x * sin) * 2) / size);
    counts.set(band, (counts.get(band) ?? 0) + 1);
  }
  let score = 0;
  for (const [band, count] of counts) score += count * (count - (counts.get(band + 3) ?? 0));
  return score / marks.length;
}
