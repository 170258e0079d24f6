import { createHash, randomUUID } from 'node:crypto';
import { mapConcurrently } from '../core/concurrency.js';
import { GatewayError } from '../core/errors.js';
import { type FileDetails, type FileRecord, type ListQuery, PURPOSES } from '../core/file-record.js';
import { type MemoryLease, UNCOUNTED } from '../core/memory-lease.js';
import type { Payload } from '../core/payload.js';
import { formatBytes } from '../core/units.js';
import type { ObjectStore } from '../storage/objects/object-store.js';
import { StoredPayload } from '../storage/objects/stored-payload.js';
import type { Quarantine } from '../storage/quarantine.js';
import { type Spooled, spool } from '../storage/temporary/spool.js';
import { type Blobs, blobKey } from './blobs.js';
import type { CleanupSchedule } from './cleanup-schedule.js';
import { FilePayload } from './file-payload.js';
import { INCOMING, Index, isFileId, newFileId, recordKey } from './layout.js';
import type { Quota } from './quota.js';
import type { FileHandle } from './stored-shapes.js';
import { isFileRecord } from './stored-shapes.js';

/** Its record, and its entry in the reply. */
const BYTES_PER_LISTED_FILE = 1536;
const NOTHING = Buffer.alloc(0);
const PARALLEL_READS = 32;
const ORDERS = ['asc', 'desc'] as const;

/** Bytes that have arrived and belong to no file yet. */
export interface Received {
  bytes: number;
  /** The bytes, until they are kept or discarded. */
  payload: Payload;
  keep(details: FileDetails): Promise<FileRecord>;
  /** Does nothing once they are kept. */
  discard(): Promise<void>;
}

export interface FileStoreParts {
  store: ObjectStore;
  blobs: Blobs;
  quota: Quota;
  cleanups: CleanupSchedule;
  quarantine: Quarantine;
  settings: { maxFileBytes: number; abandonAfterSeconds: number };
  /** The type of some bytes. It never fails, since any file may be stored. */
  sniff(payload: Payload, labels: FileDetails): Promise<string>;
  /** Removes what was made from some bytes, once the tenant's last file with them has gone. */
  forget(tenant: string, sha256: string): Promise<void>;
}

/** Tenants' files. A file exists exactly while its record does: that is written last and deleted first. */
export class FileStore {
  readonly maxBytes: number;

  constructor(private readonly parts: FileStoreParts) {
    this.maxBytes = parts.settings.maxFileBytes;
  }

  checkSize(bytes: number): void {
    if (bytes > this.maxBytes) throw this.tooLarge();
  }

  /** For a file that is needed only for one request, under the same limit on size as any other. */
  spool(tenant: string, chunks: AsyncIterable<Buffer>): Promise<Spooled> {
    return spool(this.bounded(chunks), tenant);
  }

  private async *bounded(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    let bytes = 0;
    for await (const chunk of chunks) {
      bytes += chunk.length;
      this.checkSize(bytes);
      yield chunk;
    }
  }

  /** With `uploadId`, the bytes are the parts of that upload, which has reserved room for them. */
  async receive(tenant: string, chunks: AsyncIterable<Buffer>, uploadId?: string): Promise<Received> {
    const { store, quota } = this.parts;
    const key = INCOMING + randomUUID();
    const hash = createHash('sha256');
    let bytes = 0;
    async function* measured(source: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
      for await (const chunk of source) {
        bytes += chunk.length;
        hash.update(chunk);
        yield chunk;
      }
    }
    await store.put(key, measured(this.bounded(uploadId ? chunks : quota.whileArriving(tenant, chunks))));

    const payload = new StoredPayload(store, key, bytes, hash.digest('hex'));
    // What cannot be deleted now is swept later.
    const discard = (): Promise<void> => store.delete(key).catch(() => undefined);
    const keep: Received['keep'] = (details) => this.keep(tenant, payload, details, uploadId).finally(discard);
    return { bytes, payload, discard, keep };
  }

  async get(tenant: string, id: string): Promise<FileRecord> {
    const record = isFileId(id) ? await this.read(tenant, id) : undefined;
    if (!record) throw notFound();
    return record;
  }

  /** Those of `ids` that the tenant has, newest first. */
  async find(tenant: string, ids: readonly string[]): Promise<FileRecord[]> {
    return this.readAll(tenant, ids.filter(isFileId).sort().reverse());
  }

  content(tenant: string, { sha256, blob, bytes }: FileRecord): Payload {
    return new FilePayload(this.parts.store, blobKey(tenant, sha256, blob), bytes, sha256);
  }

  async list(
    tenant: string,
    query: ListQuery,
    memory: MemoryLease = UNCOUNTED,
  ): Promise<{ records: FileRecord[]; hasMore: boolean }> {
    if (query.after !== undefined && !isFileId(query.after)) throw notFound();
    const records: FileRecord[] = [];
    // The index can name files that have expired, or that are half made or half deleted.
    for (let after = query.after; records.length <= query.limit; ) {
      const limit = Math.max(query.limit + 1 - records.length, 16);
      const ids = await this.listIds(tenant, { ...query, after, limit });
      memory.take(ids.length * BYTES_PER_LISTED_FILE);
      records.push(...(await this.readAll(tenant, ids)));
      if (ids.length < limit) break;
      after = ids.at(-1);
    }
    return { records: records.slice(0, query.limit), hasMore: records.length > query.limit };
  }

  async delete(tenant: string, id: string): Promise<void> {
    const { cleanups, store } = this.parts;
    const record = await this.get(tenant, id);
    const cleanup = { type: 'delete', tenant, file: handleOf(record) } as const;
    // A full disk must not prevent the one thing that frees it.
    const reminder = await cleanups.schedule(Date.now(), cleanup).catch(() => undefined);
    await store.delete(recordKey(tenant, id));
    try {
      await this.purge(tenant, cleanup.file);
      if (record.expiresAt) await cleanups.cancel(cleanups.keyOf(record.expiresAt, cleanup));
      if (reminder) await cleanups.cancel(reminder);
    } catch (error) {
      // The file is gone, and the sweeper will do the rest.
      if (!reminder) throw error;
    }
  }

  /** Removes a file and whatever only it needed, from any state. */
  async purge(tenant: string, file: FileHandle): Promise<void> {
    const { store, blobs, forget } = this.parts;
    await store.delete(recordKey(tenant, file.id));
    await Promise.all(ORDERS.map((order) => store.delete(new Index(tenant, file.purpose, order).keyOf(file.id))));
    if (await blobs.release(tenant, file)) await forget(tenant, file.sha256);
  }

  /** Clears up after an upload that may not have finished. */
  async abandon(tenant: string, file: FileHandle): Promise<void> {
    if (!(await this.parts.store.stat(recordKey(tenant, file.id)))) await this.purge(tenant, file);
  }

  /** Removes what was made from some bytes, unless a file still has them. */
  async forgetIfDeleted(tenant: string, sha256: string): Promise<void> {
    const { blobs, forget } = this.parts;
    if (!(await blobs.isReferenced(tenant, sha256))) await forget(tenant, sha256);
  }

  private async keep(
    tenant: string,
    payload: StoredPayload,
    details: FileDetails,
    uploadId?: string,
  ): Promise<FileRecord> {
    const { store, blobs, cleanups, settings, sniff, forget } = this.parts;
    const { filename, purpose, declaredType, expiresInSeconds } = details;
    const mime = await sniff(payload, details);
    const createdAt = Date.now();
    const expiresAt = expiresInSeconds === undefined ? undefined : createdAt + expiresInSeconds * 1000;
    const file = handleOf({ id: newFileId(createdAt), purpose, sha256: await payload.sha256() });

    const reminder = await cleanups.schedule(createdAt + settings.abandonAfterSeconds * 1000, {
      type: 'abandon',
      tenant,
      file,
    });
    try {
      const { name: blob, wasMended } = await blobs.acquire(tenant, file, payload, uploadId);
      // What was made from the damaged bytes goes by the same hash.
      if (wasMended) await forget(tenant, file.sha256);
      for (const order of ORDERS) await store.put(new Index(tenant, purpose, order).keyOf(file.id), NOTHING);
      if (expiresAt) await cleanups.schedule(expiresAt, { type: 'delete', tenant, file });
      const record: FileRecord = {
        ...file,
        filename,
        bytes: payload.size,
        mime,
        declaredType,
        createdAt,
        expiresAt,
        blob,
      };
      await store.put(recordKey(tenant, file.id), Buffer.from(JSON.stringify(record)));
      await cleanups.cancel(reminder).catch(() => undefined);
      return record;
    } catch (error) {
      await this.purge(tenant, file)
        .then(() => cleanups.cancel(reminder))
        .catch(() => undefined);
      throw error;
    }
  }

  private async read(tenant: string, id: string): Promise<FileRecord | undefined> {
    const record = await this.parts.quarantine.readJson(recordKey(tenant, id), isFileRecord);
    return record && (record.expiresAt ?? Number.POSITIVE_INFINITY) > Date.now() ? record : undefined;
  }

  private async readAll(tenant: string, ids: string[]): Promise<FileRecord[]> {
    const found = await mapConcurrently(ids, PARALLEL_READS, (id) => this.read(tenant, id));
    return found.filter((record) => record !== undefined);
  }

  private async listIds(tenant: string, { purpose, order, after, limit }: ListQuery): Promise<string[]> {
    const ids: string[] = [];
    const readIndex = async (index: Index): Promise<void> => {
      for await (const { key } of this.parts.store.list(index.prefix, { after: after && index.keyOf(after), limit })) {
        ids.push(index.idOf(key));
      }
    };
    await Promise.all((purpose ? [purpose] : PURPOSES).map((each) => readIndex(new Index(tenant, each, order))));
    ids.sort();
    return (order === 'asc' ? ids : ids.reverse()).slice(0, limit);
  }

  private tooLarge(): GatewayError {
    return new GatewayError(
      'request_too_large',
      `A file may be ${formatBytes(this.maxBytes)} at most. Send a smaller one.`,
    );
  }
}

const handleOf = ({ id, purpose, sha256 }: FileHandle): FileHandle => ({ id, purpose, sha256 });

/** The same for another tenant's file and a provider's own id, so that nothing can be learnt from it. */
function notFound(): GatewayError {
  const message =
    "There is no file with this id. It may have expired or been deleted; only ids from this gateway's Files API work.";
  return new GatewayError('file_not_found', message);
}
