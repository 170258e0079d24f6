import { oneLine } from '../../markup/one-line.js';
import { childOf, childrenOf, descendantsOf, textOf, type XmlElement } from '../../markup/xml-tree.js';

/** One dimension of a series, such as its categories or its values. */
export interface Dimension {
  /** By index. A chart stores no point for an empty cell. */
  points: Map<number, string>;
  /** The cells that it is drawn from. */
  reference: string;
}

const MS_PER_DAY = 86_400_000;
const [DAY_ZERO, DAY_ZERO_1904] = [Date.UTC(1899, 11, 30), Date.UTC(1904, 0, 1)];
const LAST_DAY = 2_900_000;
const LITERALS = /"[^"]*"|\[[^[\]]*\]|\\./g;
const MAX_FORMAT_LENGTH = 255;

/** From the copy of its data that a chart keeps. Categories in several levels are joined, the outermost first. */
export function dimensionOf(source: XmlElement | undefined, is1904: boolean): Dimension {
  const levels = descendantsOf(source, 'lvl');
  const [inner = new Map<number, string>(), ...outer] = (levels.length > 0 ? levels : [source]).map((level) =>
    pointsOf(level, is1904),
  );
  for (const level of outer) {
    for (const [index, group] of level) inner.set(index, [group, inner.get(index)].filter(Boolean).join(' / '));
  }
  return { points: inner, reference: oneLine(textOf(descendantsOf(source, 'f')[0])) };
}

function pointsOf(level: XmlElement | undefined, is1904: boolean): Map<number, string> {
  const cache = childrenOf(level).find(({ name }) => name !== 'extLst');
  const shared = level?.attributes.formatCode ?? textOf(descendantsOf(level, 'formatCode')[0]);
  const isNumeric = level?.attributes.formatCode !== undefined || cache?.name.startsWith('num');
  return new Map(
    descendantsOf(level, 'pt').map((point, position) => {
      const text = oneLine(textOf(childOf(point, 'v') ?? point));
      const { idx = position, formatCode = shared } = point.attributes;
      return [Number(idx), isNumeric ? shownNumber(text, formatCode, is1904) : text];
    }),
  );
}

/** In full, but as a date, a time or a percentage where the chart shows one. */
export function shownNumber(text: string, format = '', is1904 = false): string {
  const value = Number(text);
  if (text === '' || !Number.isFinite(value)) return text;
  const codes = format.slice(0, MAX_FORMAT_LENGTH).replace(LITERALS, '');
  const rounded = (number: number): string => String(Number(number.toPrecision(15)));
  if (codes.includes('%')) return `${rounded(value * 100)}%`;
  if (!/[dy]|mmm|h+:m/i.test(codes) || /standard/i.test(codes) || value < 0 || value > LAST_DAY) return rounded(value);
  const time = new Date((is1904 ? DAY_ZERO_1904 : DAY_ZERO) + Math.round((value * MS_PER_DAY) / 1000) * 1000);
  const [day, clock] = [time.toISOString().slice(0, 10), time.toISOString().slice(11, 19)];
  if (value < 1) return clock;
  return Number.isInteger(value) ? day : `${day} ${clock}`;
}
