/** These hold for a request's body, and for any JSON that the caller has put inside its strings. */
export const MAX_DEPTH = 128;
/** Parsing cannot pause, and its time goes by the number of values far more than by their size. */
export const MAX_VALUES = 1_000_000;
export const MAX_MEMBERS = 50_000;
/** V8 hashes a longer string by its length alone, which makes an object with many such keys quadratic to build. */
export const MAX_KEY_LENGTH = 16_000;

/** The memory that one parsed value comes to, with the copies that decoding and encoding make of it. */
export const BYTES_PER_VALUE = 160;

/** For what a provider or a model writes. A reply can echo the request's schemas, some levels further down. */
export const MAX_REPLY_DEPTH = 512;

/** The limit that some of a caller's JSON is over, as the end of a sentence. */
export function exceededLimit(size: {
  depth: number;
  members: number;
  values: number;
  longestKey: number;
}): string | undefined {
  if (size.longestKey > MAX_KEY_LENGTH) return `has a key of more than ${MAX_KEY_LENGTH} characters`;
  if (size.depth > MAX_DEPTH) return `is nested more than ${MAX_DEPTH} levels deep`;
  if (size.members > MAX_MEMBERS) return `has an array or object with more than ${MAX_MEMBERS} members`;
  return size.values > MAX_VALUES ? `brings the request to more than ${MAX_VALUES} values` : undefined;
}
