import type { Cell } from '../../word/grid.js';

/** What a row's definition says of one of its cells. */
export interface CellLayout {
  /** Where it ends, across the page. */
  edge: number;
  /** It is a lower part of a cell that spans rows. */
  continues?: boolean;
}

export interface Row {
  /** Each cell's blocks. */
  cells: string[][];
  layouts: CellLayout[];
}

/** These files have no grid: a merged cell is only wider. So cells are put in the columns of the row that has most. */
export function inColumns(rows: Row[]): Cell[][] {
  const widest = rows.reduce((most, row) => (row.cells.length > most.cells.length ? row : most), {
    cells: [],
    layouts: [],
  });
  return rows.map(({ cells, layouts }) => {
    let next = 0;
    return cells.map((blocks, index) => {
      const { edge = NaN, continues } = layouts[index] ?? {};
      const distance = (column: number): number => Math.abs((widest.layouts[column]?.edge ?? NaN) - edge);
      const [column, room] = [next++, widest.cells.length - (cells.length - index - 1)];
      while (next < room && distance(next) < distance(next - 1)) next++;
      return { column, blocks, continues };
    });
  });
}
