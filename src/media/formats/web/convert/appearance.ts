import type { Style } from './styles.js';
import { attribute, type Element, has } from './tree.js';

const ZERO = /^0*\.?0+[a-z%]*$/;
const FAR_OFF = /^-\d{4}/;

const isZero = (style: Style, property: string): boolean => ZERO.test(style.get(property)?.slice(0, 20) ?? '');

/** Whether the element's attributes keep it, and all that it holds, from being seen. */
export function isHidden(element: Element, style: Style): boolean {
  if (element.tagName === 'template') return !has(element, 'shadowrootmode');
  return (
    // The reader's own search unfolds a section that is hidden until found.
    (has(element, 'hidden') && attribute(element, 'hidden') !== 'until-found') ||
    style.get('display') === 'none' ||
    style.get('visibility') === 'hidden' ||
    isZero(style, 'opacity') ||
    (style.get('overflow') === 'hidden' && ['height', 'max-height', 'width'].some((side) => isZero(style, side))) ||
    ['left', 'top', 'text-indent'].some((offset) => FAR_OFF.test(style.get(offset) ?? ''))
  );
}

/** Whether its letters have no size or colour, if it says. Layouts set this on a box and undo it for the text inside. */
export function hasInvisibleLetters(style: Style): boolean | undefined {
  if (style.get('color') === 'transparent' && !style.has('background-clip')) return true;
  return style.has('font-size') ? isZero(style, 'font-size') : undefined;
}

/** The element that does what a style does, where that changes the meaning of the text. */
export function equivalentTag(style: Style): string | undefined {
  if ((style.get('text-decoration') ?? style.get('text-decoration-line'))?.includes('line-through')) return 's';
  const alignment = style.get('vertical-align');
  return alignment === 'super' ? 'sup' : alignment === 'sub' ? 'sub' : undefined;
}
