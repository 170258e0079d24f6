import { oneLine } from '../../markup/one-line.js';
import { tableToMarkdown } from '../../markup/table.js';
import {
  childOf,
  childrenOf,
  descendantsOf,
  parseXml,
  textOf,
  valueAt,
  type XmlElement,
} from '../../markup/xml-tree.js';
import type { Archive } from '../convert/archive.js';
import { relationshipsOf, targetsOf } from '../convert/relationships.js';
import { type Dimension, dimensionOf } from './chart-data.js';
import { isOn, labelOf } from './text.js';

interface Series {
  name: string;
  kind: string;
  categories: Dimension;
  /** One, or for scatter and bubble charts x, y and size. */
  values: [role: string, Dimension][];
}

const ROLES = { xVal: 'x', val: '', yVal: 'y', bubbleSize: 'size' };
const AXES: Record<string, string | undefined> = { b: 'Horizontal', t: 'Horizontal', l: 'Vertical', r: 'Vertical' };
const STACKING: Record<string, string | undefined> = { stacked: 'stacked ', percentStacked: '100% stacked ' };
/** Bounds the empty cells of a table whose series have few points in common. */
const MAX_SERIES_PER_TABLE = 32;

/** A DrawingML chart, old or extended (chartEx): its kind, titles and labels, and its data as tables. */
export function chartToMarkdown(archive: Archive, partName: string): string {
  const space = parseXml(archive.get(partName));
  const chart = childOf(space, 'chart');
  const plot = childOf(chart, 'plotArea');
  const is1904 = isOn(valueAt(space, 'date1904'));
  const series = childOf(space, 'chartData') ? extendedSeries(space, is1904) : classicSeries(plot, is1904);
  const axes = childrenOf(plot).flatMap((axis) => {
    const unit = descendantsOf(axis, 'builtInUnit')[0]?.attributes.val;
    const title = [titleOf(axis), unit && `(shown in ${unit})`].filter(Boolean).join(' ');
    const side = AXES[valueAt(axis, 'axPos') ?? ''];
    return title ? [`${side ? `${side} axis` : 'Axis'}: ${title}`] : [];
  });
  const shapes = targetsOf(relationshipsOf(archive, partName), 'chartUserShapes');
  const labels = [
    ...['dLbl', 'trendlineLbl', 'dispUnitsLbl'].flatMap((name) => descendantsOf(plot, name).map(typedLabel)),
    ...descendantsOf(plot, 'trendline').map((line) => oneLine(textOf(childOf(line, 'name')))),
    ...shapes.flatMap((name) => descendantsOf(parseXml(archive.get(name)), 'txBody').map(labelOf)),
  ].filter(Boolean);
  const kinds = [...new Set(series.map(({ kind }) => kind))];
  const lines = [chartHeading(kinds, titleOf(chart)), ...axes, labels.length > 0 && `Labels: ${labels.join('; ')}`];
  return [lines.filter(Boolean).join('\n'), ...tablesOf(series, kinds.length > 1)].join('\n\n');
}

export const chartHeading = (kinds: string[], title: string): string =>
  `[Chart${kinds.length > 0 ? ` (${kinds.join(', ')})` : ''}${title && `: ${title}`}]`;

/** A label that is made only of fields, such as [VALUE], repeats the data. */
const typedLabel = (label: XmlElement): string => (descendantsOf(label, 'r').length > 0 ? labelOf(label) : '');

const storedText = (text: XmlElement | undefined): string =>
  oneLine(descendantsOf(text, 'v').map(textOf).join(' ') || textOf(descendantsOf(text, 'f')[0]));

function titleOf(owner: XmlElement | undefined): string {
  const title = childOf(owner, 'title');
  return labelOf(title) || storedText(childOf(title, 'tx'));
}

function classicSeries(plot: XmlElement | undefined, is1904: boolean): Series[] {
  return childrenOf(plot).flatMap((group) => {
    const shape = valueAt(group, 'barDir') === 'col' ? 'column' : group.name.replace(/(3D)?Chart$/, '');
    const kind = `${STACKING[valueAt(group, 'grouping') ?? ''] ?? ''}${shape}`;
    const shown = new Set(childrenOf(group, 'ser'));
    // Series that were filtered out of the chart lie in its extensions.
    return descendantsOf(group, 'ser').map((series, index): Series => {
      const name = storedText(childOf(series, 'tx')) || `Series ${index + 1}`;
      const sources: [string, XmlElement | undefined][] = [
        ...Object.entries(ROLES).map(([element, role]): [string, XmlElement | undefined] => [
          role,
          childOf(series, element),
        ]),
        ['label', descendantsOf(series, 'datalabelsRange')[0]],
      ];
      return {
        name: shown.has(series) ? name : `[hidden: ${name}]`,
        kind,
        categories: dimensionOf(childOf(series, 'cat'), is1904),
        values: sources.flatMap(([role, source]) => (source ? [[role, dimensionOf(source, is1904)]] : [])),
      };
    });
  });
}

function extendedSeries(space: XmlElement, is1904: boolean): Series[] {
  const unread = new Map(childrenOf(childOf(space, 'chartData'), 'data').map((data) => [data.attributes.id, data]));
  return descendantsOf(childOf(space, 'chart'), 'series').map((series, index) => {
    const id = valueAt(series, 'dataId');
    const data = unread.get(id);
    unread.delete(id);
    return {
      name: storedText(childOf(series, 'tx')) || `Series ${index + 1}`,
      kind: series.attributes.layoutId ?? 'other',
      categories: dimensionOf(childOf(data, 'strDim'), is1904),
      values: childrenOf(data, 'numDim').map((values) => ['', dimensionOf(values, is1904)]),
    };
  });
}

/** Series with the same categories share a table. One whose values the file does not store is given by its cells. */
function tablesOf(all: Series[], namesKinds: boolean): string[] {
  const groups = new Map<string, Series[]>();
  const references: string[] = [];
  for (const [index, each] of all.entries()) {
    const series = namesKinds ? { ...each, name: `${each.name} (${each.kind})` } : each;
    if ([series.categories, ...series.values.map(([, values]) => values)].some(({ points }) => points.size > 0)) {
      const key = JSON.stringify([Math.floor(index / MAX_SERIES_PER_TABLE), [...series.categories.points]]);
      groups.set(key, [...(groups.get(key) ?? []), series]);
    }
    if (series.values.some(([, { points }]) => points.size > 0)) continue;
    const cells = [['categories', series.categories] as const, ...series.values]
      .filter(([, { reference }]) => reference)
      .map(([role, { reference }]) => `${role || 'values'} in ${reference}`);
    references.push(`- ${[series.name, cells.join(', ')].filter(Boolean).join(': ')}`);
  }
  return [...[...groups.values()].map(tableOf), references.join('\n')].filter(Boolean);
}

function tableOf(group: Series[]): string {
  const categories = group[0]?.categories.points;
  const columns = [
    ...(categories?.size ? [{ heading: 'Category', points: categories }] : []),
    ...group.flatMap(({ name, values }) =>
      values.map(([role, { points }]) => ({ heading: role ? `${name}: ${role}` : name, points })),
    ),
  ];
  const indexes = [...new Set(columns.flatMap(({ points }) => [...points.keys()]))].sort((a, b) => a - b);
  const rows = indexes.map((index) => columns.map(({ points }) => points.get(index) ?? ''));
  return tableToMarkdown([columns.map(({ heading }) => heading), ...rows]);
}
