import type { Readable } from 'node:stream';
import { type GatewayError, type OverloadReason, overloaded } from '../../core/errors.js';

export type ObjectBody = Buffer | AsyncIterable<Buffer>;

export interface ObjectStat {
  size: number;
  modifiedAt: Date;
}

export interface ListedObject extends ObjectStat {
  key: string;
}

/** It may reach past the end of the object. */
export interface ByteRange {
  offset: number;
  length: number;
}

export interface PutOptions {
  /** Whether the object must survive a power cut once `put` has resolved. True by default. */
  durable?: boolean;
}

interface ListingOptions {
  /** Hears of each object whose size and time cannot be read, which is then left out. Without it, the listing fails. */
  onUnreadable?(error: unknown): void;
}

export interface ListOptions extends ListingOptions {
  /** Only keys that sort after this one. */
  after?: string;
  limit?: number;
}

export interface ScanOptions extends ListingOptions {
  /** Leaves out the objects whose last segment starts with one of these, without a call for each. */
  except?: readonly string[];
  /** The last key that an earlier scan gave. A store that cannot go on from there starts again. */
  resumeAfter?: string;
}

/**
 * Bytes by key. A key is `/`-separated segments of `[A-Za-z0-9._-]`, and must not also be the folder of another key.
 * An outage or a full disk is a `GatewayError` with the code `overloaded`.
 */
export interface ObjectStore {
  /** Readers see the old object or the whole new one. If `body` throws, so does this, and nothing is left behind. */
  put(key: string, body: ObjectBody, options?: PutOptions): Promise<void>;
  get(key: string): Promise<Buffer | undefined>;
  /** The caller must read the stream to its end, or destroy it. */
  stream(key: string, range?: ByteRange): Promise<Readable | undefined>;
  stat(key: string): Promise<ObjectStat | undefined>;
  /** Durably replaces `to`. False when there is nothing at `from`. */
  move(from: string, to: string): Promise<boolean>;
  /** A key that holds nothing is no error. */
  delete(key: string): Promise<void>;
  /** The objects whose keys start with `prefix`, in key order. */
  list(prefix: string, options?: ListOptions): AsyncIterable<ListedObject>;
  /** The objects under a folder, such as `cache/`, in any order and in little memory however many they are. */
  scan(folder: string, options?: ScanOptions): AsyncIterable<ListedObject>;
  /** Removes what writers that died have left, and says how many. */
  clearAbandoned(olderThanMs: number): Promise<number>;
  /** Throws unless the store can be used. It creates nothing. */
  check(): Promise<void>;
  close(): Promise<void>;
}

const SEGMENT = /^(?!\.\.?$)[\w.-]{1,255}$/;
const MAX_KEY_LENGTH = 768;

export const isSegment = (name: string): boolean => SEGMENT.test(name);

export const isKey = (key: string): boolean => key.length <= MAX_KEY_LENGTH && key.split('/').every(isSegment);

export function checkKey(key: string): string {
  if (!isKey(key)) throw new TypeError('An object key must be /-separated segments of [A-Za-z0-9._-].');
  return key;
}

/** A prefix is the start of some key. */
export function checkPrefix(prefix: string): string {
  checkKey(`${prefix}x`);
  return prefix;
}

export function storageFault(problem: string, cause?: unknown, reason: OverloadReason = 'storage'): GatewayError {
  return overloaded(reason, `The gateway's storage ${problem}`, { cause, retryAfterMs: 5000 });
}

/** Runs `write`, telling a failure of the source, which is thrown as it is, from one of the store. */
export async function writeFrom(
  body: ObjectBody,
  write: (body: ObjectBody) => Promise<void>,
  asFault: (error: unknown) => unknown,
): Promise<void> {
  let broken: { error: unknown } | undefined;
  async function* watched(source: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    let isReading = true;
    try {
      for await (const chunk of source) {
        isReading = false;
        yield chunk;
        isReading = true;
      }
    } catch (error) {
      // A writer that fails may throw its own error in at the `yield`.
      if (isReading) broken = { error };
      throw error;
    }
  }
  try {
    await write(Buffer.isBuffer(body) ? body : watched(body));
  } catch (error) {
    throw broken ? broken.error : asFault(error);
  }
}
