import { createHash } from 'node:crypto';
import { isObject } from './json.js';
import type { Json } from './types.js';

export function sse(data: unknown, event?: string): string {
  return `${event ? `event: ${event}\n` : ''}data: ${typeof data === 'string' ? data : JSON.stringify(data)}\n\n`;
}

/** An event named after its `type`. */
export function typedSse(data: Json & { type: string }): string {
  return sse(data, data.type);
}

/** Text in up to four deltas. */
export function pieces(text = ''): string[] {
  const letters = [...text];
  const size = Math.ceil(letters.length / 4);
  return [0, 1, 2, 3].map((at) => letters.slice(at * size, (at + 1) * size).join('')).filter(Boolean);
}

/** Providers stream nothing for a call without arguments. */
export function argumentPieces(args: unknown): string[] {
  const json = JSON.stringify(args);
  return json === '{}' ? [] : pieces(json);
}

let issued = 0;

export function newId(prefix: string, length = 24): string {
  return prefix + digest(issued++).slice(0, length);
}

/** A hash that ignores key order. */
export function digest(value: unknown): string {
  const sorted = (_: string, inner: unknown) =>
    isObject(inner) ? Object.fromEntries(Object.entries(inner).sort(([a], [b]) => (a < b ? -1 : 1))) : inner;
  return createHash('sha256')
    .update(JSON.stringify([value], sorted))
    .digest('hex');
}
