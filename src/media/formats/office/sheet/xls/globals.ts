import { lockedDocument } from '../../inspect/compound-file.js';
import { recordAt } from '../../legacy/art/records.js';
import { storedPictures } from '../../legacy/art/shapes.js';
import { decode, MAC_ROMAN, WESTERN } from '../../legacy/text/code-pages.js';
import { binaryFont, type Dialect, type Fields } from '../binary/fields.js';
import type { ParsedFormula } from '../binary/formula.js';
import type { Book, References } from '../binary/operands.js';
import { CellStyles, type CellText, isWhite, WHITE_INDEXES } from '../cell-styles.js';
import { records } from './records.js';

/** What the sheets of a workbook share. */
export interface Globals {
  styles: CellStyles;
  strings: CellText[];
  references: References;
  sheets: { name: string; hidden: boolean; start: number }[];
  names: { name: string; hidden: boolean; sheet: number; parsed: ParsedFormula }[];
  /** In the order by which shapes name them. */
  pictures: (Buffer | undefined)[];
}

const RECORD = {
  spans: 0x17,
  name: 0x18,
  oldFormat: 0x1e,
  from1904: 0x22,
  externalName: 0x23,
  password: 0x2f,
  font: 0x31,
  codePage: 0x42,
  sheet: 0x85,
  palette: 0x92,
  style: 0xe0,
  drawings: 0xeb,
  strings: 0xfc,
  book: 0x1ae,
  oldFont: 0x231,
  excel3Style: 0x243,
  format: 0x41e,
  excel4Style: 0x443,
};
const CODE_PAGES: Record<number, number> = { 32768: MAC_ROMAN, 32769: WESTERN };
/** They stand where another workbook has the length of its path. */
const [OWN_BOOK, ADD_IN] = [0x0401, 0x3a01];
const SOLID = 1;
const BUILT_IN_NAME = 0x20;
/** No font has this number. */
const SKIPPED_FONT = 4;

export function readGlobals(book: Buffer, version: number): Globals {
  let codePage = WESTERN;
  const dialect: Dialect = { version, decode: version < 8 ? (bytes) => decode(bytes, codePage) : undefined };
  const own: Book = { label: '', sheets: [], names: [] };
  const [styles, books, drawings] = [new CellStyles(), [] as Book[], [] as Buffer[]];
  const references: References = { dialect, own, spans: [] };
  const globals: Globals = { styles, references, strings: [], sheets: [], names: [], pictures: [] };
  let formats = 0;
  for (const { type, fields, depth } of records(book, 0, dialect)) {
    if (depth > 0) continue;
    if (type === RECORD.password) throw lockedDocument();
    if (type === RECORD.codePage) codePage = CODE_PAGES[fields.data.readUInt16LE(0)] ?? fields.integer(2);
    else if (type === RECORD.from1904) styles.formats.from1904 = fields.integer(1) === 1;
    else if (type === RECORD.oldFormat || type === RECORD.format) {
      const id = type === RECORD.format ? fields.integer(2) : 0;
      styles.formats.patterns.set(version < 5 ? formats++ : id, fields.string(version < 8 ? 1 : 2));
    } else if (type === RECORD.font || type === RECORD.oldFont) {
      const name = fields.skip(version === 2 ? 4 : version < 5 ? 6 : 14).string(1);
      if (styles.fonts.length === SKIPPED_FONT) styles.fonts.push({});
      const font = binaryFont(name, fields.data.readUInt16LE(2), version < 5 ? 0 : fields.data.readUInt16LE(8));
      styles.fonts.push({ ...font, white: version >= 5 && isWhiteIndex(fields.data.readUInt16LE(4)) });
    } else if (type === RECORD.style || type === RECORD.excel3Style || type === RECORD.excel4Style) {
      const [font, format] = [fields.integer(version < 5 ? 1 : 2), fields.integer(version < 5 ? 1 : 2)];
      styles.add(format, font, version === 8 && hasWhiteFill(fields.data));
    } else if (type === RECORD.palette) {
      // It follows the fonts, and may give the place of white to another colour.
      if (!isWhite(fields.data.toString('hex', 6, 9))) for (const font of styles.fonts) font.white = false;
    } else if (type === RECORD.sheet) {
      const [start, hidden, name] = [fields.integer(4), (fields.integer(2) & 3) !== 0, fields.string(1)];
      globals.sheets.push({ start, hidden, name });
      own.sheets.push(name);
    } else if (type === RECORD.strings) {
      for (fields.skip(8); fields.left >= 3; ) globals.strings.push(fields.richText(styles.fonts));
    } else if (type === RECORD.name && version >= 5) globals.names.push(readName(fields));
    else if (type === RECORD.drawings) drawings.push(fields.data);
    else if (type === RECORD.book) books.push(readBook(fields, own));
    else if (type === RECORD.externalName) books.at(-1)?.names.push(fields.skip(6).string(1));
    else if (type === RECORD.spans && version === 8) {
      for (fields.skip(2); fields.left >= 6; ) {
        references.spans.push({ book: books[fields.integer(2)], first: fields.integer(2), last: fields.integer(2) });
      }
    }
  }
  // A cell of Excel 2 names its format and font itself, in one byte.
  if (version === 2) for (let byte = 0; byte < 256; byte++) styles.add(byte & 0x3f, byte >> 6);
  own.names = globals.names.map(({ name }) => name);
  return { ...globals, pictures: storedPictures(recordAt(Buffer.concat(drawings), 0), Buffer.alloc(0)) };
}

const isWhiteIndex = (index: number): boolean => WHITE_INDEXES.includes(index);

function hasWhiteFill(style: Buffer): boolean {
  const pattern = (style[17] ?? 0) >> 2;
  return pattern === 0 || (pattern === SOLID && isWhiteIndex((style[18] ?? 0) & 0x7f));
}

function readName(fields: Fields): Globals['names'][number] {
  const [flags, length, tokenBytes] = [fields.integer(2), fields.skip(1).integer(1), fields.integer(2)];
  const [sheet, text] = [fields.skip(2).integer(2) - 1, fields.skip(4).characters(length)];
  const rest = fields.bytes(fields.left);
  return {
    name: flags & BUILT_IN_NAME ? `_xlnm.${text.charCodeAt(0)}` : text,
    hidden: (flags & 1) === 1,
    sheet,
    parsed: { tokens: rest.subarray(0, tokenBytes), extra: rest.subarray(tokenBytes) },
  };
}

function readBook(fields: Fields, own: Book): Book {
  const [count, length] = [fields.integer(2), fields.integer(2)];
  if (length === OWN_BOOK) return own;
  if (length === ADD_IN) return { label: '', sheets: [], names: [] };
  // Control characters stand for drives and separators.
  const file = fields
    .characters(length)
    .split(/[^ -\uffff]/)
    .at(-1);
  const sheets: string[] = [];
  while (sheets.length < count && fields.left > 0) sheets.push(fields.string());
  return { label: `[${file}]`, sheets, names: [] };
}
