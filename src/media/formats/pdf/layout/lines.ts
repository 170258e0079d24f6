import { joinLists, overlap, splitWhere } from './geometry.js';
import type { Glyph, Line, Phrase } from './glyph.js';
import { phraseText } from './phrase-text.js';
import type { Rules } from './rules.js';

// Distances are in font sizes.
const SAME_BASELINE = 0.4;
/** How far an exponent or an index leaves the baseline. */
const MAX_SHIFT = 0.62;
/** Kerning never opens a gap as wide as this. */
const MIN_GAP = 0.1;
const CELL_GAP = { unspaced: 0.5, usual: 0.85, justified: 1.6 };
const DROP_CAP = 1.9;

/** Glyphs of one direction, in the order of drawing, as lines from top to bottom. */
export function linesOf(glyphs: Glyph[], rules: Rules): Line[] {
  shrinkDropCaps(glyphs);
  const fragments = splitWhere(glyphs, (before, glyph) => !follows(before, glyph) || areParted(before, glyph, rules));
  const lines = byBaseline(fragments.map(phraseOf));
  for (const line of lines) {
    line.phrases = joinNeighbours(line.phrases, rules);
    for (const phrase of line.phrases) {
      markStruck(phrase, rules);
      phrase.text = phraseText(phrase);
    }
  }
  return lines;
}

export function byBaseline(phrases: Phrase[]): Line[] {
  const lines: Line[] = [];
  for (const phrase of phrases.toSorted((a, b) => a.baseline - b.baseline)) {
    const { baseline, size } = phrase;
    const line = lines.at(-1);
    if (line && baseline - line.baseline <= tolerance(line.size, size)) {
      line.phrases.push(phrase);
      if (size > line.size * 1.1) Object.assign(line, { baseline, size });
    } else lines.push({ phrases: [phrase], baseline, size });
  }
  for (const line of lines) line.phrases.sort((a, b) => a.left - b.left);
  return lines;
}

/** By the larger size, for an exponent's sake, but a headline must not gather the small lines beside it. */
const tolerance = (a: number, b: number): number => Math.min(Math.max(a, b) * SAME_BASELINE, Math.min(a, b) * 0.7);

/** A drop cap stands on a later line's baseline, and belongs to the first. */
function shrinkDropCaps(glyphs: Glyph[]): void {
  for (let index = 1; index < glyphs.length; index++) {
    const [cap, next] = [glyphs[index - 1] as Glyph, glyphs[index] as Glyph];
    if (cap.size < next.size * DROP_CAP || glyphs[index - 2]?.size === cap.size) continue;
    const rise = cap.baseline - next.baseline;
    if (rise > next.size && rise < cap.size && Math.abs(next.left - cap.right) < next.size)
      Object.assign(cap, { size: next.size, baseline: next.baseline });
  }
}

/** Right-to-left text is drawn in no dependable order, so its glyphs are joined by their positions alone. */
function follows(before: Glyph, glyph: Glyph): boolean {
  if (before.isRightToLeft || glyph.isRightToLeft) return false;
  const size = Math.max(before.size, glyph.size);
  const shift = Math.abs(glyph.baseline - before.baseline) / size;
  if (shift < MIN_GAP) return glyph.right > before.left;
  // An index goes back under its exponent.
  return shift < MAX_SHIFT && glyph.right > before.left - size;
}

function areParted(before: Glyph, glyph: Glyph, rules: Rules): boolean {
  const gap = (glyph.left - before.right) / Math.max(before.size, glyph.size);
  if (gap < MIN_GAP) return false;
  const isOneObject = before.object === glyph.object;
  const isSpaced = glyph.space === 'written' || glyph.isRightToLeft || before.isRightToLeft;
  let widest = isOneObject || isSpaced ? CELL_GAP.usual : CELL_GAP.unspaced;
  if (isOneObject && glyph.space === 'written' && glyph.order === before.order + 2) widest = CELL_GAP.justified;
  return gap > widest || rules.hasUpright(before.right - 0.5, glyph.left + 0.5, glyph.baseline - glyph.size / 3);
}

function phraseOf(glyphs: Glyph[]): Phrase {
  let main = glyphs[0] as Glyph;
  let { left, right, order } = main;
  for (const glyph of glyphs) {
    left = Math.min(left, glyph.left);
    right = Math.max(right, glyph.right);
    order = Math.min(order, glyph.order);
    if (glyph.size > main.size * 1.1) main = glyph;
  }
  return { glyphs, left, right, order, baseline: main.baseline, size: main.size, text: '' };
}

function joinNeighbours(fragments: Phrase[], rules: Rules): Phrase[] {
  if (fragments.length === 1) return fragments;
  const groups = splitWhere(fragments, (before, next) => {
    const [last, first] = [before.glyphs.at(-1) as Glyph, next.glyphs[0] as Glyph];
    // Accounts put the currency sign at the far side of the cell from its amount.
    const isCurrency = before.glyphs.length === 1 && /^\p{Sc}$/u.test(last.text) && /^[\d(–—-]/.test(first.text);
    const isBullet = before === fragments[0] && before.glyphs.length === 1 && /^[•◦▪‣]$/.test(last.text);
    if (isCurrency || isBullet) return rules.hasUpright(before.right, next.left, next.baseline);
    // Text that runs over into the next cell is still another cell's.
    if (overlap(before, next) > next.size && before.glyphs.length > 1 && next.glyphs.length > 1) return true;
    return areParted(last, first, rules);
  });
  return groups.map((group) =>
    group.length > 1 ? phraseOf(joinLists(group.map(({ glyphs }) => glyphs))) : (group[0] as Phrase),
  );
}

/** A line through the letters that ends with them. One that goes on belongs to a chart or a table. */
function markStruck({ glyphs, baseline, size, left, right }: Phrase, rules: Rules): void {
  for (const { from, to } of rules.levelBetween(baseline - size * 0.45, baseline - size * 0.18)) {
    if (from < left - size || to > right + size) continue;
    for (const glyph of glyphs) {
      const isLevel = Math.abs(glyph.baseline - baseline) < size * MIN_GAP;
      const centre = (glyph.left + glyph.right) / 2;
      if (isLevel && centre > from && centre < to) glyph.strike = true;
    }
  }
}
