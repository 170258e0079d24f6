import { invalidRequest } from '../core/errors.js';

export interface Page<Entry> {
  data: Entry[];
  has_more: boolean;
  first_id: string | null;
  last_id: string | null;
}

export interface Cursor {
  param: string;
  id?: string;
  isBackwards?: boolean;
}

/** The entries next to the one that the cursor names, in the envelope that both vendors use. */
export function pageOf<Entry extends { id: string }>(entries: Entry[], limit: number, cursor: Cursor): Page<Entry> {
  const at = entries.findIndex(({ id }) => id === cursor.id);
  if (cursor.id !== undefined && at < 0) throw invalidRequest(cursor.param, 'names nothing in this list.');
  const rest = cursor.isBackwards ? entries.slice(0, at) : entries.slice(at + 1);
  const data = cursor.isBackwards ? rest.slice(-limit) : rest.slice(0, limit);
  return { data, has_more: rest.length > limit, first_id: data[0]?.id ?? null, last_id: data.at(-1)?.id ?? null };
}
