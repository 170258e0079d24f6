import type { Change } from '../../../markup/runs.js';
import { childOf, type XmlElement } from '../../../markup/xml-tree.js';

const CHANGES = new Map<string, Change['kind']>([
  ['del', 'deleted'],
  ['cellDel', 'deleted'],
  ['moveFrom', 'moved away'],
  ['ins', 'inserted'],
  ['cellIns', 'inserted'],
  ['moveTo', 'moved here'],
]);

export const isTrue = (value: string | undefined): boolean => ['1', 'true', 'on'].includes(value ?? '');

/** A switch is on when its element is there without a value. */
export function switchOf(parent: XmlElement | undefined, name: string): boolean | undefined {
  const element = childOf(parent, name);
  return element && isTrue(element.attributes.val ?? 'on');
}

export function integerOf(value: string | undefined): number | undefined {
  const number = Number.parseInt(value ?? '', 10);
  return Number.isSafeInteger(number) ? number : undefined;
}

/** The tracked change that an element stands for. */
export function changeOf(element: XmlElement | undefined): Change | undefined {
  const kind = CHANGES.get(element?.name ?? '');
  return kind && { kind, author: element?.attributes.author };
}

/** The tracked change in the properties of a run, a paragraph's mark, a row or a cell. A deletion is the later one. */
export function changeIn(properties: XmlElement | undefined): Change | undefined {
  for (const name of CHANGES.keys()) {
    const change = changeOf(childOf(properties, name));
    if (change) return change;
  }
  return undefined;
}
