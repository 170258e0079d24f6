import { tableToMarkdown } from '../../markup/table.js';
import type { Assembly } from './assembly.js';

export interface Cell {
  /** Where it starts in the table's grid. */
  column: number;
  blocks: string[];
  /** It is a lower part of a cell that spans rows. */
  continues?: boolean;
}

const CONTINUES = '[merged with above]';

/** A table as blocks. Grid lines at which no cell starts only serve the layout, and make no columns. */
export function gridToBlocks(rows: Cell[][], isNested: boolean, assembly: Assembly): string[] {
  const cells = rows.flat();
  // A table of one cell is a frame around ordinary text.
  if (cells.length === 1 || cells.every(({ blocks }) => blocks.length === 0))
    return cells.flatMap(({ blocks }) => blocks);
  const starts = [...new Set(cells.map(({ column }) => column))].sort((a, b) => a - b);
  const places = new Map(starts.map((column, place) => [column, place]));
  assembly.spend(rows.length * starts.length);
  let above: string[] = [];
  const lines = rows.map((row) => {
    const line = starts.map(() => '');
    for (const { column, blocks, continues } of row) {
      const place = places.get(column) ?? 0;
      line[place] = blocks.join('\n') || (continues && above[place] ? CONTINUES : '');
    }
    above = line;
    return line;
  });
  return [isNested ? `[table: ${lines.map((line) => line.join(' | ')).join('\n')}]` : tableToMarkdown(lines)];
}
