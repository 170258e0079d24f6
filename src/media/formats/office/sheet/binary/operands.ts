import { type Cell, columnName, sheetPrefix } from '../address.js';
import type { Dialect, Fields } from './fields.js';

/** This workbook or another, as formulas refer to it. */
export interface Book {
  /** Such as `[Prices.xls]`. Empty for this workbook and for add-ins. */
  label: string;
  sheets: string[];
  names: string[];
}

/** What formulas name by number. */
export interface References {
  dialect: Dialect;
  own: Book;
  /** Spans of sheets. */
  spans: { book: Book | undefined; first: number; last: number }[];
  tables?: Map<number, { name: string; columns: string[] }>;
}

const TOKEN = {
  extended: 0x18,
  name: 0x23,
  cell: 0x24,
  area: 0x25,
  lostCell: 0x2a,
  lostArea: 0x2b,
  offsetCell: 0x2c,
  offsetArea: 0x2d,
  externalName: 0x39,
  sheetCell: 0x3a,
  sheetArea: 0x3b,
  lostSheetCell: 0x3c,
  lostSheetArea: 0x3d,
};
const TABLE_REFERENCE = 0x19;
const TABLE_ROWS: Record<number, string> = {
  1: '[#All]',
  2: '[#Headers]',
  4: '[#Data]',
  6: '[#Headers],[#Data]',
  8: '[#Totals]',
  12: '[#Data],[#Totals]',
  16: '[#This Row]',
};
const [RELATIVE_COLUMN, RELATIVE_ROW] = [0x4000, 0x8000];

/** A reference or a name. Undefined for any other token. A shared formula's relative references count from `origin`. */
export function readOperand(token: number, tokens: Fields, references: References, origin?: Cell): string | undefined {
  const { version } = tokens.dialect;
  switch (token) {
    case TOKEN.cell:
    case TOKEN.area:
      return readCells(tokens, token === TOKEN.area);
    case TOKEN.offsetCell:
    case TOKEN.offsetArea:
      return readCells(tokens, token === TOKEN.offsetArea, origin);
    case TOKEN.sheetCell:
    case TOKEN.sheetArea: {
      const sheets = readSheets(tokens, references);
      return sheets && sheets + readCells(tokens, token === TOKEN.sheetArea, origin);
    }
    case TOKEN.lostCell:
    case TOKEN.lostArea:
    case TOKEN.lostSheetCell:
    case TOKEN.lostSheetArea:
      if (token >= TOKEN.lostSheetCell) readSheets(tokens, references);
      readCells(tokens, token === TOKEN.lostArea || token === TOKEN.lostSheetArea);
      return '#REF!';
    case TOKEN.name:
      return references.own.names[tokens.bytes(version < 8 ? 14 : 4).readUInt16LE(0) - 1];
    case TOKEN.externalName: {
      if (version < 8) return undefined;
      const book = references.spans[tokens.integer(2)]?.book;
      const name = book?.names[tokens.integer(4) - 1];
      return name && book?.label ? `${book.label}!${name}` : name;
    }
    case TOKEN.extended:
      return version === 12 && tokens.integer(1) === TABLE_REFERENCE ? readTable(tokens, references) : undefined;
    default:
      return undefined;
  }
}

function readSheets(tokens: Fields, { spans, own }: References): string | undefined {
  const index = tokens.integer(2);
  // Excel 95 states the sheets in the token. A negative index stands for this workbook.
  const inline = (): References['spans'][number] => ({
    book: index & 0x8000 ? own : undefined,
    first: tokens.skip(8).integer(2),
    last: tokens.integer(2),
  });
  const { book, first = 0, last = 0 } = (tokens.dialect.version < 8 ? inline() : spans[index]) ?? {};
  if (!book) return undefined;
  const [from, to] = [book.sheets[first], book.sheets[last]];
  return from === undefined ? '#REF!' : sheetPrefix(book.label + (first === last ? from : `${from}:${to}`));
}

function readCells(tokens: Fields, isArea: boolean, origin?: Cell): string {
  const { version } = tokens.dialect;
  const [height, width] = version === 12 ? [2 ** 20, 2 ** 14] : [version === 8 ? 2 ** 16 : 2 ** 14, 2 ** 8];
  const rows = Array.from({ length: isArea ? 2 : 1 }, () => tokens.integer(version === 12 ? 4 : 2));
  const ends = rows.map((storedRow) => {
    const storedColumn = tokens.integer(version < 8 ? 1 : 2);
    const flags = version < 8 ? storedRow : storedColumn;
    const row = (storedRow + (flags & RELATIVE_ROW ? (origin?.row ?? 0) : 0)) % height;
    const column = (storedColumn + (flags & RELATIVE_COLUMN ? (origin?.column ?? 0) : 0)) % width;
    const letters = `${flags & RELATIVE_COLUMN ? '' : '$'}${columnName(column)}`;
    return { row, column, letters, digits: `${flags & RELATIVE_ROW ? '' : '$'}${row + 1}` };
  });
  const [first, last] = ends;
  const hasAllRows = first?.row === 0 && last?.row === height - 1;
  const hasAllColumns = !hasAllRows && first?.column === 0 && last?.column === width - 1;
  return ends.map(({ letters, digits }) => (hasAllColumns ? '' : letters) + (hasAllRows ? '' : digits)).join(':');
}

function readTable(tokens: Fields, { tables }: References): string | undefined {
  const flags = tokens.skip(2).integer(2);
  const table = tables?.get(tokens.integer(4));
  const columns = [tokens.integer(2), tokens.integer(2)]
    .slice(0, flags & 3)
    .map((index) => `[${table?.columns[index]}]`);
  const parts = [TABLE_ROWS[(flags >> 2) & 31], columns.join(':')].filter(Boolean).join(',');
  return table && table.name + (/^\[[^\]]*\]$/.test(parts) ? parts : `[${parts}]`);
}
