import { randomUUID } from 'node:crypto';
import type { ListedObject, ObjectStore } from '../storage/objects/object-store.js';
import { storageFault } from '../storage/objects/object-store.js';
import { StoredPayload } from '../storage/objects/stored-payload.js';
import type { Cache } from '../storage/shared-state/cache.js';
import { withLock } from '../storage/shared-state/lock.js';
import { tenantKey } from './layout.js';
import type { Quota } from './quota.js';
import type { FileHandle } from './stored-shapes.js';

const NOTHING = Buffer.alloc(0);
/** A mark this old was left by a process that died. */
const STALE_MARK_MS = 3600_000;

export const blobKey = (tenant: string, sha256: string, name: string): string =>
  tenantKey(tenant, `blobs/${sha256}/${name}`);

export interface Acquired {
  /** The name of the object that holds the bytes. */
  name: string;
  /** Whether the bytes were there already, but damaged. */
  wasMended: boolean;
}

/**
 * Keeps one object for each tenant and hash, for as long as some file refers to it.
 *
 * The lock only prevents duplicates; safety does not rest on it, since Redis may be down. An uploader writes its
 * reference and then looks for a deleter's mark. A deleter writes its mark and then looks for references. So one of
 * them always sees the other, and an uploader that sees a mark stores its own object, which that deleter does not know.
 */
export class Blobs {
  constructor(
    private readonly store: ObjectStore,
    private readonly cache: Cache,
    private readonly quota: Quota,
  ) {}

  /** `incoming` becomes the object if there is none yet, and mends any that is damaged. */
  acquire(tenant: string, { id, sha256 }: FileHandle, incoming: StoredPayload, uploadId?: string): Promise<Acquired> {
    return withLock(this.cache, tenantKey(tenant, sha256), async () => {
      await this.store.put(tenantKey(tenant, `refs/${sha256}/${id}`), NOTHING);
      const isBeingDeleted = (await this.list(tenant, 'deleting', sha256)).some((mark) => !isStale(mark));
      const objects = isBeingDeleted ? [] : await this.list(tenant, 'blobs', sha256);
      let wasMended = false;
      for (const { key, size } of objects) {
        if (size === incoming.size && (await new StoredPayload(this.store, key, size, sha256).isIntact())) continue;
        await this.store.put(key, incoming.chunks());
        if (size !== incoming.size) await this.quota.dropCount(tenant);
        wasMended = true;
      }
      const existing = objects[0]?.key;
      if (existing) return { name: existing.slice(existing.lastIndexOf('/') + 1), wasMended };

      await this.quota.take(tenant, incoming.size, uploadId);
      try {
        if (await this.store.move(incoming.key, blobKey(tenant, sha256, id))) return { name: id, wasMended };
        throw storageFault('lost the upload before it was kept. Upload it again.');
      } catch (error) {
        await this.quota.release(tenant, incoming.size);
        throw error;
      }
    });
  }

  /** Says whether no file refers to the bytes any more. */
  release(tenant: string, { id, sha256 }: FileHandle): Promise<boolean> {
    return withLock(this.cache, tenantKey(tenant, sha256), async () => {
      await this.store.delete(tenantKey(tenant, `refs/${sha256}/${id}`));
      if (await this.isReferenced(tenant, sha256)) return false;

      const objects = await this.list(tenant, 'blobs', sha256);
      const mark = tenantKey(tenant, `deleting/${sha256}/${randomUUID()}`);
      await this.store.put(mark, NOTHING, { durable: false });
      try {
        if (await this.isReferenced(tenant, sha256)) return false;
        for (const { key, size } of objects) {
          await this.store.delete(key);
          await this.quota.release(tenant, size);
        }
        return true;
      } finally {
        await this.store.delete(mark);
      }
    });
  }

  async isReferenced(tenant: string, sha256: string): Promise<boolean> {
    return (await this.list(tenant, 'refs', sha256, 1)).length > 0;
  }

  private async list(tenant: string, folder: string, sha256: string, limit?: number): Promise<ListedObject[]> {
    const found: ListedObject[] = [];
    for await (const object of this.store.list(tenantKey(tenant, `${folder}/${sha256}/`), { limit }))
      found.push(object);
    return found;
  }
}

const isStale = (mark: ListedObject): boolean => Date.now() - mark.modifiedAt.getTime() > STALE_MARK_MS;
