import { childOf, childrenOf, textOf, valueAt, type XmlElement } from '../../../markup/xml-tree.js';
import { isOn } from '../../drawing/text.js';
import { type CellText, type Font, isWhite, type TextRun, WHITE_INDEXES } from '../cell-styles.js';

/** Characters that XML cannot hold are written as `_x000D_`. */
export const unescaped = (text: string): string =>
  text.replace(/_x([\dA-F]{4})_/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));

/** The theme's first colour is its background. */
export function isWhiteColour(colour: XmlElement | undefined): boolean {
  const { rgb, theme, tint, indexed } = colour?.attributes ?? {};
  return !(Number(tint) < 0) && (theme === '0' || isWhite(rgb) || WHITE_INDEXES.includes(Number(indexed)));
}

/** A `font` of the styles, or the properties of a run. */
export function fontOf(element: XmlElement): Font {
  const [strike, position] = [childOf(element, 'strike'), valueAt(element, 'vertAlign')];
  return {
    name: valueAt(element, 'name') ?? valueAt(element, 'rFont'),
    strike: strike && isOn(strike.attributes.val ?? '1'),
    raised: position === 'superscript',
    lowered: position === 'subscript',
    white: isWhiteColour(childOf(element, 'color')),
  };
}

/** A shared string, an inline string or a comment, without its phonetic guide. */
export function richText(element: XmlElement | undefined): CellText {
  const runs = childrenOf(element).flatMap((child): TextRun[] => {
    if (child.name === 'rPh') return [];
    if (child.name !== 'r') return [{ text: unescaped(textOf(child)) }];
    const properties = childOf(child, 'rPr');
    return [{ text: unescaped(childrenOf(child, 't').map(textOf).join('')), font: properties && fontOf(properties) }];
  });
  return runs.some(({ font }) => font) ? runs : runs.map(({ text }) => text).join('');
}
