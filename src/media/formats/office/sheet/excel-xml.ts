import { childOf, childrenOf, textOf, type XmlElement, type XmlNode } from '../../markup/xml-tree.js';
import { isOn } from '../drawing/text.js';
import { isColoured } from '../word/legibility.js';
import { parseRange, rangeFrom } from './address.js';
import {
  CellStyles,
  type CellText,
  type Font,
  isWhite,
  plainText,
  type TextRun,
  textToMarkdown,
} from './cell-styles.js';
import { fromR1C1 } from './formulas.js';
import { formulaOf } from './ods/text.js';
import { addPrintHeader } from './print-header.js';
import type { Sheet } from './sheet.js';
import { streamXml } from './stream-xml.js';
import type { Workbook } from './workbook.js';

const CONTAINERS = new Set(['Styles', 'Names', 'Worksheet', 'Table', 'WorksheetOptions', 'PageSetup']);
const MAX_ROWS = 2 ** 20;
const DAY_MS = 86_400_000;
const DAYS_BEFORE_1970 = 25_569;
/** Excel counts a 29 February 1900, so the days before this one are counted one lower. */
const MARCH_1900 = 61;
/** Formats that have a name here, by the id of the built-in one that shows the same. */
const NAMED_FORMATS: Record<string, number> = {
  'General Number': 0,
  Fixed: 2,
  Standard: 4,
  Currency: 4,
  'Euro Currency': 4,
  Percent: 10,
  Scientific: 11,
  'Short Date': 14,
  'Long Date': 14,
  'Medium Date': 15,
  'Medium Time': 18,
  'Long Time': 19,
  'Short Time': 20,
  'General Date': 22,
  'Yes/No': 0,
  'True/False': 0,
  'On/Off': 0,
};
const FIRST_CUSTOM_FORMAT = 164;
const TAGS: Record<string, Font> = { S: { strike: true }, Sup: { raised: true }, Sub: { lowered: true } };

/** Excel 2003 XML, which is also called SpreadsheetML. */
export function readExcelXml(xml: Buffer, workbook: Workbook): void {
  const reader = new ExcelXmlReader(workbook);
  streamXml(xml, {
    containers: CONTAINERS,
    open: (name, { Name = '' }) => name === 'Worksheet' && reader.startSheet(Name),
    element: (element) => reader.read(element),
  });
}

class ExcelXmlReader {
  private readonly styles = new CellStyles();
  private readonly stylesById = new Map<
    string | undefined,
    { index: number; format: number; font: Font; fill?: string }
  >();
  private readonly columnStyles = new Map<number, string | undefined>();
  private sheet: Sheet | undefined;
  private sheetName: string | undefined;
  private row = -1;
  private column = -1;

  constructor(private readonly workbook: Workbook) {}

  startSheet(name: string): void {
    [this.sheet, this.sheetName, this.row, this.column] = [this.workbook.addSheet(name, false), name, -1, -1];
    this.columnStyles.clear();
  }

  read(element: XmlElement): void {
    const { name, attributes } = element;
    const { sheet } = this;
    const { Index, Span, Hidden, Name = '', RefersTo = '', Data = '' } = attributes;
    if (name === 'Style') this.readStyle(element);
    else if (name === 'NamedRange') {
      const formula = fromR1C1(RefersTo.replace(/^=/, ''), 0, 0);
      this.workbook.names.push({ name: Name, formula, scope: this.sheetName, hidden: isOn(Hidden) });
    } else if (!sheet) return;
    else if (name === 'Column') {
      const first = indexAfter(this.column, Index);
      this.column = first + more(Span);
      this.columnStyles.set(first, attributes.StyleID);
      if (isOn(Hidden)) sheet.hideColumns(first, this.column);
    } else if (name === 'Row') {
      this.row = indexAfter(this.row, Index);
      if (isOn(Hidden)) sheet.hiddenRows.add(this.row);
      this.readRow(element, sheet);
      this.row += more(Span);
    } else if (name === 'Visible') sheet.hidden = textOf(element).includes('Hidden');
    else if (name === 'Header' || name === 'Footer')
      addPrintHeader(sheet, name === 'Header' ? 'header' : 'footer', Data);
    else if (name === 'DataValidation') sheet.omit('rules and prompts for entering data');
    else if (name === 'AutoFilter' && childOf(element, 'AutoFilterColumn')) {
      sheet.filter(parseRange(fromR1C1(attributes.Range ?? '', 0, 0)));
    }
  }

  private readStyle(element: XmlElement): void {
    const parent = this.stylesById.get(element.attributes.Parent);
    const pattern = childOf(element, 'NumberFormat')?.attributes.Format;
    const stated = childOf(element, 'Font')?.attributes;
    const font: Font = stated
      ? {
          name: stated.FontName,
          strike: isOn(stated.StrikeThrough),
          raised: stated.VerticalAlign === 'Superscript',
          lowered: stated.VerticalAlign === 'Subscript',
          white: isWhite(stated.Color),
        }
      : (parent?.font ?? {});
    const fontIndex = this.styles.fonts.push(font) - 1;
    const format = pattern ? (NAMED_FORMATS[pattern] ?? FIRST_CUSTOM_FORMAT + fontIndex) : (parent?.format ?? 0);
    if (pattern && !(pattern in NAMED_FORMATS)) this.styles.formats.patterns.set(format, pattern);
    const fill = childOf(element, 'Interior')?.attributes.Color ?? parent?.fill;
    const index = this.styles.add(format, fontIndex, !isColoured(fill));
    this.stylesById.set(element.attributes.ID, { index, format, font, fill });
  }

  private readRow(element: XmlElement, sheet: Sheet): void {
    const { row } = this;
    let column = -1;
    for (const cell of childrenOf(element, 'Cell')) {
      const { Index, StyleID, Formula, ArrayRange, HRef, HRefScreenTip, MergeAcross, MergeDown } = cell.attributes;
      const [data, comment] = [childOf(cell, 'Data'), childOf(cell, 'Comment')];
      column = indexAfter(column, Index);
      const style = this.stylesById.get(StyleID ?? element.attributes.StyleID ?? this.columnStyles.get(column));
      if (data) sheet.set(row, column, this.styles.show(storedValue(data, style), style?.index ?? -1));
      if (Formula) {
        const array = parseRange(fromR1C1(ArrayRange ?? '', row, column));
        const isCalculated = data !== undefined && (data.attributes.Type === 'String' || textOf(data) !== '');
        // LibreOffice writes its formulas here as it does in OpenDocument.
        const formula = Formula.startsWith('of:')
          ? formulaOf(Formula)
          : fromR1C1(Formula.replace(/^=/, ''), row, column);
        sheet.setFormula(row, column, formula, isCalculated, array);
      }
      if (HRef) sheet.link(rangeFrom(row, column), HRef, HRefScreenTip);
      sheet.merge(rangeFrom(row, column, more(MergeDown) + 1, more(MergeAcross) + 1));
      if (comment) sheet.comment(row, column, comment.attributes.Author, textToMarkdown(runsOf(comment)).trim());
      column += more(MergeAcross);
    }
  }
}

const more = (count: string | undefined): number => Math.min(Math.max(Math.floor(Number(count)) || 0, 0), MAX_ROWS);
const indexAfter = (previous: number, stated: string | undefined): number => (more(stated) || previous + 2) - 1;

function storedValue(data: XmlElement, style: { format: number; font: Font } | undefined): number | CellText {
  const runs = runsOf(data, style?.font);
  const [type, text] = [data.attributes.Type, plainText(runs)];
  if (type === 'Number' && text.trim() && Number.isFinite(Number(text))) return Number(text);
  if (type === 'Boolean') return isOn(text) ? 'TRUE' : 'FALSE';
  const days = type === 'DateTime' && style?.format ? Date.parse(`${text}Z`) / DAY_MS + DAYS_BEFORE_1970 : Number.NaN;
  if (Number.isFinite(days)) return days < MARCH_1900 ? days - 1 : days;
  return childrenOf(data).length > 0 ? runs : text;
}

/** Rich text is a little HTML. */
function runsOf(node: XmlNode, font: Font = {}): TextRun[] {
  if (typeof node === 'string') return [{ text: node, font }];
  const inner = { ...font, ...TAGS[node.name], name: node.attributes.Face ?? font.name };
  return node.children.flatMap((child) => runsOf(child, inner));
}
