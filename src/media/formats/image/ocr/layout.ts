import { type Box, type Line, wordsOf } from './words.js';

interface Cell extends Box {
  text: string;
}

/** In heights of a word. A wider gap than this parts two cells. */
const CELL_GAP = 1.3;
/** A block is prose when its lines hold this many characters between gaps, on average. */
const PROSE_LENGTH = 26;
const PROSE_LINES = 3;
const RIGHT_TO_LEFT = /[\p{sc=Arabic}\p{sc=Hebrew}]/u;
const SPACE_IN_UNSPACED =
  /(?<=[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]) (?=[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}])/gu;

const middleOf = ({ top, bottom }: Box): number => (top + bottom) / 2;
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
  const cells = block.flatMap(cellsOf);
  const length = cells.reduce((sum, { text }) => sum + text.length, 0);
  return block.length >= PROSE_LINES && cells.length < block.length * 1.25 && length >= cells.length * PROSE_LENGTH;
}

function cellsOf({ words }: Line): Cell[] {
  const heights = words.map(heightOf).sort((a, b) => a - b);
  const maxGap = (heights[Math.floor(heights.length * 0.7)] ?? 0) * CELL_GAP;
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
  [cell.left, cell.top] = [Math.min(cell.left, word.left), Math.min(cell.top, word.top)];
  [cell.right, cell.bottom] = [Math.max(cell.right, word.right), Math.max(cell.bottom, word.bottom)];
}

function paragraphs(lines: Line[]): string {
  const texts = lines.map((line, index) => {
    const text = cellsOf(line).map((cell) => cell.text);
    return (index > 0 && line.paragraph !== lines[index - 1]?.paragraph ? '\n' : '') + text.join(' | ');
  });
  return texts.join('\n');
}

function rows(lines: Line[]): string {
  const all: Cell[][] = [];
  for (const cell of lines.flatMap(cellsOf).sort((a, b) => middleOf(a) - middleOf(b))) {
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

/** The fullest row gives the columns, so that a figure stays under its heading when the cells before it are empty. */
function alignColumns(table: Cell[][]): string[] {
  const columns = table.reduce((fullest, row) => (row.length > fullest.length ? row : fullest));
  const isMirrored = table.flat().filter(({ text }) => RIGHT_TO_LEFT.test(text)).length > table.flat().length / 2;
  return table.map((row) => {
    const texts: string[] = [];
    for (const [index, cell] of row.entries()) {
      const overlaps = columns
        .slice(texts.length, columns.length - (row.length - 1 - index))
        .map((column) => Math.min(column.right, cell.right) - Math.max(column.left, cell.left));
      for (let skipped = overlaps.indexOf(Math.max(...overlaps)); skipped > 0; skipped--) texts.push('');
      texts.push(cell.text);
    }
    while (texts.length < columns.length) texts.push('');
    return (isMirrored ? texts.reverse() : texts).join(' | ').trim();
  });
}
