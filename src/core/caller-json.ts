import type { JsonObject } from './json.js';

/**
 * Where a request, message, part or tool came from. A provider that speaks the caller's dialect gets `json` for whatever
 * still equals `decoded`, so no step has to say what it changed.
 */
export interface Source<Item> {
  /** Checked for ids and files, except in the fields that are decoded into items of their own. */
  json: JsonObject;
  decoded: Item;
  /** The caller's message, where several items were decoded from one. They share the object. */
  holder?: JsonObject;
  /** The fields of either that the decoder had to take out or rewrite. */
  repaired?: string[];
}

/** A symbol, so that a copy made by spreading keeps it and nothing that measures or stores JSON sees it. */
const SOURCE = Symbol('source');
type Sourced<Item> = Item & { [SOURCE]?: Source<Item> };

/** `input` follows from `arguments`, and the encoders compare `parts` and `native` themselves. */
const UNCOMPARED = new Set(['input', 'parts', 'native']);

export function withSource<Item extends object>(item: Item, source: Omit<Source<Item>, 'decoded'>): Item {
  const { json, holder, repaired } = source;
  (item as Sourced<Item>)[SOURCE] = { json, decoded: item, holder, repaired };
  return item;
}

export function sourceOf<Item extends object>(item: Item): Source<Item> | undefined {
  return (item as Sourced<Item>)[SOURCE];
}

export function hasSameFields(one: object, other: object): boolean {
  const covers = (a: JsonObject, b: JsonObject): boolean => {
    for (const name in a) if (a[name] !== b[name] && !UNCOMPARED.has(name)) return false;
    return true;
  };
  return (
    one === other || (covers(one as JsonObject, other as JsonObject) && covers(other as JsonObject, one as JsonObject))
  );
}
