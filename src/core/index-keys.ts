/** V8 keeps larger indices in a dictionary. */
const MAX_DENSE_INDEX = 8192;
/** A slot, and the half as much again that an array grows by. */
const BYTES_PER_INDEX = 12;

/**
 * The memory that copying parsed JSON takes because of keys such as "1000". V8 gives the copy of such an object an
 * array with a slot for every lower index, so a few bytes of a schema can become many kilobytes.
 */
export function indexKeyBytes(value: unknown): number {
  if (typeof value !== 'object' || value === null) return 0;
  let bytes = 0;
  for (const member of Object.values(value)) bytes += indexKeyBytes(member);
  if (Array.isArray(value)) return bytes;
  // Indices come first, in rising order.
  let highest = 0;
  for (const key of Object.keys(value)) {
    if (!(Number(key) < MAX_DENSE_INDEX)) break;
    highest = Math.max(highest, Number(key));
  }
  return bytes + Math.ceil(highest * BYTES_PER_INDEX);
}
