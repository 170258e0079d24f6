import { GatewayError } from './errors.js';

/** Pages, slides or sheets, counted from 1. The ranges are in order, and neither overlap nor touch. */
export type PageSelection = readonly (readonly [first: number, last: number])[];

const RANGE = /^\s*(\d{1,9})\s*(?:([-\u2013])\s*(\d{1,9})?\s*)?$/;
const MAX_LENGTH = 4096;
const TO_THE_END = 1e9;

/** Reads "3-7,10" or "12-". Undefined for anything else. */
export function parsePageSelection(text: string): PageSelection | undefined {
  if (text.length > MAX_LENGTH) return undefined;
  const ranges: [number, number][] = [];
  for (const item of text.split(',')) {
    const [, from, dash, to] = RANGE.exec(item) ?? [];
    const [first, last] = [Number(from), Number(dash ? (to ?? TO_THE_END) : from)];
    if (!(first >= 1 && last >= first)) return undefined;
    ranges.push([first, last]);
  }
  const merged: [number, number][] = [];
  for (const [first, last] of ranges.sort(([a], [b]) => a - b)) {
    const previous = merged.at(-1);
    if (previous && first <= previous[1] + 1) previous[1] = Math.max(previous[1], last);
    else merged.push([first, last]);
  }
  return merged;
}

/** What is wrong with a selection that starts a range past the end of the file, if it does. */
export function missingPage(selection: PageSelection | undefined, count: number, unit = 'page'): string | undefined {
  const missing = selection?.find(([first]) => first > count);
  return missing && `pages asks for ${unit} ${missing[0]}, and the file has ${count}`;
}

/** The numbers picked in a file of `count` pages: all, without a selection. A range may end past the last, but not start there. */
export function selectedPages(selection: PageSelection | undefined, count: number, unit = 'page'): number[] {
  const missing = missingPage(selection, count, unit);
  if (missing) throw new GatewayError('invalid_request', `${missing}. Count from 1 to ${count}.`);
  return (selection ?? [[1, count]]).flatMap(([first, last]) =>
    Array.from({ length: Math.min(last, count) - first + 1 }, (_, index) => first + index),
  );
}

/** Ascending numbers as "3-7, 10". */
export function formatPages(numbers: readonly number[]): string {
  return numbers
    .map((number, index) => {
      const [continues, goesOn] = [numbers[index - 1] === number - 1, numbers[index + 1] === number + 1];
      if (continues) return goesOn ? '' : `-${number}`;
      return index > 0 ? `, ${number}` : String(number);
    })
    .join('');
}
