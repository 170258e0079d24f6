import { childrenOf, type XmlElement, type XmlNode } from '../../../markup/xml-tree.js';
import type { Font, TextRun } from '../cell-styles.js';
import type { Styles } from './styles.js';

const MAX_SPACES = 100;
const BLOCKS = new Set(['p', 'h', 'list', 'list-item', 'list-header']);

/** Whether it is a paragraph or a list. Anything else in a cell floats over it. */
export const isText = ({ name }: XmlElement): boolean => BLOCKS.has(name);

/** The paragraphs of a cell, a comment or a shape. */
export function runsIn(element: XmlElement, styles: Styles, font?: Font): TextRun[] {
  const runs: TextRun[] = [];
  let paragraphs = 0;
  const add = (node: XmlNode, run: Omit<TextRun, 'text'>): void => {
    if (typeof node === 'string') {
      runs.push({ ...run, text: node });
      return;
    }
    const { name, attributes } = node;
    if (name === 's') add(' '.repeat(Math.min(Math.abs(Number(attributes.c)) || 1, MAX_SPACES)), run);
    else if (name === 'tab') add('\t', run);
    else if (name === 'line-break' || ((name === 'p' || name === 'h') && paragraphs++ > 0)) add('\n', {});
    const style = attributes['style-name'];
    const inner = { font: style ? { ...run.font, ...styles.get(style) } : run.font, link: attributes.href ?? run.link };
    if (name !== 'ruby-text') for (const child of node.children) add(child, inner);
  };
  for (const block of childrenOf(element).filter(isText)) add(block, { font });
  return runs;
}

/** `of:=SUM([.A1:.B2];[$Costs.C3])` as `SUM(A1:B2,Costs!C3)`. */
export const formulaOf = (stored: string): string =>
  stored
    .replace(/^(\w+:)?=/, '')
    .replace(/"[^"]*"?|\[([^\]]*)\]?|\{[^}]*\}?|;|COM\.MICROSOFT\./g, (match, reference?: string) => {
      if (reference !== undefined) return referenceOf(reference);
      if (match.startsWith('{'))
        return match.replace(/"[^"]*"?|[;|]/g, (sign) => ({ ';': ',', '|': ';' })[sign] ?? sign);
      if (match.startsWith('"')) return match;
      return match === ';' ? ',' : '';
    });

/** `$Costs.A1:.B2` as `Costs!A1:B2`. */
export function referenceOf(stored: string): string {
  const ends = [...stored.matchAll(/\$?((?:'[^']*'|[^'.:])*)\.([^:]*):?/gy)];
  const [first = '', last = ''] = ends.map(([, sheet]) => sheet);
  const sheets = last && last !== first ? `${first}:${last}` : first;
  return ends.length > 0 ? `${sheets && `${sheets}!`}${ends.map(([, , cell]) => cell).join(':')}` : stored;
}
