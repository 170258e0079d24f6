import type { Readable } from 'node:stream';
import { ConfigError } from '../../core/errors.js';
import { ensureFormat, readFormat } from './format.js';
import {
  type ByteRange,
  type ListedObject,
  type ListOptions,
  type ObjectBody,
  type ObjectStat,
  type ObjectStore,
  type PutOptions,
  type ScanOptions,
  storageFault,
} from './object-store.js';

/** A store that is not touched until its format is known to be ours, so that a replica can start while it is down. */
export class CheckedStore implements ObjectStore {
  private verifying?: Promise<void>;

  constructor(private readonly store: ObjectStore) {}

  /** Throws a `ConfigError` for a format that this release cannot use. After any failure, the next call looks again. */
  verify(): Promise<void> {
    this.verifying ??= ensureFormat(this.store).catch((error: unknown) => {
      this.verifying = undefined;
      throw error;
    });
    return this.verifying;
  }

  async put(key: string, body: ObjectBody, options?: PutOptions): Promise<void> {
    return (await this.verified()).put(key, body, options);
  }

  async get(key: string): Promise<Buffer | undefined> {
    return (await this.verified()).get(key);
  }

  async stream(key: string, range?: ByteRange): Promise<Readable | undefined> {
    return (await this.verified()).stream(key, range);
  }

  async stat(key: string): Promise<ObjectStat | undefined> {
    return (await this.verified()).stat(key);
  }

  async move(from: string, to: string): Promise<boolean> {
    return (await this.verified()).move(from, to);
  }

  async delete(key: string): Promise<void> {
    return (await this.verified()).delete(key);
  }

  async *list(prefix: string, options?: ListOptions): AsyncGenerator<ListedObject> {
    yield* (await this.verified()).list(prefix, options);
  }

  async *scan(folder: string, options?: ScanOptions): AsyncGenerator<ListedObject> {
    yield* (await this.verified()).scan(folder, options);
  }

  async clearAbandoned(olderThanMs: number): Promise<number> {
    return (await this.verified()).clearAbandoned(olderThanMs);
  }

  async check(): Promise<void> {
    await Promise.all([this.store.check(), readFormat(this.store).catch(asFault)]);
  }

  close(): Promise<void> {
    return this.store.close();
  }

  private verified(): Promise<ObjectStore> {
    return this.verify().then(() => this.store, asFault);
  }
}

function asFault(error: unknown): never {
  if (!(error instanceof ConfigError)) throw error;
  throw storageFault('is in a format that this release cannot use. Have its operator run `modalgate check`.', error);
}
