import { equationToText } from '../../markup/equations.js';
import { oneLine } from '../../markup/one-line.js';
import { type Run, runsToMarkdown } from '../../markup/runs.js';
import { mapSymbolText } from '../../markup/symbol-fonts.js';
import { childOf, childrenOf, descendantsOf, textOf, type XmlElement } from '../../markup/xml-tree.js';

/** Gives the address that a `hlinkClick` element leads to. */
export type LinkResolver = (link: XmlElement | undefined) => string | undefined;

export type FillTest = (fill: XmlElement | undefined) => boolean;

const PROPERTIES = new Set(['pPr', 'rPr', 'endParaRPr']);
/** In hundredths of a point. */
const MAX_ILLEGIBLE_SIZE = 200;
const SYMBOL_CODES = /[\uf020-\uf0ff]+/g;

export const isOn = (value: string | undefined): boolean => value === '1' || value === 'true';

/** The runs of a DrawingML paragraph. */
export function runsOf(paragraph: XmlElement, linkOf?: LinkResolver, isInvisible?: FillTest): Run[] {
  return childrenOf(paragraph).flatMap((child): Run[] => {
    if (PROPERTIES.has(child.name)) return [];
    if (child.name === 'br') return [{ text: '\n' }];
    if (child.name === 'r' || child.name === 'fld') return [runOf(child, linkOf, isInvisible)];
    if (child.name === 'oMath' || child.name === 'oMathPara') return [{ text: equationToText(child), markdown: true }];
    if (child.name === 'AlternateContent') return runsOf(chosenContent(child), linkOf, isInvisible);
    return childrenOf(child).length > 0 ? runsOf(child, linkOf, isInvisible) : [{ text: textOf(child) }];
  });
}

/** Of content that is stated in several ways, the first that has text, or else the last, which is the plainest. */
export function chosenContent(alternatives: XmlElement): XmlElement {
  const ways = childrenOf(alternatives);
  const hasContent = (way: XmlElement): boolean => textOf(way).trim() !== '' || descendantsOf(way, 'chart').length > 0;
  return ways.find(hasContent) ?? ways.at(-1) ?? { ...alternatives, children: [] };
}

function runOf(run: XmlElement, linkOf?: LinkResolver, isInvisible?: FillTest): Run {
  const properties = childOf(run, 'rPr');
  const { b, i, sz, strike = 'noStrike', baseline = '0' } = properties?.attributes ?? {};
  const font = (script: string): string | undefined => childOf(properties, script)?.attributes.typeface;
  const stored = childrenOf(run, 't').map(textOf).join('').replaceAll('_x000B_', '\n');
  // The symbol font draws only the codes of the private use area.
  const text = stored.replace(SYMBOL_CODES, (codes) => mapSymbolText(codes, font('sym')));
  // A link has the theme's colour, and an outline or a shadow shows letters of any colour.
  const isSetOff =
    childOf(properties, 'hlinkClick') ??
    childOf(properties, 'ln', 'solidFill') ??
    childrenOf(childOf(properties, 'effectLst'))[0];
  return {
    text: text === stored ? mapSymbolText(text, font('latin')) : text,
    bold: isOn(b),
    italic: isOn(i),
    strike: strike !== 'noStrike',
    raised: Number.parseFloat(baseline) > 0,
    lowered: Number.parseFloat(baseline) < 0,
    hidden: Number(sz) <= MAX_ILLEGIBLE_SIZE || (!isSetOff && isInvisible?.(childOf(properties, 'solidFill'))),
    link: linkOf?.(childOf(properties, 'hlinkClick')),
  };
}

/** The DrawingML text inside an element, on one line and without bold or italics. */
export function labelOf(element: XmlElement | undefined): string {
  const paragraphs = descendantsOf(element, 'p').map((paragraph) =>
    runsToMarkdown(runsOf(paragraph).map((run) => ({ ...run, bold: false, italic: false }))),
  );
  return oneLine(paragraphs.join(' '));
}
