/** Rows and columns count from 0, and a range includes both of its ends. */
export interface Range {
  top: number;
  left: number;
  bottom: number;
  right: number;
}

export interface Cell {
  row: number;
  column: number;
}

export const MAX_COLUMNS = 16_384;
const CELL = /^\$?([A-Z]{1,3})\$?(\d{1,8})$/i;

export const columnName = (column: number): string =>
  (column >= 26 ? columnName(Math.floor(column / 26) - 1) : '') + String.fromCharCode(65 + (column % 26));

/** The column of `C` or `C7`. */
export function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; at < 3 && reference.charCodeAt(at) >= 65; at++)
    column = column * 26 + (reference.charCodeAt(at) & 31);
  return column - 1;
}

export const cellName = (row: number, column: number): string => `${columnName(column)}${row + 1}`;

export const rangeFrom = (top: number, left: number, rows = 1, columns = 1): Range => ({
  top,
  left,
  bottom: top + rows - 1,
  right: left + columns - 1,
});

export const rangeName = ({ top, left, bottom, right }: Range): string =>
  top === bottom && left === right ? cellName(top, left) : `${cellName(top, left)}:${cellName(bottom, right)}`;

/** Reads `B2` or `B2:C9`. */
export function parseRange(text = ''): Range | undefined {
  const [first, last = first] = text.split(':', 2).map((cell) => CELL.exec(cell));
  if (!first || !last) return undefined;
  const [top, bottom] = [Number(first[2]) - 1, Number(last[2]) - 1];
  return { top, left: columnOf(first[1] ?? ''), bottom, right: columnOf(last[1] ?? '') };
}

/** Ascending rows or columns, as `1, 3-9` or `A, C-F`. */
export function listSpans(indexes: number[], name: (index: number) => string): string {
  return indexes
    .map((index, at) => {
      if (indexes[at - 1] !== index - 1) return `${at > 0 ? ', ' : ''}${name(index)}`;
      return indexes[at + 1] === index + 1 ? '' : `-${name(index)}`;
    })
    .join('');
}

export const rowName = (row: number): string => String(row + 1);

/** `Sales!` or `'Q1 sales'!`. */
export const sheetPrefix = (name: string): string =>
  /^[\p{L}_[][\p{L}\d_.:[\]]*$/u.test(name) ? `${name}!` : `'${name.replaceAll("'", "''")}'!`;

export const isWithin = (range: Range | undefined, row: number, column: number): boolean =>
  range !== undefined && row >= range.top && row <= range.bottom && column >= range.left && column <= range.right;
