import { setTimeout as sleep } from 'node:timers/promises';
import type { Config } from '../config/schema.js';
import { ConfigError } from '../core/errors.js';
import { Blobs } from '../files/blobs.js';
import { CleanupSchedule } from '../files/cleanup-schedule.js';
import { Copies, type CopiesParts } from '../files/copies.js';
import { FileStore } from '../files/file-store.js';
import { Quota } from '../files/quota.js';
import { Sweeper } from '../files/sweeper.js';
import { Uploads } from '../files/uploads.js';
import { sniffType } from '../media/inspect/sniff.js';
import { type BlobCache, MemoryBlobCache } from '../storage/expiring/blob-cache.js';
import { CacheSpace } from '../storage/expiring/cache-space.js';
import { ExpiryIndex } from '../storage/expiring/expiry-index.js';
import { RecordSpace } from '../storage/expiring/record-space.js';
import { StoredRecords } from '../storage/expiring/record-store.js';
import { StoredBlobCache } from '../storage/expiring/stored-blob-cache.js';
import { CheckedStore } from '../storage/objects/checked-store.js';
import type { ObjectStore } from '../storage/objects/object-store.js';
import { openStore } from '../storage/objects/open-store.js';
import { writeBufferBytes } from '../storage/objects/write-buffers.js';
import { Quarantine } from '../storage/quarantine.js';
import type { Cache } from '../storage/shared-state/cache.js';
import { openCache } from '../storage/shared-state/open-cache.js';

/** How long a replica that is starting waits to hear from a bucket. */
const START_PATIENCE_MS = 3000;

/** All that the gateway keeps between requests. */
export interface StorageServices {
  store: ObjectStore;
  cache: Cache;
  memory: BlobCache;
  conversions: BlobCache;
  records: StoredRecords;
  files: FileStore;
  uploads: Uploads;
  copies: Copies;
  sweeper: Sweeper;
  /** Refuses a store of a newer format. A bucket that is down is checked before its first use instead. */
  start(): Promise<void>;
  close(): Promise<void>;
}

export interface StorageHooks extends Pick<CopiesParts, 'remoteOf'> {
  /** Hears of trouble that no request is told of. */
  onError(error: unknown): void;
  onRedisChange(isUp: boolean, error?: unknown): void;
}

export function createStorageServices(
  config: Config,
  { remoteOf, onError, onRedisChange }: StorageHooks,
): StorageServices {
  const settings = config.storage;
  const store = new CheckedStore(openStore(settings));
  const cache = openCache(config.redis, { onChange: onRedisChange, onRefusal: onError });
  const memory = new MemoryBlobCache(config.media.cache.memoryBytes);
  const quarantine = new Quarantine(store, onError);
  const expiries = new ExpiryIndex(store, quarantine);
  const quota = new Quota(store, cache, settings);
  const spaceParts = { store, cache, expiries, onError, quotaOf: (folder: string) => quota.limitOfFolder(folder) };
  const records = new StoredRecords({ store, memory, expiries, quarantine, space: new RecordSpace(spaceParts) });
  const space = new CacheSpace({ ...spaceParts, maxBytes: config.media.cache.storedBytes });
  const conversions = new StoredBlobCache({
    memory,
    store,
    expiries,
    space,
    onError,
    writeBufferBytes: (size) => writeBufferBytes(settings, size),
  });
  const cleanups = new CleanupSchedule(store, quarantine);
  const blobs = new Blobs(store, cache, quota);
  const copies = new Copies({ store, cache, cleanups, blobs, quarantine, remoteOf });
  const forget = async (tenant: string, sha256: string): Promise<void> => {
    await Promise.all([conversions.forget(tenant, `${sha256}/`), copies.forget(tenant, sha256)]);
  };
  const files = new FileStore({ store, blobs, quota, cleanups, quarantine, settings, sniff: sniffType, forget });
  const uploads = new Uploads({ store, cache, files, cleanups, quota, quarantine });
  const sweeper = new Sweeper({ store, cache, cleanups, files, uploads, copies, expiries, space, settings, onError });

  const start = async (): Promise<void> => {
    if (settings.s3) {
      await Promise.race([store.verify(), sleep(START_PATIENCE_MS, undefined, { ref: false })]).catch((error) => {
        if (error instanceof ConfigError) throw error;
        onError(error);
      });
    } else await store.verify();
    sweeper.start();
  };
  const close = async (): Promise<void> => {
    sweeper.stop();
    copies.close();
    await Promise.all([cache.close(), store.close()]);
  };
  return { store, cache, memory, conversions, records, files, uploads, copies, sweeper, start, close };
}
