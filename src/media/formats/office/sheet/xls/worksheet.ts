import type { Fields } from '../binary/fields.js';
import { addPrintHeader } from '../print-header.js';
import type { Sheet } from '../sheet.js';
import { CellReader } from './cells.js';
import type { Globals } from './globals.js';
import { readHyperlink, readTip } from './hyperlink.js';
import { ObjectReader } from './objects.js';
import type { BiffRecord } from './records.js';

const RECORD = {
  header: 0x14,
  footer: 0x15,
  columns: 0x7d,
  filtered: 0x9b,
  merged: 0xe5,
  link: 0x1b8,
  validation: 0x1be,
  row: 0x208,
  linkTip: 0x800,
  moreHeaders: 0x89c,
};
/** A background picture, conditional formats and a table. */
const BACKDROPS = [0xe9, 0x1b0, 0x872];
const HIDDEN_ROW = 0x20;

export function readWorksheet(records: () => Iterable<BiffRecord>, sheet: Sheet, globals: Globals): void {
  globals.styles.findBackdrop(() => Array.from(records(), ({ type }) => type).some((type) => BACKDROPS.includes(type)));
  const [objects, cells] = [new ObjectReader(sheet, globals), new CellReader(sheet, globals)];
  for (const record of records()) {
    if (objects.read(record)) continue;
    // A chart sheet repeats the values that it draws in records like those of cells.
    if (!objects.isChartSheet) cells.read(record);
    readSetting(record.type, record.fields, sheet);
  }
  cells.finish();
  objects.finish();
}

function readSetting(type: number, fields: Fields, sheet: Sheet): void {
  if (type === RECORD.row) {
    if ((fields.data[12] ?? 0) & HIDDEN_ROW) sheet.hiddenRows.add(fields.integer(2));
  } else if (type === RECORD.columns) {
    const [first, last, width] = [fields.integer(2), fields.integer(2), fields.integer(2)];
    if (width === 0 || fields.skip(2).integer(1) & 1) sheet.hideColumns(first, last);
  } else if (type === RECORD.merged) for (fields.skip(2); fields.left >= 8; ) sheet.merge(fields.range(2));
  else if (type === RECORD.filtered) sheet.filter();
  else if (type === RECORD.link) {
    const [range, link] = [fields.range(2), readHyperlink(fields)];
    if (link) sheet.link(range, link);
    else sheet.omit('links of an unknown kind');
  } else if (type === RECORD.linkTip) sheet.link(fields.skip(2).range(2), '', readTip(fields));
  else if (type === RECORD.validation) sheet.omit('rules and prompts for entering data');
  else if ((type === RECORD.header || type === RECORD.footer) && fields.left > 0) {
    addPrintHeader(
      sheet,
      type === RECORD.header ? 'header' : 'footer',
      fields.string(fields.dialect.version < 8 ? 1 : 2),
    );
  } else if (type === RECORD.moreHeaders && fields.skip(30).left > 8) {
    const lengths = Array.from({ length: 4 }, () => fields.integer(2));
    for (const [n, length] of lengths.entries())
      if (length > 0) addPrintHeader(sheet, n % 2 ? 'footer' : 'header', fields.string());
  }
}
