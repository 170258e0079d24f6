import type { CacheSpace } from '../storage/expiring/cache-space.js';
import { backfillExpiries } from '../storage/expiring/expiry-backfill.js';
import type { ExpiryIndex } from '../storage/expiring/expiry-index.js';
import type { ObjectStore } from '../storage/objects/object-store.js';
import type { Cache } from '../storage/shared-state/cache.js';
import type { Chore, Chores } from './cleanup-schedule.js';
import type { Copies } from './copies.js';
import type { FileStore } from './file-store.js';
import { INCOMING } from './layout.js';
import type { Uploads } from './uploads.js';

/** By then the provider has dropped the copy by itself. */
const GIVE_UP_MS = 31 * 24 * 3600_000;

export interface SweeperParts {
  store: ObjectStore;
  cache: Cache;
  chores: Chores;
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
    await this.doChores().catch(onError);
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

  private async doChores(): Promise<void> {
    const { chores, onError } = this.parts;
    /** A provider that is down is tried once in a sweep, so that it does not hold up the rest. */
    const down = new Set<string>();
    for await (const { key, dueAt, chore } of chores.due(Date.now(), onError)) {
      if (this.stopping.signal.aborted) return;
      if (chore.type === 'copy' && down.has(chore.account)) continue;
      try {
        await this.do(chore);
        await chores.cancel(key);
      } catch (error) {
        onError(error);
        if (chore.type !== 'copy') continue;
        down.add(chore.account);
        // It goes to the back, so that one copy which can never be deleted does not block its provider's others.
        const expiresAt = chore.giveUpAt ?? dueAt + GIVE_UP_MS;
        if (expiresAt > Date.now()) await chores.schedule(Date.now(), { ...chore, giveUpAt: expiresAt });
        await chores.cancel(key);
      }
    }
  }

  private do(chore: Chore): Promise<void> {
    const { files, uploads, copies } = this.parts;
    switch (chore.type) {
      case 'delete':
        return files.purge(chore.tenant, chore.file);
      case 'abandon':
        return files.abandon(chore.tenant, chore.file);
      case 'upload':
        return uploads.clear(chore.tenant, chore.id);
      case 'copy':
        return copies.remove(chore);
    }
  }

  private async clearIncoming(): Promise<void> {
    const { store, settings } = this.parts;
    for await (const { key, modifiedAt } of store.list(INCOMING)) {
      if (Date.now() - modifiedAt.getTime() > settings.abandonAfterSeconds * 1000) await store.delete(key);
    }
  }
}
