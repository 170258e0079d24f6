import type { Archive } from '../../convert/archive.js';
import { binaryFont } from '../binary/fields.js';
import { decodeFormula, type ParsedFormula, readParsedFormula } from '../binary/formula.js';
import type { Book, References } from '../binary/operands.js';
import { CellStyles, type CellText, type Font, isWhite, textToMarkdown } from '../cell-styles.js';
import type { Workbook } from '../workbook.js';
import { type Note, WorkbookPackage } from '../xlsx/package.js';
import { records, XLSB } from './records.js';
import { readWorksheet } from './worksheet.js';

const RECORD = {
  string: 19,
  name: 39,
  font: 43,
  format: 44,
  style: 47,
  properties: 153,
  sheet: 156,
  calculation: 157,
  table: 343,
  tableColumn: 347,
  externalBook: 355,
  ownBook: 357,
  sameSheet: 358,
  externalSheets: 359,
  addInName: 361,
  spans: 362,
  externalName: 577,
  cellStyles: 617,
  author: 632,
  note: 635,
  noteText: 637,
  addIn: 667,
};

const NO_FILL = 0;

export function readXlsb(archive: Archive, main: string, workbook: Workbook): void {
  const parts = new WorkbookPackage(archive, main, workbook);
  const styles = readStyles(parts.related('styles')[0]);
  const strings: CellText[] = [];
  for (const [type, fields] of records(parts.related('sharedStrings')[0])) {
    if (type === RECORD.string) strings.push(fields.richText(styles.fonts));
  }
  const own: Book = { label: '', sheets: [], names: [] };
  const references: References = { dialect: XLSB, own, spans: [], tables: new Map() };
  const books: Book[] = [];
  let externalBooks = 0;
  const entries: { hidden: boolean; id: string; name: string }[] = [];
  const names: { hidden: boolean; scope: number; name: string; parsed: ParsedFormula }[] = [];
  let calculatesOnLoad = false;
  for (const [type, fields] of records(archive.get(main))) {
    if (type === RECORD.properties) styles.formats.from1904 = (fields.integer(1) & 1) === 1;
    else if (type === RECORD.calculation) calculatesOnLoad = ((fields.data[24] ?? 0) & 1) === 1;
    else if (type === RECORD.sheet) {
      entries.push({ hidden: fields.integer(4) !== 0, id: fields.skip(4).string(), name: fields.string() });
    } else if (type === RECORD.name) {
      const [hidden, scope] = [(fields.integer(4) & 1) === 1, fields.skip(1).integer(4)];
      names.push({ hidden, scope, name: fields.string(), parsed: readParsedFormula(fields) });
    } else if (type === RECORD.ownBook || type === RECORD.sameSheet) books.push(own);
    else if (type === RECORD.addIn) books.push({ label: '', sheets: [], names: [] });
    else if (type === RECORD.addInName) books.at(-1)?.names.push(fields.string());
    else if (type === RECORD.externalBook) {
      const id = fields.string();
      parts.addExternalBook(id, ++externalBooks);
      books.push(readExternalBook(parts.part(id), `[${externalBooks}]`));
    } else if (type === RECORD.spans) {
      for (fields.skip(4); fields.left > 0; ) {
        references.spans.push({ book: books[fields.integer(4)], first: fields.integer(4), last: fields.integer(4) });
      }
    }
  }
  own.sheets = entries.map(({ name }) => name);
  own.names = names.map(({ name }) => name);
  for (const { id, name } of entries) {
    for (const part of parts.relatedToSheet(id, 'table')) readTable(part, name, references, workbook);
  }
  for (const { name, hidden, scope, parsed } of names) {
    workbook.names.push({ name, hidden, scope: own.sheets[scope], formula: decodeFormula(parsed, references) ?? '' });
  }
  for (const { id, name, hidden } of entries) {
    const sheet = workbook.addSheet(name, hidden);
    if (!sheet) continue;
    parts.readSheet(
      sheet,
      id,
      (part) => readNotes(part, styles.fonts),
      (part, linkOf) => {
        readWorksheet(part, sheet, { strings, styles, calculatesOnLoad, linkOf }, references);
        return new Map();
      },
    );
  }
}

function readStyles(part: Buffer | undefined): CellStyles {
  const styles = new CellStyles();
  let isForCells = false;
  for (const [type, fields] of records(part)) {
    if (type === RECORD.format) styles.formats.patterns.set(fields.integer(2), fields.string());
    else if (type === RECORD.font) {
      const font = binaryFont(fields.skip(21).string(), fields.data.readUInt16LE(2), fields.data.readUInt16LE(6));
      styles.fonts.push({ ...font, white: isWhite(fields.data.toString('hex', 16, 19)) });
    } else if (type === RECORD.cellStyles) isForCells = true;
    else if (type === RECORD.style && isForCells)
      styles.add(fields.skip(2).integer(2), fields.integer(2), fields.left >= 2 && fields.integer(2) === NO_FILL);
  }
  return styles;
}

function readExternalBook(part: Buffer | undefined, label: string): Book {
  const book: Book = { label, sheets: [], names: [] };
  for (const [type, fields] of records(part)) {
    if (type === RECORD.externalName) book.names.push(fields.string());
    if (type === RECORD.externalSheets) for (fields.skip(4); fields.left > 0; ) book.sheets.push(fields.string());
  }
  return book;
}

function readTable(part: Buffer, sheet: string, references: References, workbook: Workbook): void {
  const columns: string[] = [];
  for (const [type, fields] of records(part)) {
    if (type === RECORD.table) {
      const [range, id] = [fields.range(4), fields.skip(4).integer(4)];
      const [name, displayName] = [fields.skip(40).string(), fields.string()];
      references.tables?.set(id, { name: displayName || name, columns });
      workbook.tables.push({ name: displayName || name, sheet, range });
    } else if (type === RECORD.tableColumn) {
      const [name, caption] = [fields.skip(24).string(), fields.string()];
      columns.push(caption || name);
    }
  }
}

function readNotes(part: Buffer, fonts: Font[]): Note[] {
  const [authors, notes]: [string[], Note[]] = [[], []];
  for (const [type, fields] of records(part)) {
    const note = notes.at(-1);
    if (type === RECORD.author) authors.push(fields.string());
    else if (type === RECORD.note) notes.push({ author: authors[fields.integer(4)], cell: fields.range(4), text: '' });
    else if (type === RECORD.noteText && note) note.text = textToMarkdown(fields.richText(fonts));
  }
  return notes;
}
