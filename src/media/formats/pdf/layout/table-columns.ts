import { firstPast, joinLists, middle, overlap, type Span } from './geometry.js';
import { isFigure, type Line, type Phrase } from './glyph.js';
import { gapsOf } from './gutters.js';
import type { Rules } from './rules.js';

export interface Column extends Span {
  /** The indices of the lines that have something in it. */
  lines: Set<number>;
  /** How many of its phrases are figures. */
  figures: number;
}

/** The columns of a table, from left to right. */
export function columnsOf(lines: Line[], rules: Rules): Column[] {
  const cells = joinLists(lines.map(({ phrases }, line) => phrases.map((phrase) => ({ phrase, line }))));
  const width = ({ phrase }: (typeof cells)[number]): number => phrase.right - phrase.left;
  const columns: Column[] = [];
  // The narrow cells first, so that a wide one is seen to span columns and does not fuse them.
  for (const { phrase, line } of cells.sort((a, b) => width(a) - width(b))) {
    const { left, right } = phrase;
    const below = lines[line + 1];
    if (below && rules.hasUpright(left + 1, right - 1, below.baseline)) continue;
    const [start, end] = columnsUnder(phrase, columns);
    const under = columns.slice(start, end);
    if (under.some((column, index) => index > 0 && areDistinct(under[index - 1] as Column, column))) continue;
    columns.splice(
      start,
      under.length,
      fuse([...under, { left, right, lines: new Set([line]), figures: Number(isFigure(phrase)) }]),
    );
  }
  const headerLines = countHeaderLines(lines);
  return columns.reduce<Column[]>((kept, column) => {
    const last = kept.at(-1);
    const isOne = last && (isHeadingOf(last, column, headerLines) || shareBorders(last, column, lines, rules));
    kept.push(isOne ? fuse([kept.pop() as Column, column]) : column);
    return kept;
  }, []);
}

/** The range of columns that a phrase overlaps. If there are none, it is empty and lies where a new one would. */
export function columnsUnder(phrase: Phrase, columns: Column[]): [start: number, end: number] {
  const start = firstPast(columns, phrase.left, ({ right }) => right);
  let end = start;
  while (end < columns.length && overlap(columns[end] as Column, phrase) >= 0) end++;
  return [start, end];
}

/** Such as 50, 50.00 or 1,200. A year, a date or a lone digit is not one, and may be a heading. */
const isValue = (phrase: Phrase): boolean =>
  isFigure(phrase) &&
  /\d[.,]\d|^\D?(?!(19|20)\d\d$)\d{2,}$/.test(phrase.text) &&
  !/[.,]\d{4}|\.\d\d?\./.test(phrase.text);

/** The lines before the first figure, or else the first line. A table carried on from the page before may have none. */
export function countHeaderLines(lines: Line[]): number {
  if (lines[0]?.phrases.slice(1).some(isValue)) return 0;
  const firstFigure = lines.findIndex(({ phrases }) => phrases.some(isFigure));
  return firstFigure > 0 && firstFigure <= 4 ? firstFigure : 1;
}

function areDistinct(a: Column, b: Column): boolean {
  const [fewer, more] = a.lines.size < b.lines.size ? [a, b] : [b, a];
  for (const line of fewer.lines) if (more.lines.has(line)) return true;
  return false;
}

function fuse(parts: Column[]): Column {
  const [largest, ...others] = parts.sort((a, b) => b.lines.size - a.lines.size) as [Column, ...Column[]];
  for (const { left, right, lines, figures } of others) {
    largest.figures += figures;
    largest.left = Math.min(largest.left, left);
    largest.right = Math.max(largest.right, right);
    for (const line of lines) largest.lines.add(line);
  }
  return largest;
}

/** A heading set to the left need not overlap the numbers set to the right below it. */
function isHeadingOf(heading: Column, body: Column, headerLines: number): boolean {
  const isInHeader = (line: number): boolean => line < headerLines;
  return [...heading.lines].every(isInHeader) && ![...body.lines].some(isInHeader);
}

/** Between the same two borders, what is set left and right, or the words of a justified line, make one column. */
function shareBorders(a: Column, b: Column, lines: Line[], rules: Rules): boolean {
  const [fewer, more] = a.lines.size < b.lines.size ? [a, b] : [b, a];
  const index = [...fewer.lines].find((line) => (lines[line] as Line).phrases.length > 1) ?? 0;
  const { baseline } = lines[index] as Line;
  if (rules.hasUpright(middle(a), middle(b), baseline)) return false;
  const hasHeadings = a.lines.has(0) && b.lines.has(0);
  const areFigures = [a, b].every(({ figures, lines }) => figures > lines.size * 0.7);
  const together = [...fewer.lines].filter((line) => more.lines.has(line)).length;
  if (hasHeadings || areFigures || together > Math.max(3, more.lines.size / 2)) return false;
  return gapsOf(lines[index] as Line).some(({ left, right }) => rules.hasUpright(left, right, baseline));
}
