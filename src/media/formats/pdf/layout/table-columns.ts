import { firstPast, middle, overlap, type Span } from './geometry.js';
import { isFigure, type Line, type Phrase } from './glyph.js';
import type { Rules } from './rules.js';

export interface Column extends Span {
  /** The indices of the lines that have something in it. */
  lines: Set<number>;
}

/** The columns of a table, from left to right. */
export function columnsOf(lines: Line[], rules: Rules): Column[] {
  const cells = lines.flatMap(({ phrases }, line) => phrases.map((phrase) => ({ phrase, line })));
  const width = ({ phrase }: (typeof cells)[number]): number => phrase.right - phrase.left;
  const columns: Column[] = [];
  // The narrow cells first, so that a wide one is seen to span columns and does not fuse them.
  for (const { phrase, line } of cells.sort((a, b) => width(a) - width(b))) {
    const [start, end] = columnsUnder(phrase, columns);
    const under = columns.slice(start, end);
    if (under.some((column, index) => index > 0 && areDistinct(under[index - 1] as Column, column))) continue;
    columns.splice(start, under.length, fuse([...under, { ...phrase, lines: new Set([line]) }]));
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

/** The lines before the first figure, or else the first line. */
export function countHeaderLines(lines: Line[]): number {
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
  for (const { left, right, lines } of others) {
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
  const { baseline } = lines[fewer.lines.values().next().value ?? 0] as Line;
  if (rules.hasUpright(middle(a), middle(b), baseline)) return false;
  const hasHeadings = a.lines.has(0) && b.lines.has(0);
  if (hasHeadings || (areDistinct(a, b) && fewer.lines.size > more.lines.size / 4)) return false;
  const edges = (lines[0] as Line).phrases;
  const [first, last] = [edges[0] as Phrase, edges.at(-1) as Phrase];
  return rules.hasUpright(first.right, last.left, baseline) && !(a.lines.size > 2 && b.lines.size > 2);
}
