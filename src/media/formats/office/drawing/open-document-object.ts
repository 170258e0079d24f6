import { posix } from 'node:path';
import { oneLine } from '../../markup/one-line.js';
import { tableToMarkdown } from '../../markup/table.js';
import { childOf, childrenOf, descendantsOf, parseXml, textOf, type XmlElement } from '../../markup/xml-tree.js';
import type { Archive } from '../convert/archive.js';
import { resolvePart } from '../convert/relationships.js';
import { chartHeading } from './chart.js';
import { shownNumber } from './chart-data.js';

const COLUMN_A = 0x41;
/** These are delivered as files of their own. */
const DOCUMENTS = new Set(['text', 'spreadsheet', 'presentation']);
/** MathML's layouts, in the manner of LaTeX. Any other element is its children in a row. */
const MATH_LAYOUTS = new Map<string, (parts: string[]) => string>([
  ['mfrac', ([over, under]) => `\\frac{${over}}{${under}}`],
  ['msqrt', (parts) => `\\sqrt{${parts.join('')}}`],
  ['mroot', ([base, degree]) => `\\sqrt[${degree}]{${base}}`],
  ['msup', ([base, raised]) => `${base}^{${raised}}`],
  ['mover', ([base, raised]) => `${base}^{${raised}}`],
  ['msub', ([base, lowered]) => `${base}_{${lowered}}`],
  ['munder', ([base, lowered]) => `${base}_{${lowered}}`],
  ['msubsup', ([base, lowered, raised]) => `${base}_{${lowered}}^{${raised}}`],
  ['munderover', ([base, lowered, raised]) => `${base}_{${lowered}}^{${raised}}`],
  ['mfenced', (parts) => `(${parts.join(', ')})`],
  ['mtable', (rows) => rows.join(' \\\\ ')],
  ['mtr', (cells) => cells.join(' & ')],
]);

/** The chart or formula in a folder of an OpenDocument file, such as `./Object 1`. Empty for an object that is not read. */
export function objectToMarkdown(archive: Archive, folder: string): string {
  const root = parseXml(archive.get(resolvePart(archive, '', `${folder}/content.xml`)));
  if (root.name === 'math') return formulaToMarkdown(root);
  const [body] = childrenOf(childOf(root, 'body'));
  if (DOCUMENTS.has(body?.name ?? '')) return `[Embedded file: ${posix.basename(folder)}]`;
  const chart = childOf(body, 'chart');
  return chart ? chartToMarkdown(chart) : '';
}

export function formulaToMarkdown(math: XmlElement): string {
  const source = oneLine(textOf(descendantsOf(math, 'annotation')[0]));
  return source ? `[Formula: ${source}]` : `$${mathText(math)}$`;
}

function mathText(element: XmlElement): string {
  const parts = childrenOf(element).map(mathText);
  if (parts.length === 0) return oneLine(textOf(element));
  return MATH_LAYOUTS.get(element.name)?.(parts) ?? parts.join('');
}

const paragraphsOf = (element: XmlElement | undefined): string =>
  oneLine(descendantsOf(element, 'p').map(spacedText).join(' '));

const spacedText = (element: XmlElement): string =>
  element.children.map((node) => (typeof node === 'string' ? node : spacedText(node) || ' ')).join('');

function chartToMarkdown(chart: XmlElement): string {
  const plot = childOf(chart, 'plot-area');
  const kinds = [chart, ...childrenOf(plot, 'series')].flatMap(
    ({ attributes }) => attributes.class?.replace(/^\w+:/, '').replace('circle', 'pie') ?? [],
  );
  const titles = ['title', 'subtitle', 'footer'].map((name) => paragraphsOf(childOf(chart, name))).filter(Boolean);
  const axes = childrenOf(plot, 'axis').flatMap((axis) => {
    const title = paragraphsOf(childOf(axis, 'title'));
    return title ? [`Axis ${axis.attributes.dimension ?? ''}: ${title}`] : [];
  });
  const cells = descendantsOf(childOf(chart, 'table'), 'table-row').map((row) => childrenOf(row));
  const rows = cells.map((row) => row.map(cellText));
  const roles = rolesOf(plot);
  const header = rows[0] ?? [];
  for (const [column, cell] of cells[1]?.entries() ?? []) {
    // A column that copies a sheet's cells says which. Any other is addressed in the chart's own table.
    const ownAddress = `local-table.$${String.fromCharCode(COLUMN_A + column)}$2`;
    const role = roles.get(startOf(textOf(descendantsOf(cell, 'desc')[0]) || ownAddress));
    if (role) header[column] = `${header[column] ?? ''}: ${role}`;
  }
  const heading = [chartHeading([...new Set(kinds)], titles.join('; ')), ...axes].join('\n');
  return [heading, tableToMarkdown(rows)].filter(Boolean).join('\n\n');
}

const startOf = (range = ''): string => range.split(':', 1)[0]?.replaceAll('$', '') ?? '';

/** What the ranges of scatter and bubble series stand for, by their first cells. */
function rolesOf(plot: XmlElement | undefined): Map<string, string | undefined> {
  return new Map(
    childrenOf(plot, 'series').flatMap((series) => {
      const domains = childrenOf(series, 'domain').map(({ attributes }) => attributes['cell-range-address']);
      if (domains.length === 0) return [];
      const roles = series.attributes.class?.endsWith('bubble') ? ['size', 'y', 'x'] : ['y', 'x'];
      const ranges = [series.attributes['values-cell-range-address'], ...domains];
      return ranges.map((range, index) => [startOf(range), roles[index]] as const);
    }),
  );
}

function cellText(cell: XmlElement): string {
  const { value } = cell.attributes;
  if (value === undefined) return paragraphsOf(cell);
  return value === 'NaN' ? '' : shownNumber(value);
}
