import type { Readable } from 'node:stream';
import type { BucketLocator } from './locator.js';

export interface ObjectFacts {
  size: number;
  contentType?: string;
  /** The ETag or generation, which pins later reads to the same content. */
  version?: string;
}

export interface ObjectRead {
  version?: string;
  /** The value of a Range header. */
  range?: string;
  signal: AbortSignal;
}

/** One cloud's storage. Both calls throw a `BucketRefusal` when it answers with an error. */
export interface BucketClient {
  head(object: BucketLocator, signal: AbortSignal): Promise<ObjectFacts>;
  get(object: BucketLocator, read: ObjectRead): Promise<Readable>;
  close(): Promise<void>;
}

export class BucketRefusal extends Error {
  constructor(readonly status: number) {
    super(`The bucket answered ${status}.`);
  }
}
