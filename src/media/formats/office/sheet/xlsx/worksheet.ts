import { childOf, childrenOf, descendantsOf, textOf, type XmlElement } from '../../../markup/xml-tree.js';
import { isOn } from '../../drawing/text.js';
import { columnOf, isWithin, parseRange, type Range } from '../address.js';
import type { CellText } from '../cell-styles.js';
import { shiftFormula } from '../formulas.js';
import { addPrintHeader } from '../print-header.js';
import { NOT_CALCULATED, type Sheet } from '../sheet.js';
import { streamXml } from '../stream-xml.js';
import type { Controls } from './controls.js';
import type { LinkOf, SheetContext } from './package.js';
import { richText, unescaped } from './rich-text.js';

const CONTAINERS = new Set(['sheetData', 'cols', 'mergeCells', 'hyperlinks', 'headerFooter', 'dataValidations']);

const BACKDROPS = ['conditionalFormatting ', 'tablePart ', 'picture r:id'];

export function readWorksheet(xml: Buffer, sheet: Sheet, context: SheetContext): Controls {
  context.styles.findBackdrop(() => BACKDROPS.some((name) => xml.includes(name)));
  const rows = new RowReader(sheet, context);
  const controls: Controls = new Map();
  streamXml(xml, {
    containers: CONTAINERS,
    element(element) {
      if (element.name === 'row') return rows.read(element);
      readSetting(element, sheet, context.linkOf);
      for (const { attributes } of descendantsOf(element, 'control'))
        controls.set(attributes.shapeId, attributes.id ?? '');
    },
  });
  return controls;
}

function readSetting(element: XmlElement, sheet: Sheet, linkOf: LinkOf): void {
  const { name, attributes } = element;
  const range = parseRange(attributes.ref);
  if (name === 'col' && (isOn(attributes.hidden) || Number(attributes.width) === 0)) {
    sheet.hideColumns(Number(attributes.min) - 1, Number(attributes.max) - 1);
  } else if (name === 'mergeCell' && range) sheet.merge(range);
  else if (name === 'hyperlink' && range)
    sheet.link(range, linkOf(attributes.id, attributes.location), attributes.tooltip);
  else if (name === 'autoFilter' && childOf(element, 'filterColumn')) sheet.filter(range);
  else if (name.endsWith('Header')) addPrintHeader(sheet, 'header', unescaped(textOf(element)));
  else if (name.endsWith('Footer')) addPrintHeader(sheet, 'footer', unescaped(textOf(element)));
  else if (name === 'extLst')
    for (const rule of descendantsOf(element, 'dataValidation')) readSetting(rule, sheet, linkOf);
  else if (name === 'dataValidation') {
    const choices = attributes.type === 'list' ? textOf(childOf(element, 'formula1')) : '';
    const cells = attributes.sqref ?? textOf(childOf(element, 'sqref'));
    sheet.note(`Choices for ${cells}`, choices);
    sheet.note(`Prompt for ${cells}`, unescaped(`${attributes.promptTitle ?? ''} ${attributes.prompt ?? ''}`));
  }
}

class RowReader {
  private row = -1;
  private column = -1;
  /** The range of the latest array formula that has no results. */
  private uncalculated: Range | undefined;
  private readonly sharedFormulas = new Map<string | undefined, { row: number; column: number; formula: string }>();

  constructor(
    private readonly sheet: Sheet,
    private readonly context: SheetContext,
  ) {}

  read(element: XmlElement): void {
    const { r, hidden, ht } = element.attributes;
    this.row = Number(r) > 0 ? Number(r) - 1 : this.row + 1;
    this.column = -1;
    if (isOn(hidden) || Number(ht) === 0) this.sheet.hiddenRows.add(this.row);
    for (const cell of childrenOf(element, 'c')) this.readCell(cell);
  }

  private readCell(cell: XmlElement): void {
    const { r = '', t: type = 'n', s: style = '0' } = cell.attributes;
    this.column = columnOf(r) >= 0 ? columnOf(r) : this.column + 1;
    const { row, column, sheet, context } = this;
    const [stored, inline, source] = [childOf(cell, 'v'), childOf(cell, 'is'), childOf(cell, 'f')];
    const value = inline ? richText(inline) : this.storedValue(type, textOf(stored));
    sheet.set(row, column, context.styles.show(value, Number(style)));
    const formula = source && this.formulaOf(source);
    if (!formula) {
      if (value === 0 && isWithin(this.uncalculated, row, column)) sheet.set(row, column, NOT_CALCULATED);
      return;
    }
    const isMissing = value === '' && !inline && (type !== 'str' || !stored || context.calculatesOnLoad);
    const array = source.attributes.t === 'array' ? parseRange(source.attributes.ref) : undefined;
    const isCalculated = !isMissing && !(context.calculatesOnLoad && value === 0);
    if (array && !isCalculated) this.uncalculated = array;
    sheet.setFormula(row, column, formula, isCalculated, array);
  }

  private storedValue(type: string, text: string): number | CellText {
    if (type !== 'str' && !text.trim()) return '';
    if (type === 's') return this.context.strings[Number(text)] ?? '';
    if (type === 'b') return isOn(text) ? 'TRUE' : 'FALSE';
    return type === 'n' && Number.isFinite(Number(text)) ? Number(text) : unescaped(text);
  }

  private formulaOf(source: XmlElement): string | undefined {
    const { t: type, si, r1 = '', r2 = '' } = source.attributes;
    const { row, column } = this;
    const formula = unescaped(textOf(source));
    if (type === 'dataTable') return `TABLE(${r1},${r2})`;
    if (type !== 'shared') return formula;
    if (formula) this.sharedFormulas.set(si, { row, column, formula });
    const first = this.sharedFormulas.get(si);
    return first && shiftFormula(first.formula, row - first.row, column - first.column);
  }
}
