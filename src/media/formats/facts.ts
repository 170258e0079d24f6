/**
 * What the bytes of a file say about it. Each format adds fields of its own. Plain data, since it passes between
 * processes, goes into the keys of cached results, and is shown to the caller as `detected`.
 */
export interface Facts {
  /** The format's word for what it is, such as `image` or `pdf`. */
  kind: string;
  /** One of the format's types, decided by the bytes. */
  mime: string;
  bytes: number;
  width?: number;
  height?: number;
  pages?: number;
  seconds?: number;
}
