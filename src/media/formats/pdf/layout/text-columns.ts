import { median, middle, shareOf, splitWhere } from './geometry.js';
import { interlock, isFigure, type Line, type Phrase, phrasesOf, pitch } from './glyph.js';
import { type Gutter, tallestGutters } from './gutters.js';
import { byBaseline } from './lines.js';
import type { Rules } from './rules.js';

const GUTTERS_TRIED = 8;
const MAX_DEPTH = 6;
/** In font sizes. */
const PROSE_WIDTH = 9;
const MARGIN_PITCH = 2.2;
/** In lines. */
const MIN_HEIGHT = 3;
const MIN_INTERLEAVED_HEIGHT = 6;
const TALL = 12;

/** Parts a page into regions that are each read from top to bottom: columns of text, and what is above and below them. */
export function regionsOf(lines: Line[], rules: Rules, depth = 0): Line[][] {
  if (lines.length === 0) return [];
  if (isDrawnAsRows(lines)) return [lines];
  for (const gutter of depth < MAX_DEPTH ? tallestGutters(lines, GUTTERS_TRIED) : []) {
    const range = columnRange(lines, gutter, rules);
    if (!range) continue;
    const columns = sidesOf(lines.slice(...range), gutter).map(byBaseline);
    if (shareOf(phrasesOf(columns.flat()), isRightToLeft) > 0.5) columns.reverse();
    const parts = [lines.slice(0, range[0]), ...columns, lines.slice(range[1])];
    return parts.flatMap((part) => regionsOf(part, rules, depth + 1));
  }
  return [lines];
}

export const isRightToLeft = ({ glyphs }: Phrase): boolean => glyphs.some((glyph) => glyph.isRightToLeft);

/** Spares a page that is one table the search for columns of text, which are either drawn in turn or wide. */
function isDrawnAsRows(lines: Line[]): boolean {
  const isInOrder = phrasesOf(lines).every(({ order }, index, all) => order >= (all[index - 1]?.order ?? 0));
  return (
    isInOrder &&
    lines.every(
      (line, index) =>
        line.phrases.filter(isWide).length < 2 && (index === 0 || !interlock(lines[index - 1] as Line, line)),
    )
  );
}

function sidesOf(lines: Line[], gutter: Gutter): [Phrase[], Phrase[]] {
  const sides: [Phrase[], Phrase[]] = [[], []];
  const centre = middle(gutter);
  for (const { phrases } of lines) for (const phrase of phrases) sides[middle(phrase) < centre ? 0 : 1].push(phrase);
  return sides;
}

/** The lines along which a gutter parts columns of text. Undefined if it only parts the cells of a table. */
function columnRange(lines: Line[], gutter: Gutter, rules: Rules): [start: number, end: number] | undefined {
  let [start, end] = [gutter.first, gutter.last + 1];
  const standsApart = (index: number): boolean => pitch(lines[index - 1] as Line, lines[index] as Line) > MARGIN_PITCH;
  // A running head or foot is often in two parts as well.
  if (start === 0 && end > MIN_HEIGHT && standsApart(1)) start++;
  if (end === lines.length && end - start > MIN_HEIGHT && standsApart(end - 1)) end--;
  const band = lines.slice(start, end);
  if (band.length < MIN_HEIGHT || isRuledAcross(band, gutter, rules)) return undefined;

  const [from, to] = drawnInTurn(band, gutter);
  const part = band.slice(from, to);
  const sides = sidesOf(part, gutter);
  if (part.length >= Math.max(MIN_HEIGHT, band.length / 2) && areDrawnApart(sides)) {
    // The cells of one tall row are drawn one after the other too, but it has other rows around it.
    const otherRows = [...band.slice(0, from), ...band.slice(to)].filter((line) => isOnBothSides(line, gutter));
    if (otherRows.length > 1 && part.length < TALL) return undefined;
    const areColumns =
      sides.every((side) => shareOf(side, isWide) > 0.5 || flow(side) > 0.4) ||
      sides.some((side) => flow(side) > 0.4 && side.length > MIN_HEIGHT && !sides.some(isFigures)) ||
      (sides.every(({ length }) => length >= MIN_HEIGHT) && !areLevel(part, gutter));
    return areColumns ? [start + from, start + to] : undefined;
  }
  // Drawn line by line across the page, as a table is. Only unbroken prose on both sides is something else.
  const isProse = (side: Phrase[]): boolean => side.length >= MIN_INTERLEAVED_HEIGHT && flow(side) > 0.7;
  return sidesOf(band, gutter).every(isProse) ? [start, end] : undefined;
}

function isRuledAcross(band: Line[], { left, right }: Gutter, rules: Rules): boolean {
  const [first, last] = [band[0] as Line, band.at(-1) as Line];
  const level = rules.levelBetween(first.baseline - first.size * 2, last.baseline + last.size * 2);
  const crossing = level.filter(({ from, to }) => from < left - first.size && to > right + first.size);
  return crossing.length >= Math.max(3, band.length / 10);
}

/** The lines within which all of one side was drawn before the other. */
function drawnInTurn(band: Line[], gutter: Gutter): [from: number, to: number] {
  const [left = 0, right = 0] = sidesOf(band, gutter).map((side) => median(side.map(({ order }) => order)));
  const isOnEarlierSide = (phrase: Phrase): boolean => middle(phrase) < middle(gutter) === left < right;
  const isOutOfTurn = (phrase: Phrase): boolean =>
    isOnEarlierSide(phrase) ? phrase.order > Math.max(left, right) : phrase.order < Math.min(left, right);
  let longest: [number, number] = [0, 0];
  let from = 0;
  band.forEach(({ phrases }, index) => {
    if (phrases.some(isOutOfTurn)) from = index + 1;
    else if (index + 1 - from > longest[1] - longest[0]) longest = [from, index + 1];
  });
  return longest;
}

/** A few strays are allowed for, such as a page number. */
function areDrawnApart(sides: Phrase[][]): boolean {
  const drawn = sides.flatMap((side, index) => side.map(({ order }) => ({ order, index })));
  const turns = splitWhere(
    drawn.sort((a, b) => a.order - b.order),
    (before, next) => before.index !== next.index,
  );
  return turns.length >= 2 && turns.length <= 2 + drawn.length / TALL;
}

const isOnBothSides = (line: Line, gutter: Gutter): boolean =>
  sidesOf([line], gutter).every(({ length }) => length > 0);
const isWide = (phrase: Phrase): boolean => phrase.right - phrase.left > phrase.size * PROSE_WIDTH && !isFigure(phrase);
const isFigures = (side: Phrase[]): boolean => shareOf(side, isFigure) > 0.6;

/** The share of phrases that carry on a sentence from a long line before them. */
function flow(side: Phrase[]): number {
  const carriesOn = ([index, { text }]: [number, Phrase]): boolean =>
    index > 0 && isWide(side[index - 1] as Phrase) && /^[\p{Ll}\p{Lo}]|^\S+ \p{Ll}\S* \S+ \p{Ll}/u.test(text);
  return shareOf([...side.entries()], carriesOn);
}

/** In a table, nearly every line of one side has something beside it on the other. */
function areLevel(band: Line[], gutter: Gutter): boolean {
  const sides = band.map((line) => sidesOf([line], gutter).map(({ length }) => length > 0));
  const paired = sides.filter(([left, right]) => left && right).length;
  const fewer = Math.min(sides.filter(([left]) => left).length, sides.filter(([, right]) => right).length);
  // The two columns of an index are level for most of their length.
  const isLongList = band.length >= TALL && shareOf(phrasesOf(band), isFigure) < 0.1;
  return paired >= fewer * (isLongList ? 1 : 0.85);
}
