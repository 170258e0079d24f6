/** These hold for a request's body, and for any JSON that the caller has put inside its strings. */
export const MAX_DEPTH = 128;
/** Parsing cannot pause, and its time goes by the number of values far more than by their size. */
export const MAX_VALUES = 1_000_000;
export const MAX_MEMBERS = 50_000;

/** The memory that one parsed value comes to, with the copies that decoding and encoding make of it. */
export const BYTES_PER_VALUE = 160;
