import { attribute, childElements, type Element, has } from './tree.js';

const ROMAN = Object.entries({
  m: 1000,
  cm: 900,
  d: 500,
  cd: 400,
  c: 100,
  xc: 90,
  l: 50,
  xl: 40,
  x: 10,
  ix: 9,
  v: 5,
  iv: 4,
  i: 1,
});

function roman(number: number): string {
  let [text, left] = ['', number];
  for (const [letters, value] of ROMAN) {
    text += letters.repeat(Math.floor(left / value));
    left %= value;
  }
  return text;
}

function numeral(number: number, type: string): string {
  let text = String(number);
  if (/^a$/i.test(type) && number >= 1 && number <= 26) text = String.fromCharCode(96 + number);
  if (/^i$/i.test(type) && number >= 1 && number < 4000) text = roman(number);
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
