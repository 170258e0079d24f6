import { childOf, childrenOf, textOf, type XmlElement } from '../../../markup/xml-tree.js';
import { MAX_COLUMNS, rangeFrom } from '../address.js';
import { plainText, textToMarkdown } from '../cell-styles.js';
import { checkCells, type Sheet } from '../sheet.js';
import { countOf } from '../stream-xml.js';
import { type Package, readShape } from './shapes.js';
import { formulaOf, isText, runsIn } from './text.js';

const VALUES = ['string-value', 'date-value', 'time-value', 'boolean-value', 'value'];

export const storedValue = ({ attributes }: XmlElement): string =>
  VALUES.map((name) => attributes[name]).find(Boolean) ?? '';
const isHidden = ({ attributes: { visibility = 'visible' } }: XmlElement): boolean => visibility !== 'visible';

/** One sheet's columns and rows, as they arrive. */
export class TableReader {
  private row = 0;
  private readonly columnStyles: (string | undefined)[] = [];

  constructor(
    readonly sheet: Sheet,
    private readonly source: Package,
  ) {}

  readColumn(element: XmlElement): void {
    const first = this.columnStyles.length;
    const end = Math.min(first + countOf(element.attributes['number-columns-repeated']), MAX_COLUMNS);
    if (isHidden(element)) this.sheet.hideColumns(first, end - 1);
    while (this.columnStyles.length < end) this.columnStyles.push(element.attributes['default-cell-style-name']);
  }

  readRow(element: XmlElement): void {
    const rows = countOf(element.attributes['number-rows-repeated']);
    let column = 0;
    for (const cell of childrenOf(element)) {
      const columns = countOf(cell.attributes['number-columns-repeated']);
      this.readCell(cell, column, rows, columns, element.attributes['default-cell-style-name']);
      column += columns;
    }
    // The empty rows to the end of a sheet are one repeated row, which is not counted out.
    const { sheet } = this;
    for (let row = this.row; isHidden(element) && sheet.rows.has(row); row++) sheet.hiddenRows.add(row);
    this.row += rows;
  }

  private readCell(cell: XmlElement, column: number, rows: number, columns: number, rowStyle?: string): void {
    const { sheet, row, source } = this;
    const { attributes } = cell;
    const formula = attributes.formula && formulaOf(attributes.formula);
    const children = childrenOf(cell);
    const isCalculated = children.some(isText) || VALUES.some((name) => name in attributes);
    if (isCalculated || formula) {
      const spans = (kind: string) =>
        rangeFrom(
          row,
          column,
          countOf(attributes[`number-${kind}rows-spanned`]),
          countOf(attributes[`number-${kind}columns-spanned`]),
        );
      const array = attributes['number-matrix-rows-spanned'] ? spans('matrix-') : undefined;
      const style = attributes['style-name'] ?? rowStyle;
      const count = formula || storedValue(cell) || textOf(cell) ? rows * columns : 0;
      checkCells(count);
      for (let across = 0; count > 0 && across < columns; across++) {
        const shown = this.shown(cell, style ?? this.columnStyles[column + across]);
        for (let down = 0; down < rows; down++) {
          sheet.set(row + down, column + across, shown);
          if (formula)
            sheet.setFormula(row + down, column + across, formula, isCalculated || formula.includes('""'), array);
        }
      }
      sheet.merge(spans(''));
    }
    for (const child of children) {
      if (child.name === 'annotation') {
        sheet.comment(row, column, textOf(childOf(child, 'creator')), textToMarkdown(runsIn(child, source.styles)));
      } else if (!isText(child)) readShape(child, sheet, source, { row, column });
    }
  }

  /** A cell keeps the text that it shows. Its value serves where a program has left that out, or a format hides it. */
  private shown(cell: XmlElement, styleName: string | undefined): string {
    const style = this.source.styles.get(styleName);
    const runs = runsIn(cell, this.source.styles, style);
    const hidden = style.hidden || cell.name === 'covered-table-cell';
    if (plainText(runs).trim()) return textToMarkdown(runs, style, hidden, !style.hasBackdrop);
    const [value, showsNothing] = [storedValue(cell), childOf(cell, 'p') !== undefined];
    return showsNothing && value === '0' ? '' : textToMarkdown(value, style, hidden || showsNothing);
  }
}
