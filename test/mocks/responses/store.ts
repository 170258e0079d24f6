import { reject, rejectIf } from '../rejection.js';
import { plainAnswer } from '../respond.js';
import type { Json, Route } from '../types.js';

/** What each stored id stands for: a response's whole conversation, or one item. Any key can read any of it. */
const stored = new Map<unknown, Json[]>();

export function store(id: string, input: Json[], output: Json[]): void {
  stored.set(id, [...input, ...output]);
  for (const item of output) stored.set(item.id, [item]);
}

export const isStored = (id: unknown) => stored.has(id);

/** The input with all that it refers to put in. */
export function wholeInput({ input, previous_response_id: previous, conversation }: Json): Json[] {
  const find = (id: unknown) => stored.get(id) ?? reject(`Item with id '${id}' not found.`, { status: 404 });
  const items: Json[] = Array.isArray(input) ? input : [{ role: 'user', content: input }];
  rejectIf(previous && !stored.has(previous), `Previous response with id '${previous}' not found.`, {
    code: 'previous_response_not_found',
    param: 'previous_response_id',
  });
  return [
    ...(previous ? find(previous) : []),
    ...(conversation ? find(conversation) : []),
    ...items.flatMap((item) => (item.type === 'item_reference' ? find(item.id) : item)),
  ];
}

export function deleteResponseRoute(path: RegExp): Route {
  return {
    method: 'DELETE',
    path,
    async accept(_, { id }) {
      rejectIf(!stored.delete(id), `Response with id '${id}' not found.`, { status: 404, code: 'not_found' });
      return plainAnswer({ id, object: 'response.deleted', deleted: true });
    },
  };
}
