import { tableToMarkdown } from '../../markup/table.js';

export interface Row {
  /** Each cell's blocks. */
  cells: string[][];
  /** Where each cell ends, across the page. */
  edges: number[];
}

/** Word's own limit, which also bounds the padding of merged cells. */
const MAX_ALIGNED_COLUMNS = 64;

/** A table of one cell is only a frame. A table inside another becomes lines, since Markdown cannot nest them. */
export function tableBlocks(rows: Row[], nested: boolean): string[] {
  const widest = rows.reduce((most, row) => (row.cells.length > most.cells.length ? row : most), {
    cells: [],
    edges: [],
  });
  if (rows.length === 1 && widest.cells.length === 1) return widest.cells.flat();
  const grid = rows.map((row) => aligned(row, widest));
  if (!grid.some((row) => row.some(Boolean))) return [];
  return [nested ? grid.map((row) => row.join(' | ')).join('\n') : tableToMarkdown(grid)];
}

/** A merged cell is stored as one wide cell. Empty cells after it keep its neighbours under their own headers. */
function aligned({ cells, edges }: Row, widest: Row): string[] {
  const texts = cells.map((blocks) => blocks.join('\n'));
  const width = widest.cells.length;
  if (texts.length === width || width > MAX_ALIGNED_COLUMNS) return texts;
  const row: string[] = [];
  texts.forEach((text, index) => {
    row.push(text);
    const distance = (column: number): number => Math.abs((widest.edges[column] ?? NaN) - (edges[index] ?? NaN));
    while (row.length + texts.length - index - 1 < width && distance(row.length) < distance(row.length - 1))
      row.push('');
  });
  return row;
}
