import { childOf, childrenOf, descendantsOf, type XmlElement } from '../../markup/xml-tree.js';
import {
  dateText,
  durationText,
  type Findings,
  FORMULAS,
  type Grid,
  numberText,
  setCell,
  tableText,
} from '../content.js';

/** A cell's `ct` is how far it is from the one before, in a grid of this width. */
const GRID_WIDTH = 256;
const [CURRENCY_FORMAT, PERCENT_FORMAT] = ['1', '2'];

/** `describe` gives the text of a cell that has paragraphs. */
export function tabularText(model: XmlElement, findings: Findings, describe: (element: XmlElement) => string): string {
  const source = childOf(model, 'grid');
  const width = Number(source?.attributes.numcols) || 1;
  const cells = childrenOf(childOf(source, 'datasource'));
  const hasSteps = cells.some(({ attributes }) => attributes.ct);
  const formats = new Map(descendantsOf(source, 'number-format').map((format) => [format.attributes.ID, format]));

  const contentOf = (cell: XmlElement): string => {
    const { v, du, 'cell-date': date } = cell.attributes;
    if (cell.name === 'f') {
      findings.omit(FORMULAS);
      return childrenOf(childOf(cell, 'r')).map(contentOf).join('');
    }
    if (cell.name === 'pm') {
      const chosen = childOf(cell, 'proxied-cell-ref')?.attributes.IDREF;
      return childrenOf(childOf(cell, 'menu-choices'))
        .filter(({ attributes }) => attributes.ID === chosen)
        .map(contentOf)
        .join('');
    }
    if (date) return dateText(Number(date));
    if (du) return durationText(Number(du));
    if (v === undefined) return childOf(cell, 'ct')?.attributes.s ?? describe(cell);
    if (['b', 'rb', 'cb'].includes(cell.name)) return v === 'true' || v === '1' ? 'TRUE' : 'FALSE';
    if (Number.isNaN(Number(v))) return v;
    const own =
      childOf(cell, 'cf', 'number-format') ?? formats.get(childOf(cell, 'cf', 'number-format-ref')?.attributes.IDREF);
    const { 'format-type': type, 'format-currency-code': currency = '' } = own?.attributes ?? {};
    if (type === PERCENT_FORMAT) return `${numberText(Number(v) * 100)}%`;
    return `${numberText(Number(v))} ${type === CURRENCY_FORMAT ? currency : ''}`.trim();
  };

  const grid: Grid = new Map();
  let [row, column] = [0, -1];
  for (const [index, cell] of cells.entries()) {
    const { ct, col, row: statedRow } = cell.attributes;
    if (col && statedRow) [row, column] = [Number(statedRow), Number(col)];
    else if (hasSteps) {
      const place = (index === 0 ? 0 : row * GRID_WIDTH + column) + Number(ct ?? 1);
      [row, column] = [Math.floor(place / GRID_WIDTH), place % GRID_WIDTH];
    } else [row, column] = column + 1 < width ? [row, column + 1] : [row + 1, 0];
    setCell(grid, row, column, contentOf(cell));
  }
  return tableText(model.attributes['name-is-visible'] === 'true' ? (model.attributes.name ?? '') : '', grid);
}
