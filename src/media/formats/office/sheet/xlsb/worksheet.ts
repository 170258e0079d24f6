import type { Range } from '../address.js';
import { booleanName, errorName, type Fields } from '../binary/fields.js';
import { readParsedFormula } from '../binary/formula.js';
import { FormulaCells } from '../binary/formula-cells.js';
import type { References } from '../binary/operands.js';
import type { CellText } from '../cell-styles.js';
import { addPrintHeader } from '../print-header.js';
import type { Sheet } from '../sheet.js';
import type { SheetContext } from '../xlsx/package.js';
import { records } from './records.js';

const RECORD = {
  row: 0,
  blank: 1,
  packedNumber: 2,
  error: 3,
  boolean: 4,
  number: 5,
  text: 6,
  sharedText: 7,
  textFormula: 8,
  numberFormula: 9,
  booleanFormula: 10,
  errorFormula: 11,
  columns: 60,
  richText: 62,
  validation: 64,
  filter: 161,
  filterColumn: 163,
  merged: 176,
  arrayFormula: 426,
  sharedFormula: 427,
  printHeaders: 479,
  link: 494,
};
/** The cell records from `blank` to `sharedText` have a short form, for the next column, with a type this much higher. */
const SHORT_FORM = 11;
/** Conditional formats, a background picture and a table. */
const BACKDROPS = [461, 562, 661];
const HIDDEN_ROW = 0x10;

export function readWorksheet(part: Buffer, sheet: Sheet, context: SheetContext, references: References): void {
  context.styles.findBackdrop(() =>
    Array.from(records(part), ([type]) => type).some((type) => BACKDROPS.includes(type)),
  );
  const formulas = new FormulaCells(sheet, references);
  let [row, column] = [0, -1];
  let filter: Range | undefined;
  for (const [type, fields] of records(part)) {
    if (type === RECORD.row) {
      [row, column] = [fields.integer(4), -1];
      if (fields.skip(7).integer(1) & HIDDEN_ROW) sheet.hiddenRows.add(row);
    } else if (type <= RECORD.sharedText + SHORT_FORM || type === RECORD.richText) {
      const isShort = type > RECORD.errorFormula && type !== RECORD.richText;
      column = isShort ? column + 1 : fields.integer(4);
      const style = fields.integer(4) & 0xffffff;
      const value = readValue(isShort ? type - SHORT_FORM : type, fields, context);
      sheet.set(row, column, context.styles.show(value, style));
      if (type < RECORD.textFormula || type > RECORD.errorFormula) continue;
      const isCalculated = !(context.calculatesOnLoad && value === 0);
      formulas.add({ row, column, isCalculated }, readParsedFormula(fields.skip(2)));
    } else if (type === RECORD.sharedFormula) formulas.addGroup(readParsedFormula(fields.skip(16)));
    else if (type === RECORD.arrayFormula) {
      const range = fields.range(4);
      formulas.addGroup(readParsedFormula(fields.skip(1)), range);
    } else if (type === RECORD.columns) {
      if (fields.data.readUInt8(16) & 1) sheet.hideColumns(fields.integer(4), fields.integer(4));
    } else if (type === RECORD.merged) sheet.merge(fields.range(4));
    else if (type === RECORD.link)
      sheet.link(fields.range(4), context.linkOf(fields.string(), fields.string()), fields.string());
    else if (type === RECORD.filter) filter = fields.range(4);
    else if (type === RECORD.filterColumn) sheet.filter(filter);
    else if (type === RECORD.validation) sheet.omit('rules and prompts for entering data');
    else if (type === RECORD.printHeaders) {
      fields.skip(2);
      for (let n = 0; fields.left > 0; n++) addPrintHeader(sheet, n % 2 ? 'footer' : 'header', fields.string());
    }
  }
}

function readValue(type: number, fields: Fields, { strings, styles }: SheetContext): number | CellText {
  switch (type) {
    case RECORD.packedNumber:
      return fields.packedNumber();
    case RECORD.number:
    case RECORD.numberFormula:
      return fields.double();
    case RECORD.text:
    case RECORD.textFormula:
      return fields.string();
    case RECORD.boolean:
    case RECORD.booleanFormula:
      return booleanName(fields.integer(1));
    case RECORD.error:
    case RECORD.errorFormula:
      return errorName(fields.integer(1));
    case RECORD.sharedText:
      return strings[fields.integer(4)] ?? '';
    case RECORD.richText:
      return fields.richText(styles.fonts);
    default:
      return '';
  }
}
