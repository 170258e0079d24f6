export type Point = [x: number, y: number];
/** In the page's own space, where y rises. */
export type Box = [left: number, bottom: number, right: number, top: number];
export type Matrix = [a: number, b: number, c: number, d: number, e: number, f: number];

/** An extent along a line of text. */
export interface Span {
  left: number;
  right: number;
}

/** Negative for spans that lie apart. */
export const overlap = (a: Span, b: Span): number => Math.min(a.right, b.right) - Math.max(a.left, b.left);
export const middle = ({ left, right }: Span): number => (left + right) / 2;

/** Whether a point is in a box that is widened by `across` and `up` on each side. */
export const holds = (box: Box, x: number, y: number, across = 0, up = across): boolean =>
  x > box[0] - across && x < box[2] + across && y > box[1] - up && y < box[3] + up;

export function corners([left, bottom, right, top]: Box): Point[] {
  return [
    [left, bottom],
    [left, top],
    [right, bottom],
    [right, top],
  ];
}

export function hull(points: Point[]): Box {
  const box: Box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of points) extend(box, x, y);
  return box;
}

export function extend(box: Box, x: number, y: number): void {
  box[0] = Math.min(box[0], x);
  box[1] = Math.min(box[1], y);
  box[2] = Math.max(box[2], x);
  box[3] = Math.max(box[3], y);
}

export const move = ([x, y]: Point, [a, b, c, d, e, f]: Matrix): Point => [a * x + c * y + e, b * x + d * y + f];
export const transform = (box: Box, matrix: Matrix): Box => hull(corners(box).map((corner) => move(corner, matrix)));

/** From the page's space to that of text written at `degrees`, in which x runs along a line and y down the lines. */
export function readingSpace(degrees: number): Matrix {
  const [cos, sin] = [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
  return [cos, sin, sin, -cos, 0, 0];
}

/** In items that rise by `key`, the index of the first one past `value`. */
export function firstPast<T>(items: readonly T[], value: number, key: (item: T) => number): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const half = (low + high) >> 1;
    if (key(items[half] as T) > value) high = half;
    else low = half + 1;
  }
  return low;
}

export const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1] ?? 0;

/** The share of the items that pass, and 0 of none. */
export const shareOf = <T>(items: readonly T[], test: (item: T) => boolean): number =>
  items.filter(test).length / Math.max(items.length, 1);

export function groupBy<T, Key>(items: readonly T[], keyOf: (item: T) => Key): Map<Key, T[]> {
  const groups = new Map<Key, T[]>();
  let lastKey: Key | undefined;
  let group: T[] | undefined;
  for (const item of items) {
    const key = keyOf(item);
    if (!group || key !== lastKey) {
      group = groups.get(key) ?? [];
      groups.set(key, group);
      lastKey = key;
    }
    group.push(item);
  }
  return groups;
}

/** Cuts a list wherever an item does not continue the one before it. */
export function splitWhere<T>(items: readonly T[], isBreak: (before: T, item: T) => boolean): T[][] {
  const groups: T[][] = [];
  items.forEach((item, index) => {
    if (index === 0 || isBreak(items[index - 1] as T, item)) groups.push([item]);
    else groups.at(-1)?.push(item);
  });
  return groups;
}

/** Many times faster than `flat`, which shows on a page of a thousand cells. */
export function joinLists<T>(lists: readonly (readonly T[])[]): T[] {
  const all: T[] = [];
  for (const list of lists) for (const item of list) all.push(item);
  return all;
}
