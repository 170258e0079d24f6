import type { IncomingMessage } from 'node:http';
import { Readable } from 'node:stream';
import type { S3 } from '@aws-sdk/client-s3';
import type { GatewayError } from '../../core/errors.js';
import {
  type ByteRange,
  checkKey,
  checkPrefix,
  isKey,
  type ListedObject,
  type ListOptions,
  type ObjectBody,
  type ObjectStat,
  type ObjectStore,
  type ScanOptions,
  storageFault,
  writeFrom,
} from './object-store.js';
import { type S3Settings, s3Connection } from './s3-connection.js';
import { copyInParts, MAX_COPY_BYTES, type S3Object, upload } from './s3-multipart.js';
import { partBytesFor } from './write-buffers.js';

export interface S3StoreSettings extends S3Settings {
  bucket: string;
  /** A folder in the bucket. */
  prefix?: string;
}

const CONNECT_TIMEOUT_MS = 2000;
/** Under six seconds, or the SDK starts its timer late, after a download has switched it off. */
const IDLE_TIMEOUT_MS = 5000;
/** A store is silent for longer while it joins parts or copies an object. */
const WRITE_IDLE_TIMEOUT_MS = 30_000;
const PAGE_SIZE = 1000;

/** Uses only what every S3-compatible store has: no checksum trailers and no conditional writes. */
export class S3Store implements ObjectStore {
  private readonly bucket: string;
  private readonly prefix: string;
  /** By idle timeout, which the SDK cannot set for one call. */
  private readonly clients = new Map<number, Promise<S3>>();

  constructor(
    private readonly settings: S3StoreSettings,
    private readonly maxObjectBytes = 0,
  ) {
    this.bucket = settings.bucket;
    const folder = settings.prefix?.replace(/^\/+|\/+$/g, '');
    this.prefix = folder ? `${folder}/` : '';
  }

  async put(key: string, body: ObjectBody): Promise<void> {
    const object = this.objectAt(key);
    const client = await this.client(WRITE_IDLE_TIMEOUT_MS);
    const write = (source: ObjectBody): Promise<void> =>
      upload(client, object, Buffer.isBuffer(source) ? [source] : source, partBytesFor(this.maxObjectBytes));
    await writeFrom(body, write, asFault);
  }

  async get(key: string): Promise<Buffer | undefined> {
    const reply = await (await this.client()).getObject(this.objectAt(key)).catch(absentOrFault);
    if (!reply) return undefined;
    const chunks = streamOf(reply.Body as IncomingMessage);
    if (reply.ContentLength === undefined) return Buffer.concat(await chunks.toArray());
    // Joining the chunks afterwards would hold the object twice.
    const whole = Buffer.allocUnsafe(reply.ContentLength);
    let filled = 0;
    for await (const chunk of chunks) filled += (chunk as Buffer).copy(whole, filled);
    return whole.subarray(0, filled);
  }

  async stream(key: string, range?: ByteRange): Promise<Readable | undefined> {
    if (range?.length === 0) return (await this.stat(key)) && Readable.from([]);
    const request = {
      ...this.objectAt(key),
      Range: range && `bytes=${range.offset}-${range.offset + range.length - 1}`,
    };
    try {
      return streamOf((await (await this.client()).getObject(request)).Body as IncomingMessage);
    } catch (error) {
      return statusOf(error) === 416 ? Readable.from([]) : absentOrFault(error);
    }
  }

  async stat(key: string): Promise<ObjectStat | undefined> {
    const head = await (await this.client()).headObject(this.objectAt(key)).catch(absentOrFault);
    return head && { size: Number(head.ContentLength), modifiedAt: head.LastModified as Date };
  }

  async move(from: string, to: string): Promise<boolean> {
    if (from === to) return (await this.stat(from)) !== undefined;
    const CopySource = `${this.bucket}/${this.objectAt(from).Key}`.split('/').map(encodeURIComponent).join('/');
    const client = await this.client(WRITE_IDLE_TIMEOUT_MS);
    const size = this.maxObjectBytes > MAX_COPY_BYTES ? ((await this.stat(from))?.size ?? 0) : 0;
    const object = this.objectAt(to);
    const copying =
      size > MAX_COPY_BYTES
        ? copyInParts(client, object, CopySource, size)
        : client.copyObject({ ...object, CopySource });
    if (!(await copying.then(() => true, absentOrFault))) return false;
    await this.delete(from);
    return true;
  }

  async delete(key: string): Promise<void> {
    await (await this.client()).deleteObject(this.objectAt(key)).catch(absentOrFault);
  }

  async *list(
    prefix: string,
    { after, limit = Number.POSITIVE_INFINITY }: ListOptions = {},
  ): AsyncGenerator<ListedObject> {
    const scope = { Bucket: this.bucket, Prefix: this.prefix + checkPrefix(prefix) };
    const client = await this.client();
    let from: { StartAfter?: string; ContinuationToken?: string } = after ? { StartAfter: this.prefix + after } : {};
    for (let left = limit; left > 0; ) {
      const page = await client.listObjectsV2({ ...scope, ...from, MaxKeys: Math.min(left, PAGE_SIZE) }).catch(fault);
      for (const { Key = '', Size = 0, LastModified } of page.Contents ?? []) {
        const key = Key.slice(this.prefix.length);
        // Consoles leave markers for folders.
        if (!isKey(key)) continue;
        left--;
        yield { key, size: Size, modifiedAt: LastModified as Date };
      }
      if (!page.NextContinuationToken) return;
      from = { ContinuationToken: page.NextContinuationToken };
    }
  }

  async *scan(folder: string, { except = [], resumeAfter }: ScanOptions = {}): AsyncGenerator<ListedObject> {
    for (let after = resumeAfter, listed = PAGE_SIZE; listed === PAGE_SIZE; ) {
      listed = 0;
      for await (const object of this.list(folder, { after, limit: PAGE_SIZE })) {
        listed++;
        const nameAt = object.key.lastIndexOf('/') + 1;
        const skipped = except.find((start) => object.key.startsWith(start, nameAt));
        // A tilde sorts after all that a key can hold, so the next page starts past the whole run.
        after = skipped ? `${object.key.slice(0, nameAt)}${skipped}~` : object.key;
        if (!skipped) yield object;
      }
    }
  }

  async clearAbandoned(olderThanMs: number): Promise<number> {
    const client = await this.client();
    const Bucket = this.bucket;
    let removed = 0;
    let from = {};
    for (;;) {
      // Some stores take only a whole key as the prefix here, so ours are picked out afterwards.
      const page = await client.listMultipartUploads({ Bucket, ...from }).catch(fault);
      for (const { Key, UploadId, Initiated } of page.Uploads ?? []) {
        if (!Key?.startsWith(this.prefix) || !Initiated || Date.now() - Initiated.getTime() < olderThanMs) continue;
        if (await client.abortMultipartUpload({ Bucket, Key, UploadId }).catch(absentOrFault)) removed++;
      }
      if (!page.IsTruncated) return removed;
      from = { KeyMarker: page.NextKeyMarker, UploadIdMarker: page.NextUploadIdMarker };
    }
  }

  async check(): Promise<void> {
    await (await this.client()).listObjectsV2({ Bucket: this.bucket, Prefix: this.prefix, MaxKeys: 1 }).catch(fault);
  }

  async close(): Promise<void> {
    for (const client of this.clients.values()) (await client).destroy();
  }

  private objectAt(key: string): S3Object {
    return { Bucket: this.bucket, Key: this.prefix + checkKey(key) };
  }

  private client(idleTimeoutMs = IDLE_TIMEOUT_MS): Promise<S3> {
    const client = this.clients.get(idleTimeoutMs) ?? connect(this.settings, idleTimeoutMs);
    this.clients.set(idleTimeoutMs, client);
    return client;
  }
}

async function connect(settings: S3StoreSettings, socketTimeout: number): Promise<S3> {
  const { S3 } = await import('@aws-sdk/client-s3');
  // Waiting for a free socket would count against the connect timeout.
  const agent = { keepAlive: true, maxSockets: Number.POSITIVE_INFINITY };
  return new S3({
    ...s3Connection(settings),
    maxAttempts: 2,
    requestChecksumCalculation: 'WHEN_REQUIRED',
    requestHandler: {
      connectionTimeout: CONNECT_TIMEOUT_MS,
      socketTimeout,
      httpAgent: agent,
      httpsAgent: agent,
    },
  });
}

function streamOf(body: IncomingMessage): Readable {
  body.socket?.setTimeout(0);
  return Readable.from(readPatiently(body), { objectMode: false }).once('close', () => body.destroy());
}

/** Times the store's silence only while more is wanted: a slow reader is not an outage. */
async function* readPatiently(body: IncomingMessage): AsyncGenerator<Buffer> {
  const watch = (): NodeJS.Timeout =>
    setTimeout(() => body.destroy(Object.assign(new Error('Timed out.'), { code: 'ETIMEDOUT' })), IDLE_TIMEOUT_MS);
  let timer = watch();
  try {
    for await (const chunk of body) {
      clearTimeout(timer);
      yield chunk;
      timer = watch();
    }
  } catch (error) {
    throw asFault(error);
  } finally {
    clearTimeout(timer);
  }
}

function statusOf(error: unknown): number | undefined {
  return (error as { $metadata?: { httpStatusCode?: number } }).$metadata?.httpStatusCode;
}

function absentOrFault(error: unknown): undefined {
  if (statusOf(error) !== 404 || (error as Error).name === 'NoSuchBucket') fault(error);
}

function fault(error: unknown): never {
  throw asFault(error);
}

function asFault(error: unknown): GatewayError {
  const { name, code } = error as NodeJS.ErrnoException;
  const status = statusOf(error);
  const problem = status ? `answered HTTP ${status} (${name})` : `cannot be reached (${code ?? name})`;
  if (status === 507 || name === 'QuotaExceeded') {
    return storageFault(
      'is full. Delete some files, or have its operator make room in the bucket.',
      error,
      'storage_full',
    );
  }
  return storageFault(`bucket ${problem}. Try again, or have its operator check storage.s3.`, error);
}
