import { type Box, type Line, wordsOf } from './words.js';

interface Cell extends Box {
  text: string;
}

type Span = Pick<Box, 'left' | 'right'>;

/** In heights of a word. A wider gap parts two cells; justified prose has wide ones between its words. */
const [CELL_GAP, PROSE_GAP] = [1.2, 2.5];
/** A block is prose when its lines hold this many characters between gaps, on average. */
const PROSE_LENGTH = 26;
const PROSE_LINES = 3;
const RIGHT_TO_LEFT = /[\p{sc=Arabic}\p{sc=Hebrew}]/u;
const SPACE_IN_UNSPACED =
  /(?<=[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]) (?=[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}])/gu;

const middleOf = ({ top, bottom }: Box): number => (top + bottom) / 2;
const overlapOf = (a: Span, b: Span): number => Math.min(a.right, b.right) - Math.max(a.left, b.left);
const heightOf = ({ top, bottom }: Box): number => bottom - top;

/**
 * Prose keeps the engine's order, column after column. All else is put in rows by its position, since the engine takes
 * the columns of a table for blocks too. Cells are parted by `|`.
 */
export function layOut(lines: Line[]): string {
  const sections: { isProse: boolean; lines: Line[] }[] = [];
  for (const block of blocksOf(lines)) {
    const last = sections.at(-1);
    const prose = isProse(block);
    if (last && !last.isProse && !prose) last.lines = last.lines.concat(block);
    else sections.push({ isProse: prose, lines: block });
  }
  return sections.map((section) => (section.isProse ? paragraphs : rows)(section.lines)).join('\n\n');
}

/** The share of the words that are in running text. */
export function proseShareOf(lines: Line[]): number {
  return wordsOf(blocksOf(lines).filter(isProse).flat()).length / (wordsOf(lines).length || 1);
}

function blocksOf(lines: Line[]): Line[][] {
  const blocks: Line[][] = [];
  for (const [index, line] of lines.entries()) {
    if (line.block === lines[index - 1]?.block) blocks.at(-1)?.push(line);
    else blocks.push([line]);
  }
  return blocks;
}

function isProse(block: Line[]): boolean {
  const cells = block.flatMap((line) => cellsOf(line, PROSE_GAP));
  const length = cells.reduce((sum, { text }) => sum + text.length, 0);
  return block.length >= PROSE_LINES && cells.length < block.length * 1.25 && length >= cells.length * PROSE_LENGTH;
}

function cellsOf({ words }: Line, gap: number): Cell[] {
  const heights = words.map(heightOf).sort((a, b) => a - b);
  const maxGap = (heights[Math.floor(heights.length * 0.7)] ?? 0) * gap;
  const cells: Cell[] = [];
  for (const word of words) {
    const last = cells.at(-1);
    if (last && Math.max(word.left - last.right, last.left - word.right) <= maxGap) extend(last, word);
    else cells.push({ ...word });
  }
  return cells.map((cell) => ({ ...cell, text: cell.text.replace(SPACE_IN_UNSPACED, '') }));
}

function extend(cell: Cell, word: Cell): void {
  cell.text += ` ${word.text}`;
  widen(cell, word);
  [cell.top, cell.bottom] = [Math.min(cell.top, word.top), Math.max(cell.bottom, word.bottom)];
}

function paragraphs(lines: Line[]): string {
  const texts = lines.map((line, index) => {
    const text = cellsOf(line, PROSE_GAP).map((cell) => cell.text);
    return (index > 0 && line.paragraph !== lines[index - 1]?.paragraph ? '\n' : '') + text.join(' | ');
  });
  return texts.join('\n');
}

function rows(lines: Line[]): string {
  const all: Cell[][] = [];
  for (const cell of lines.flatMap((line) => cellsOf(line, CELL_GAP)).sort((a, b) => middleOf(a) - middleOf(b))) {
    const first = all.at(-1)?.[0];
    const isLevel = first && middleOf(cell) - middleOf(first) < Math.max(heightOf(first), heightOf(cell)) / 2;
    if (isLevel) all.at(-1)?.push(cell);
    else all.push([cell]);
  }
  const groups: Cell[][][] = [];
  for (const [index, row] of all.entries()) {
    row.sort((a, b) => a.left - b.left);
    // A row of one cell inside a table, such as a wrapped cell's second line, does not end it.
    const isInTable = all[index - 1]?.[1] ? row[1] || all[index + 1]?.[1] : row[1] && groups.at(-1)?.[1];
    if (isInTable) groups.at(-1)?.push(row);
    else groups.push([row]);
  }
  return groups.flatMap(alignColumns).join('\n');
}

/** Each cell goes in the column that it overlaps most, so that a figure stays under its heading beside empty cells. */
function alignColumns(table: Cell[][]): string[] {
  const columns = columnsOf(table);
  const cells = table.flat();
  const isMirrored = cells.filter(({ text }) => RIGHT_TO_LEFT.test(text)).length > cells.length / 2;
  return table.map((row) => {
    const texts = columns.map(() => '');
    for (const cell of row) {
      const overlaps = columns.map((column) => overlapOf(column, cell));
      const index = overlaps.indexOf(Math.max(...overlaps));
      // What is left of a rule is read as a bar, which would add a column.
      texts[index] = `${texts[index]} ${columns.length > 1 ? cell.text.replaceAll('|', '') : cell.text}`.trim();
    }
    return (isMirrored ? texts.reverse() : texts).join(' | ').trim();
  });
}

/** The narrowest cells come first, so that one which spans two columns does not join them. */
function columnsOf(table: Cell[][]): Span[] {
  const found: Span[] = [];
  for (const cell of table.flat().sort((a, b) => a.right - a.left - (b.right - b.left))) {
    const [column, second] = found.filter((each) => overlapOf(each, cell) > 0);
    if (!column) found.push({ left: cell.left, right: cell.right });
    else if (!second) widen(column, cell);
  }
  const [header = [], body] = [table[0], table.slice(1).flat()];
  const isIn = (cells: Cell[], column: Span): boolean => cells.some((cell) => overlapOf(column, cell) > 0);
  const columns: Span[] = [];
  for (const column of found.sort((a, b) => a.left - b.left)) {
    const last = columns.at(-1);
    // A heading that is set to the left, over figures that are set to the right.
    if (last && !isIn(body, last) && !isIn(header, column)) widen(last, column);
    else columns.push(column);
  }
  return columns;
}

function widen(span: Span, other: Span): void {
  [span.left, span.right] = [Math.min(span.left, other.left), Math.max(span.right, other.right)];
}
