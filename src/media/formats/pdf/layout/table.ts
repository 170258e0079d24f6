import { tableToMarkdown } from '../../markup/table.js';
import { joinLists, median, middle, overlap, shareOf, splitWhere } from './geometry.js';
import { interlock, isFigure, type Line, type Phrase, phrasesOf, pitch } from './glyph.js';
import type { Rules } from './rules.js';
import { type Column, columnsOf, columnsUnder, countHeaderLines } from './table-columns.js';
import { isTabular } from './tabular.js';
import { isRightToLeft } from './text-columns.js';

export interface Table {
  text: string;
  /** Some of its values could belong to more than one column. */
  isDoubtful: boolean;
}

/** A line with its phrases by column. */
interface GridLine extends Line {
  cells: Phrase[][];
}

const MAX_COLUMNS = 100;
/** In font sizes. */
const WRAP_PITCH = 1.45;

/** Undefined for lines that only look like a table: a list, a formula, or the labels of a figure. */
export function tableOf(lines: Line[], rules: Rules): Table | undefined {
  if (lines.filter(({ phrases }) => phrases.length > 1).length < 2) return undefined;
  const columns = columnsOf(lines, rules);
  if (columns.length < 2 || columns.length > MAX_COLUMNS) return undefined;
  const grid = lines.map((line) => placeInColumns(line, columns));
  const headerLines = countHeaderLines(lines);
  for (const [index, line] of grid.slice(0, Math.max(headerLines - 1, 1)).entries()) {
    const below = lines.find(({ phrases }, other) => other > index && phrases.length > 1);
    if (below) spreadHeadings(line, below, columns, rules);
  }
  const bands = splitWhere(grid, (above, below) => isRuledBetween(above, below, columns, rules));
  const [left, right] = [(columns[0] as Column).right, (columns.at(-1) as Column).left];
  const hasUprights = lines.some(({ baseline }) => rules.hasUpright(left, right, baseline));
  const isRuled = bands.length > (hasUprights ? 1 : 2);
  const rows = bands.flatMap((band) => (isRuled && isOneRow(band) ? [band] : unruledRows(band, columns)));
  const cells = rows.map((row) => columns.map((_, column) => joinLists(row.map(({ cells }) => cells[column] ?? []))));
  if (!isTabular(cells, isRuled)) return undefined;

  const texts = cells.map((row) => row.map(cellText));
  if (shareOf(phrasesOf(lines), isRightToLeft) > 0.4) for (const row of texts) row.reverse();
  return {
    text: tableToMarkdown(texts),
    isDoubtful: grid.slice(headerLines).some((line) => hasStrayFigure(line, columns)),
  };
}

/** A phrase that spans columns goes in the first of them. */
function placeInColumns(line: Line, columns: Column[]): GridLine {
  const cells = columns.map((): Phrase[] => []);
  for (const phrase of line.phrases) {
    const [start, end] = columnsUnder(phrase, columns);
    const isTaken = cells[start]?.length && end > start + 1;
    cells[Math.min(isTaken ? start + 1 : start, columns.length - 1)]?.push(phrase);
  }
  return { ...line, cells };
}

/** A heading whose box takes in several columns is repeated over each. */
function spreadHeadings({ cells, baseline }: GridLine, below: Line, columns: Column[], rules: Rules): void {
  const isParted = (index: number, at: number): boolean =>
    rules.hasUpright(middle(columns[index - 1] as Column), middle(columns[index] as Column), at);
  const boxes = splitWhere(
    [...columns.keys()],
    (_, index) => isParted(index, baseline) || !isParted(index, below.baseline),
  );
  for (const box of boxes.length > 1 ? boxes : []) {
    const headings = box.flatMap((index) => cells[index] ?? []);
    if (headings.length === 1) for (const index of box) cells[index] = headings;
  }
}

function cellText(phrases: Phrase[]): string {
  if (phrases.length < 2) return phrases[0]?.text ?? '';
  const lines = splitWhere(
    phrases,
    (before, phrase) => phrase.left < before.right || phrase.baseline > before.baseline + before.size / 2,
  );
  return lines.flatMap((line) => (line.some(isRightToLeft) ? line.reverse() : line).map(({ text }) => text)).join(' ');
}

function hasStrayFigure({ cells }: GridLine, columns: Column[]): boolean {
  const spans = (phrase: Phrase): boolean => {
    const [start, end] = columnsUnder(phrase, columns);
    return end - start > 1;
  };
  return cells.some((cell) => cell.filter(isFigure).some((figure, index) => index > 0 || spans(figure)));
}

/** An underline is too short to count. */
function isRuledBetween(above: Line, below: Line, columns: Column[], rules: Rules): boolean {
  const table = { left: (columns[0] as Column).left, right: (columns.at(-1) as Column).right };
  return rules
    .levelBetween(above.baseline, below.baseline - below.size / 2)
    .some(({ from, to }) => overlap({ left: from, right: to }, table) > (table.right - table.left) * 0.5);
}

/** The lines between two rules are one row of wrapped cells, unless the table is ruled only every few rows. */
function isOneRow(band: GridLine[]): boolean {
  const { cells } = band[0] as GridLine;
  const figures = cells.map((_, column) => band.filter((line) => line.cells[column]?.some(isFigure)).length);
  const fullLines = band.filter((line) => line.cells.every(({ length }) => length > 0));
  const startsAnew = ({ phrases }: Line): boolean => phrases.every(({ text }) => !/^[\p{Ll}\p{Lo}]/u.test(text));
  return figures.every((count) => count < 2) && fullLines.filter(startsAnew).length < 3;
}

function unruledRows(band: GridLine[], columns: Column[]): GridLine[][] {
  const starts = band.flatMap((line, index) =>
    index > 0 && line.phrases.length > 1 ? [pitch(band[index - 1] as Line, line)] : [],
  );
  const rowPitch = median(starts);
  return splitWhere(band, (above, line) => {
    const isUnderFigure = (cell: Phrase[], column: number): boolean =>
      cell.some(isFigure) && (above.cells[column]?.length ?? 0) > 0;
    if (interlock(above, line)) return line.cells.some(isUnderFigure);
    return !wraps(above, line, columns, rowPitch) && !leadsInto(above, line);
  });
}

/** Whether a line is the top of cells whose row has its other values lower down. */
function leadsInto(above: GridLine, line: GridLine): boolean {
  if (above.phrases.length >= line.phrases.length || pitch(above, line) > WRAP_PITCH) return false;
  return above.cells.every(([before], index) => {
    const next = line.cells[index]?.[0];
    return !before || (before.text.includes(' ') && /^\p{Ll}/u.test(next?.text ?? '') && !/^\p{Ll}/u.test(before.text));
  });
}

/** Whether a line only carries on the cells above it. In doubt it is a row of its own, which loses nothing. */
function wraps(above: GridLine, line: GridLine, columns: Column[], rowPitch: number): boolean {
  const step = pitch(above, line);
  if (step > WRAP_PITCH || line.phrases.some(isFigure)) return false;
  const isCloser = step < rowPitch * 0.85;
  return line.cells.every(([phrase], index) => {
    if (!phrase) return true;
    const [before, column] = [above.cells[index]?.at(-1), columns[index] as Column];
    if (!before || isFigure(before)) return false;
    const firstWord = ((phrase.right - phrase.left) * `${phrase.text} `.indexOf(' ')) / phrase.text.length;
    const wasFull = before.right - before.left + firstWord + phrase.size > column.right - column.left;
    const isMidSentence = /^\p{Ll}/u.test(phrase.text) && !/^\p{Ll}/u.test(before.text);
    return isCloser || (wasFull && before.text.includes(' ') && (isMidSentence || !line.cells[0]?.length));
  });
}
