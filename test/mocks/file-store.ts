import { createHash } from 'node:crypto';
import { MB } from './media.js';
import type { Received, SeenMedia } from './types.js';

const MAX_KEPT_BYTES = 64 * MB;

export interface MockFile {
  sha256: string;
  size: number;
  mime: string;
  filename: string;
  /** In seconds, as the upload asked. */
  expiresIn?: number;
  /** Set it in the past to make the file expire. */
  expiresAt?: number;
  bytes?: Buffer;
  owner: string;
  /** How many more polls will find it processing. */
  pollsLeft?: number;
  failed?: boolean;
}

export interface FileFaults {
  processingPolls?: number;
  failProcessing?: boolean;
  uploadDelayMs?: number;
  /** Every file call fails with it. */
  status?: number;
}

/** Hashes content as it arrives, and keeps it only while it is small. */
export class Content {
  size = 0;
  #kept: Buffer[] = [];
  readonly #hash = createHash('sha256');

  add(chunk: Buffer): void {
    this.#hash.update(chunk);
    this.size += chunk.length;
    if (this.size < MAX_KEPT_BYTES) this.#kept.push(chunk);
    else this.#kept = [];
  }

  async addAll(chunks: AsyncIterable<Buffer>): Promise<this> {
    for await (const chunk of chunks) this.add(chunk);
    return this;
  }

  finish(): Pick<MockFile, 'sha256' | 'size' | 'bytes'> {
    const bytes = this.size < MAX_KEPT_BYTES ? Buffer.concat(this.#kept) : undefined;
    return { sha256: this.#hash.digest('hex'), size: this.size, bytes };
  }
}

export class FileStore {
  readonly files = new Map<string, MockFile>();
  /** The buckets that have been staged to. An object in any other is a caller's own, and is taken on trust. */
  readonly buckets = new Set<string>();
  /** Uploads in parts that have begun and not ended. */
  readonly sessions = new Map<string, unknown>();
  uploads = 0;
  faults: FileFaults = {};

  add(id: string, file: MockFile): MockFile {
    if (file.expiresIn) file.expiresAt = Date.now() + file.expiresIn * 1000;
    this.files.set(id, file);
    this.uploads++;
    return file;
  }

  /** A file that `owner` uploaded and that has not expired. */
  find(id: string, owner: string): MockFile | undefined {
    const file = this.files.get(id);
    return file?.owner === owner && (file.expiresAt ?? Infinity) > Date.now() ? file : undefined;
  }

  isStaged(uri = ''): boolean {
    return this.buckets.has(uri.split('/', 3).join('/'));
  }
}

export interface FileCall {
  /** Its body is not read: that is `body`. */
  request: Received;
  body: AsyncIterable<Buffer>;
  params: Record<string, string | undefined>;
  query: URLSearchParams;
  owner: string;
  store: FileStore;
}

export interface FileAnswer {
  status?: number;
  headers?: Record<string, string>;
  body?: object | string;
}

export interface FilesApi {
  ownerOf(request: Received): string;
  routes: { method: string; path: RegExp; answer(call: FileCall): Promise<FileAnswer> }[];
  /** The file that a chat request refers to, if it is a reference to one. Throws a `Rejection`. */
  resolve(media: SeenMedia, store: FileStore, owner: string): MockFile | undefined;
  /** Where the store is another service than the models. */
  authenticate?(request: Received, keys: ReadonlySet<string>): void;
  errorBody?(status: number, message: string, code?: string): string;
}
