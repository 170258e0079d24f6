import { lowered, raised } from '../../markup/raised.js';
import { oneLine } from './fragment.js';
import { attribute, type Element, findInside, isElement, type Node, textOf } from './tree.js';

const grouped = (text = ''): string => (/^[\p{L}\p{N}.]*$/u.test(text) ? text : `(${text})`);
const withBoth = ([base = '', below = '', above = '']: string[]): string => base + lowered(below) + raised(above);
const withLowered = ([base = '', below = '']: string[]): string => base + lowered(below);
const withRaised = ([base = '', above = '']: string[]): string => base + raised(above);

const LAYOUTS = new Map<string, (parts: string[]) => string>([
  ['mfrac', ([above, below]) => `${grouped(above)}/${grouped(below)}`],
  ['msqrt', (parts) => `√${grouped(parts.join(''))}`],
  ['mroot', ([base, degree = '']) => `${raised(degree)}√${grouped(base)}`],
  ['msup', withRaised],
  ['mover', withRaised],
  ['msub', withLowered],
  ['munder', withLowered],
  ['msubsup', withBoth],
  ['munderover', withBoth],
  ['mfenced', (parts) => `(${parts.join(', ')})`],
  ['mtable', (rows) => `[${rows.join('; ')}]`],
  ['mtr', (cells) => cells.join(', ')],
  // The others are the same formula in other notations.
  ['semantics', ([shown = '']) => shown],
]);

/** A MathML formula: the TeX that it was made from, if it is there, or else on one line. */
export function mathToText(math: Element): string {
  const annotation = findInside(math, (element) => attribute(element, 'encoding') === 'application/x-tex');
  const tex = oneLine(annotation ? textOf(annotation) : '');
  return tex ? `$${tex}$` : linear(math) || oneLine(attribute(math, 'alttext') ?? '');
}

function linear(node: Node): string {
  if (!isElement(node)) return oneLine(textOf(node));
  const parts = node.childNodes.filter((child) => isElement(child) || textOf(child).trim()).map(linear);
  return LAYOUTS.get(node.tagName)?.(parts) ?? parts.join('');
}
