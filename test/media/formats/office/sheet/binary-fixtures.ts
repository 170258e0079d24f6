import CFB from 'cfb';
import { excelPackage, type Related } from './xml-fixtures.js';

export const bytes = (...values: number[]) => Buffer.from(values);
export const words = (...values: number[]) => Buffer.from(Uint16Array.from(values).buffer);
export const longs = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);
export const double = (value: number) => Buffer.from(Float64Array.of(value).buffer);
export const hex = (digits: string) => Buffer.from(digits.replaceAll(' ', ''), 'hex');
export const utf16 = (text: string) => Buffer.from(text, 'utf16le');

export const record = (type: number, ...data: Buffer[]) =>
  Buffer.concat([words(type, Buffer.concat(data).length), ...data]);
/** The characters of a string of Excel 97, after their flags. */
export const wide = (text: string) => Buffer.concat([bytes(1), utf16(text)]);
export const label = (row: number, column: number, text: string, style = 0) =>
  record(0x204, words(row, column, style, text.length), wide(text));
export const number = (row: number, column: number, value: number, style = 0) =>
  record(0x203, words(row, column, style), double(value));
export const formula = (row: number, column: number, result: number, tokens: Buffer, flags = 0, extra = bytes()) =>
  record(0x06, words(row, column, 0), double(result), words(flags, 0, 0, tokens.length), tokens, extra);

/** An object of a kind, with its text. */
export const object = (kind: number, id: number, text: string, parts = bytes()) =>
  Buffer.concat([
    record(0x5d, words(0x15, 18, kind, id), Buffer.alloc(14), parts, longs(0)),
    record(0x1b6, Buffer.alloc(10), words(text.length, 16), longs(0)),
    record(0x3c, wide(text)),
    record(0x3c, words(0, 0, 0, 0, text.length, 0, 0, 0)),
  ]);
export const note = (row: number, column: number, id: number, author: string, text: string) =>
  Buffer.concat([object(25, id, text), record(0x1c, words(row, column, 0, id, author.length), wide(author))]);

export function xls(
  sheets: { name: string; hidden?: boolean; records: Buffer[] }[],
  globals: Buffer[] = [],
  version = 0x600,
) {
  const start = (kind: number) => record(0x809, words(version, kind), Buffer.alloc(version === 0x600 ? 12 : 4));
  const bodies = sheets.map(({ records }) => Buffer.concat([start(16), ...records, record(0x0a)]));
  const head = (length: number) =>
    Buffer.concat([
      start(5),
      ...globals,
      ...sheets.map(({ name, hidden }, n) =>
        record(
          0x85,
          longs(length + Buffer.concat(bodies.slice(0, n)).length),
          bytes(Number(hidden), 0, name.length),
          version === 0x600 ? wide(name) : Buffer.from(name),
        ),
      ),
      record(0x0a),
    ]);
  const file = CFB.utils.cfb_new();
  CFB.utils.cfb_add(file, version === 0x600 ? 'Workbook' : 'Book', Buffer.concat([head(head(0).length), ...bodies]));
  return CFB.write(file, { type: 'buffer' }) as Buffer;
}

const sevenBits = (value: number): number[] =>
  value < 128 ? [value] : [(value & 127) | 128, ...sevenBits(value >> 7)];
export const brt = (type: number, ...data: Buffer[]) =>
  Buffer.concat([bytes(...sevenBits(type), ...sevenBits(Buffer.concat(data).length)), ...data]);
export const brtString = (text: string) => Buffer.concat([longs(text.length), utf16(text)]);
export const brtRow = (row: number, hidden = false) =>
  brt(0, longs(row, 0), words(300), bytes(0, hidden ? 0x10 : 0, 0));
export const brtFormula = (tokens: Buffer, extra = bytes()) =>
  Buffer.concat([longs(tokens.length), tokens, longs(extra.length), extra]);

export const xlsb = (
  records: Buffer[],
  { globals = [] as Buffer[], ofBook = [] as Related[], ofSheet = [] as Related[] } = {},
) =>
  excelPackage('workbook.bin', Buffer.concat([brt(156, longs(0, 1), brtString('r0'), brtString('Data')), ...globals]), [
    ['worksheet', 'sheet.bin', Buffer.concat(records), ofSheet],
    ...ofBook,
  ]);
