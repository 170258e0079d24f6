import { GatewayError } from '../../../../../core/errors.js';
import { hasText } from '../../../reader.js';
import { COMPOUND_FILE_SIGNATURE } from '../../inspect/compound-file.js';
import { streamsOf } from '../../legacy/streams.js';
import { decodeFormula } from '../binary/formula.js';
import type { Workbook } from '../workbook.js';
import { readGlobals } from './globals.js';
import { records } from './records.js';
import { readWorksheet } from './worksheet.js';

const EXCEL_4_WORKBOOK = 0x100;
const VERSIONS: Record<number, number> = { 9: 2, 521: 3, 1033: 4 };

/** Excel 2 to 2003. Before Excel 5, a file is one sheet, and is not a compound file. */
export function readXls(input: Buffer, workbook: Workbook): void {
  const book = hasText(input, 0, COMPOUND_FILE_SIGNATURE) ? workbookStream(input) : input;
  const version = VERSIONS[book.readUInt16LE(0)] ?? (book.readUInt16LE(4) === 0x600 ? 8 : 5);
  if (book.readUInt16LE(6) === EXCEL_4_WORKBOOK) {
    throw new GatewayError(
      'unsupported_media',
      'An Excel 4 workbook of several sheets cannot be read. Save it as xlsx.',
    );
  }
  const globals = readGlobals(book, version);
  const { references, sheets, names, pictures } = globals;
  workbook.pictures = pictures.filter((data) => data !== undefined);
  for (const { parsed, sheet, ...name } of names) {
    workbook.names.push({ ...name, scope: sheets[sheet]?.name, formula: decodeFormula(parsed, references) ?? '' });
  }
  const starts = new Set<number>();
  for (const { name, hidden, start } of sheets.length > 0 ? sheets : [{ name: 'Sheet1', hidden: false, start: 0 }]) {
    const sheet = workbook.addSheet(name, hidden);
    if (sheet && !starts.has(start)) readWorksheet(() => records(book, start, references.dialect), sheet, globals);
    starts.add(start);
  }
}

function workbookStream(input: Buffer): Buffer {
  const streams = streamsOf(input);
  const book = streams.get('Workbook');
  return book.length > 0 ? book : streams.get('Book');
}
