import { formatNumeral } from '../../markup/numerals.js';
import { attribute, childElements, type Element, has } from './tree.js';

function numeral(number: number, type: string): string {
  let text = String(number);
  if (/^a$/i.test(type) && number >= 1 && number <= 26) text = String.fromCharCode(96 + number);
  if (/^i$/i.test(type)) text = formatNumeral(number, 'lowerRoman');
  return type === 'A' || type === 'I' ? text.toUpperCase() : text;
}

function integer(element: Element, name: string): number | undefined {
  const value = Number.parseInt(attribute(element, name) ?? '', 10);
  return Number.isSafeInteger(value) ? value : undefined;
}

/** Gives the markers of a list's items in turn, numbered as a browser does, since the text may refer to them. */
export function markersOf(list: Element): (item: Element) => string {
  if (list.tagName !== 'ol') return () => '-';
  const step = has(list, 'reversed') ? -1 : 1;
  const type = attribute(list, 'type') ?? '1';
  let next = integer(list, 'start') ?? (step < 0 ? childElements(list, 'li').length : 1);
  return (item) => {
    const number = integer(item, 'value') ?? next;
    next = number + step;
    return `${numeral(number, type)}.`;
  };
}
