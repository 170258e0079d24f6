import { firstPast, overlap, type Span } from './geometry.js';
import type { Line } from './glyph.js';

/** A strip of white that runs down from line `first` to line `last`. */
export interface Gutter extends Span {
  first: number;
  last: number;
}

/** In font sizes. */
const MIN_WIDTH = 0.6;
const MAX_OPEN = 64;

/** The white between the phrases of a line. */
export function gapsOf({ phrases }: Line): Span[] {
  const gaps: Span[] = [];
  let left = phrases[0]?.right ?? 0;
  for (const phrase of phrases) {
    if (phrase.left > left) gaps.push({ left, right: phrase.left });
    left = Math.max(left, phrase.right);
  }
  return gaps;
}

/** The tallest strips of white that have text on both sides. */
export function tallestGutters(lines: Line[], count: number): Gutter[] {
  const gutters: Gutter[] = [];
  let open: Gutter[] = [];
  lines.forEach((line, index) => {
    open = open.filter((gutter) => narrow(gutter, line));
    for (const gutter of open) gutter.last = index;
    // With the next line too, since the baselines of two columns need not agree.
    const pair = [...line.phrases, ...(lines[index + 1]?.phrases ?? [])].sort((a, b) => a.left - b.left);
    for (const gap of gapsOf({ ...line, phrases: pair })) {
      if (open.length >= MAX_OPEN || gap.right - gap.left < line.size * MIN_WIDTH) continue;
      if (open.some((gutter) => overlap(gutter, gap) > 0)) continue;
      const gutter = { ...gap, first: index, last: index };
      open.push(gutter);
      gutters.push(gutter);
    }
  });
  const tallest = gutters.sort((a, b) => b.last - b.first - (a.last - a.first)).slice(0, count);
  for (const gutter of tallest)
    while (gutter.first > 0 && narrow(gutter, lines[gutter.first - 1] as Line)) gutter.first--;
  return tallest;
}

/** Takes a line's text out of the gutter. Gives false, and leaves it as it was, if too little would remain. */
function narrow(gutter: Gutter, { phrases, size }: Line): boolean {
  let { left, right } = gutter;
  const end = firstPast(phrases, right, (phrase) => phrase.left);
  for (let index = end - 1; index >= 0; index--) {
    const phrase = phrases[index] as Span;
    if (phrase.right <= left) break;
    if (phrase.left - left > right - phrase.right) right = Math.min(right, phrase.left);
    else left = phrase.right;
  }
  if (right - left < size * MIN_WIDTH) return false;
  Object.assign(gutter, { left, right });
  return true;
}
