import { createHash, randomBytes } from 'node:crypto';
import { mapConcurrently } from '../core/concurrency.js';
import { GatewayError, invalidRequest } from '../core/errors.js';
import type { Completion, FileRecord, Upload, UploadRequest } from '../core/file-record.js';
import type { ObjectStore } from '../storage/objects/object-store.js';
import { StoredPayload } from '../storage/objects/stored-payload.js';
import type { Quarantine } from '../storage/quarantine.js';
import type { Cache } from '../storage/shared-state/cache.js';
import { withLock } from '../storage/shared-state/lock.js';
import { Arrivals } from './arrivals.js';
import type { CleanupSchedule } from './cleanup-schedule.js';
import type { FileStore } from './file-store.js';
import { isUploadId, tenantKey } from './layout.js';
import type { Quota } from './quota.js';
import { isUpload } from './stored-shapes.js';

const LIFETIME_MS = 60 * 60 * 1000;
const MAX_PARTS = 10_000;
/** A part that an SDK sends again after a lost reply is held twice, and only one of the two is ever named. */
const RETRY_ALLOWANCE = 2;
const CONCURRENT_DELETES = 8;

export interface ReceivedPart {
  /** Resolves to the part's id. */
  keep(): Promise<string>;
  /** Does nothing once the part has been kept. */
  discard(): Promise<void>;
}

interface Dependencies {
  store: ObjectStore;
  cache: Cache;
  files: FileStore;
  cleanups: CleanupSchedule;
  quota: Quota;
  quarantine: Quarantine;
}

/** Files that arrive in parts. All their state is in the object store, so any replica can take any step. */
export class Uploads {
  private readonly arrivals = new Arrivals();

  constructor(private readonly uses: Dependencies) {}

  async create(tenant: string, request: UploadRequest): Promise<Upload> {
    const { files, cleanups, quota } = this.uses;
    files.checkSize(request.bytes);
    const id = newId('upload');
    const createdAt = Date.now();
    const expiresAt = createdAt + LIFETIME_MS;
    // Scheduled first, so that a crash leaves nothing that the sweeper does not know of.
    const reminder = await cleanups.schedule(expiresAt, { type: 'upload', tenant, id });
    try {
      await quota.reserve(tenant, { id, bytes: request.bytes, expiresAt });
      return await this.save(tenant, { ...request, id, status: 'pending', createdAt, expiresAt });
    } catch (error) {
      await this.clear(tenant, id)
        .then(() => cleanups.cancel(reminder))
        .catch(() => undefined);
      throw error;
    }
  }

  async receivePart(tenant: string, id: string, chunks: AsyncIterable<Buffer>): Promise<ReceivedPart> {
    const { store } = this.uses;
    const upload = checkPending(await this.load(tenant, id));
    const partId = newId('part');
    const key = partsKey(tenant, id) + partId;
    const room = upload.bytes * RETRY_ALLOWANCE - sum((await this.partSizes(tenant, id)).values());
    await store.put(
      key,
      this.arrivals.bounded(id, bounded(chunks, upload), room, () => overflow(upload)),
    );
    let isKept = false;
    return {
      keep: async () => {
        // Meanwhile other parts may have arrived, or the upload may have ended.
        const sizes = await this.partSizes(tenant, id);
        checkPending(await this.load(tenant, id));
        const bytes = sum(sizes.values());
        if (bytes > upload.bytes * RETRY_ALLOWANCE) throw overflow(upload);
        if (sizes.size > MAX_PARTS) throw invalidRequest('data', `is past the limit of ${MAX_PARTS} parts an upload.`);
        if (bytes > upload.bytes) await this.reserveMore(tenant, upload, bytes);
        isKept = true;
        return partId;
      },
      discard: async () => {
        if (!isKept) await store.delete(key);
      },
    };
  }

  /** A refusal leaves the upload pending, and a repeat gives the same file. */
  complete(tenant: string, id: string, completion: Completion): Promise<Upload> {
    return this.end(tenant, id, 'completed', (upload) => this.assemble(tenant, upload, completion));
  }

  cancel(tenant: string, id: string): Promise<Upload> {
    return this.end(tenant, id, 'cancelled');
  }

  /** Removes every trace of an upload, but not the file that it made. */
  async clear(tenant: string, id: string): Promise<void> {
    const key = stateKey(tenant, id);
    await withLock(this.uses.cache, key, async () => {
      await this.uses.store.delete(key);
      await this.release(tenant, id);
    });
  }

  /** Under the upload's lock, so that no claim is made after the upload has ended. */
  private reserveMore(tenant: string, { id, expiresAt }: Upload, bytes: number): Promise<void> {
    return withLock(this.uses.cache, stateKey(tenant, id), async () => {
      checkPending(await this.load(tenant, id));
      await this.uses.quota.reserve(tenant, { id, bytes, expiresAt });
    });
  }

  private async end(
    tenant: string,
    id: string,
    status: Upload['status'],
    makeFile?: (upload: Upload) => Promise<FileRecord>,
  ): Promise<Upload> {
    return withLock(this.uses.cache, stateKey(tenant, id), async () => {
      let upload = await this.load(tenant, id);
      if (upload.status !== status) {
        checkPending(upload);
        upload = await this.save(tenant, { ...upload, status, file: await makeFile?.(upload) });
      }
      await this.release(tenant, id);
      return upload;
    });
  }

  private async assemble(tenant: string, upload: Upload, { partIds, md5 }: Completion): Promise<FileRecord> {
    const { store, files } = this.uses;
    const sizes = await this.partSizes(tenant, upload.id);
    const parts = partIds.map((partId, index) => {
      const size = sizes.get(partId);
      if (size === undefined) throw invalidRequest(`part_ids[${index}]`, 'is repeated, or not a part of this upload.');
      sizes.delete(partId);
      return new StoredPayload(store, partsKey(tenant, upload.id) + partId, size);
    });
    const total = sum(parts.map((part) => part.size));
    if (total !== upload.bytes) {
      throw invalidRequest('part_ids', `add up to ${total} bytes, but the upload was created for ${upload.bytes}.`);
    }
    const received = await files.receive(tenant, joined(parts, md5), upload.id);
    try {
      return await received.keep(upload.details);
    } finally {
      await received.discard();
    }
  }

  private async load(tenant: string, id: string): Promise<Upload> {
    const upload = await this.uses.quarantine.readJson(stateKey(tenant, id), isUpload);
    if (!upload) throw notFound();
    return upload;
  }

  private async save(tenant: string, upload: Upload): Promise<Upload> {
    await this.uses.store.put(stateKey(tenant, upload.id), Buffer.from(JSON.stringify(upload)));
    return upload;
  }

  private async partSizes(tenant: string, id: string): Promise<Map<string, number>> {
    const prefix = partsKey(tenant, id);
    const sizes = new Map<string, number>();
    for await (const { key, size } of this.uses.store.list(prefix)) sizes.set(key.slice(prefix.length), size);
    return sizes;
  }

  /** Gives back the upload's room, and deletes its parts. */
  private async release(tenant: string, id: string): Promise<void> {
    await this.uses.quota.unreserve(tenant, id);
    const keys = [...(await this.partSizes(tenant, id)).keys()].map((partId) => partsKey(tenant, id) + partId);
    await mapConcurrently(keys, CONCURRENT_DELETES, (key) => this.uses.store.delete(key));
  }
}

const newId = (kind: string): string => `${kind}_${randomBytes(16).toString('hex')}`;
const sum = (sizes: Iterable<number>): number => [...sizes].reduce((total, size) => total + size, 0);
const stateKey = (tenant: string, id: string): string => `${folder(tenant, id)}/upload.json`;
const partsKey = (tenant: string, id: string): string => `${folder(tenant, id)}/parts/`;

function folder(tenant: string, id: string): string {
  if (!isUploadId(id)) throw notFound();
  return tenantKey(tenant, `uploads/${id}`);
}

function checkPending(upload: Upload): Upload {
  if (upload.status === 'pending' && Date.now() < upload.expiresAt) return upload;
  const fate = upload.status === 'pending' ? 'expired an hour after it was created' : `is already ${upload.status}`;
  throw new GatewayError('invalid_request', `The upload ${fate}. Create a new one.`);
}

async function* bounded(chunks: AsyncIterable<Buffer>, upload: Upload): AsyncGenerator<Buffer> {
  let room = upload.bytes;
  for await (const chunk of chunks) {
    room -= chunk.length;
    if (room < 0) throw overflow(upload);
    yield chunk;
  }
}

async function* joined(parts: StoredPayload[], md5?: string): AsyncGenerator<Buffer> {
  const hash = md5 ? createHash('md5') : undefined;
  for (const part of parts) {
    for await (const chunk of part.chunks()) {
      hash?.update(chunk);
      yield chunk;
    }
  }
  const actual = hash?.digest('hex');
  if (actual !== md5) throw invalidRequest('md5', `does not match the parts, which in this order give ${actual}.`);
}

function overflow({ bytes }: Upload): GatewayError {
  const message = `The parts come to more than the ${bytes} bytes that the upload was created for.`;
  return new GatewayError('request_too_large', message, { param: 'data' });
}

function notFound(): GatewayError {
  return new GatewayError('file_not_found', 'There is no upload with that id. An upload lasts an hour.');
}
