import { reject } from '../rejection.js';
import type { Json } from '../types.js';

/** What each stored id stands for: a response's whole conversation, or one item. Any key can read any of it. */
const stored = new Map<unknown, Json[]>();

export function store(id: string, input: Json[], output: Json[]): void {
  stored.set(id, [...input, ...output]);
  for (const item of output) stored.set(item.id, [item]);
}

export const isStored = (id: unknown) => stored.has(id);

/** The input with all that it refers to put in. */
export function wholeInput({ input, previous_response_id: previous }: Json): Json[] {
  const find = (id: unknown) => stored.get(id) ?? reject(`Item with id '${id}' not found.`, { status: 404 });
  const items: Json[] = Array.isArray(input) ? input : [{ role: 'user', content: input }];
  return [
    ...(previous ? find(previous) : []),
    ...items.flatMap((item) => (item.type === 'item_reference' ? find(item.id) : item)),
  ];
}
