import type { CacheSpace } from '../storage/expiring/cache-space.js';
import { backfillExpiries } from '../storage/expiring/expiry-backfill.js';
import type { ExpiryIndex } from '../storage/expiring/expiry-index.js';
import type { ObjectStore } from '../storage/objects/object-store.js';
import type { Cache } from '../storage/shared-state/cache.js';
import type { CleanupSchedule } from './cleanup-schedule.js';
import type { Copies } from './copies.js';
import type { FileStore } from './file-store.js';
import { INCOMING } from './layout.js';
import type { Cleanup } from './stored-shapes.js';
import type { Uploads } from './uploads.js';

/** By then the provider has dropped the copy by itself. */
const GIVE_UP_MS = 31 * 24 * 3600_000;

export interface SweeperParts {
  store: ObjectStore;
  cache: Cache;
  cleanups: CleanupSchedule;
  files: FileStore;
  uploads: Uploads;
  copies: Copies;
  expiries: ExpiryIndex;
  space: CacheSpace;
  settings: { sweepSeconds: number; abandonAfterSeconds: number };
  onError(error: unknown): void;
}

/** Removes what has expired or was left half done. Replicas take turns, and it is safe when they overlap. */
export class Sweeper {
  private timer?: NodeJS.Timeout;
  private readonly stopping = new AbortController();
  private backfill?: Promise<void>;

  constructor(private readonly parts: SweeperParts) {}

  start(): void {
    const next = async (): Promise<void> => {
      await this.sweep().catch(this.parts.onError);
      if (!this.stopping.signal.aborted) this.start();
    };
    this.timer = setTimeout(next, this.parts.settings.sweepSeconds * 1000).unref();
  }

  stop(): void {
    this.stopping.abort();
    clearTimeout(this.timer);
  }

  private async sweep(): Promise<void> {
    const { cache, store, expiries, space, settings, onError } = this.parts;
    const turnMs = Math.ceil(settings.sweepSeconds * 900);
    if (!(await cache.setIfAbsent('sweep:chores', '1', turnMs))) return;
    await this.runDueCleanups().catch(onError);
    await this.clearIncoming().catch(onError);
    await store.clearAbandoned(settings.abandonAfterSeconds * 1000).catch(onError);
    await expiries.sweep(this.stopping.signal).catch(onError);
    await space.trim().catch(onError);
    // It can take hours on a large store, so sweeps go on meanwhile.
    this.backfill ??= this.indexOlderEntries()
      .catch(onError)
      .finally(() => {
        this.backfill = undefined;
      });
  }

  private async indexOlderEntries(): Promise<void> {
    if (await backfillExpiries(this.parts, this.stopping.signal)) await this.parts.space.trim({ recount: true });
  }

  private async runDueCleanups(): Promise<void> {
    const { cleanups, onError } = this.parts;
    /** A provider that is down is tried once in a sweep, so that it does not hold up the rest. */
    const down = new Set<string>();
    for await (const { key, dueAt, cleanup } of cleanups.due(Date.now(), onError)) {
      if (this.stopping.signal.aborted) return;
      if (cleanup.type === 'copy' && down.has(cleanup.account)) continue;
      try {
        await this.do(cleanup);
        await cleanups.cancel(key);
      } catch (error) {
        onError(error);
        if (cleanup.type !== 'copy') continue;
        down.add(cleanup.account);
        // It goes to the back, so that one copy which can never be deleted does not block its provider's others.
        const expiresAt = cleanup.giveUpAt ?? dueAt + GIVE_UP_MS;
        if (expiresAt > Date.now()) await cleanups.schedule(Date.now(), { ...cleanup, giveUpAt: expiresAt });
        await cleanups.cancel(key);
      }
    }
  }

  private do(cleanup: Cleanup): Promise<void> {
    const { files, uploads, copies } = this.parts;
    switch (cleanup.type) {
      case 'delete':
        return files.purge(cleanup.tenant, cleanup.file);
      case 'abandon':
        return files.abandon(cleanup.tenant, cleanup.file);
      case 'upload':
        return uploads.clear(cleanup.tenant, cleanup.id);
      case 'copy':
        return copies.remove(cleanup);
    }
  }

  private async clearIncoming(): Promise<void> {
    const { store, settings, onError } = this.parts;
    for await (const { key, modifiedAt } of store.list(INCOMING, { onUnreadable: onError })) {
      if (Date.now() - modifiedAt.getTime() > settings.abandonAfterSeconds * 1000)
        await store.delete(key).catch(onError);
    }
  }
}
