import { hash, randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { untilAborted } from '../core/concurrency.js';
import { parseObject } from '../core/json.js';
import type { MemoryLease } from '../core/memory-lease.js';
import type { Payload } from '../core/payload.js';
import type { RemoteFiles } from '../core/remote-files.js';
import type { ObjectStore } from '../storage/objects/object-store.js';
import type { Quarantine } from '../storage/quarantine.js';
import type { Cache } from '../storage/shared-state/cache.js';
import { withLock } from '../storage/shared-state/lock.js';
import { tenantFolder } from '../storage/tenant-folder.js';
import type { Blobs } from './blobs.js';
import type { CleanupSchedule } from './cleanup-schedule.js';
import { tenantKey } from './layout.js';
import type { Cleanup } from './stored-shapes.js';
import { isLedgerEntry, type LedgerEntry } from './stored-shapes.js';
import { STALL_MS, whileProgressing } from './upload-progress.js';

const DAY_SECONDS = 24 * 3600;
/** Even the copy of a stored file has an end, so that one which we can no longer delete does not stay for ever. */
const TTL_SECONDS = { stored: 30 * DAY_SECONDS, temporary: DAY_SECONDS };
/** A copy this near its end is not used for a new call. */
const EXPIRY_MARGIN_MS = 15 * 60_000;
const UPLOAD_DEADLINE_MS = 3600_000;
const REMOVAL_DEADLINE_MS = 30_000;
/** How long deleting a file waits for its copies to go. */
const REMOVAL_WAIT_MS = 3000;

type CopyCleanup = Extract<Cleanup, { type: 'copy' }>;

export interface CopyRequest {
  tenant: string;
  remote: RemoteFiles;
  account?: string;
  payload: Payload;
  /** The lease that counts `payload`. An upload keeps it for as long as it goes on. */
  memory: MemoryLease;
  mime: string;
  filename?: string;
  /** The hash of the caller's file, of which `payload` may be a conversion. */
  origin: string;
  /** Whether that file is in the store, as opposed to having come with the request. */
  isStored: boolean;
  /** A copy that the provider has just refused. */
  staleRef?: string;
}

export interface CopiesParts {
  store: ObjectStore;
  cache: Cache;
  cleanups: CleanupSchedule;
  blobs: Blobs;
  quarantine: Quarantine;
  /** The file store of a configured provider, under today's credential. */
  remoteOf(account: string): RemoteFiles | undefined;
}

/** The ledger of files' copies at providers. The object store holds it, and the cache makes it quick. */
export class Copies {
  private readonly pending = new Map<string, Promise<LedgerEntry>>();
  private readonly closing = new AbortController();

  constructor(private readonly parts: CopiesParts) {}

  /** A usable copy, made if there is none. `signal` ends only the wait: an upload goes on, for the next request. */
  async obtain(request: CopyRequest, signal: AbortSignal): Promise<{ ref: string; isNew: boolean }> {
    const { tenant, origin, payload, remote, staleRef } = request;
    const name = hash('sha256', `${await payload.sha256()} ${remote.credentialId}`);
    const key = tenantKey(tenant, `copies/${origin}/${name}.json`);
    const cached = parseEntry(await this.parts.cache.get(key));
    if (cached?.isReady && isUsable(cached, staleRef)) return { ref: cached.ref, isNew: false };

    const id = `${key} ${staleRef}`;
    let isNew = false;
    const work =
      this.pending.get(id) ??
      withLock(this.parts.cache, `upload:${key}`, async () => {
        const known = await this.read(key, request);
        isNew = !(known && isUsable(known, staleRef));
        return this.whenReady(key, known && !isNew ? known : await this.upload(key, request, known), request);
      }).finally(() => this.pending.delete(id));
    if (!this.pending.has(id)) request.memory.keepUntil(work);
    this.pending.set(id, work);
    const { ref } = await untilAborted(work, signal);
    return { ref, isNew };
  }

  /** Deletes every copy of some bytes and of their conversions. One whose provider is down is left to the sweeper. */
  async forget(tenant: string, sha256: string): Promise<void> {
    const { store, cleanups, quarantine } = this.parts;
    const removals: Promise<void>[] = [];
    for await (const { key } of store.list(tenantKey(tenant, `copies/${sha256}/`))) {
      const entry = await quarantine.readJson(key, isLedgerEntry);
      const cleanup = entry && cleanupOf(tenant, key, entry);
      if (!cleanup) continue;
      const reminder = await cleanups.schedule(Date.now(), cleanup);
      await this.strike(key);
      await cleanups.cancel(cleanups.keyOf(entry.expiresAt, cleanup));
      removals.push(this.remove(cleanup).then(() => cleanups.cancel(reminder)));
    }
    await Promise.race([Promise.allSettled(removals), sleep(REMOVAL_WAIT_MS, undefined, { ref: false })]);
  }

  async remove({ entry, account, id }: CopyCleanup): Promise<void> {
    if ((await this.parts.quarantine.readJson(entry, isLedgerEntry))?.id === id) await this.strike(entry);
    await this.parts.remoteOf(account)?.remove(id, this.deadline(REMOVAL_DEADLINE_MS));
  }

  close(): void {
    this.closing.abort();
  }

  private async upload(key: string, request: CopyRequest, replaced: LedgerEntry | undefined): Promise<LedgerEntry> {
    const { tenant, remote, account, payload, mime, filename, origin, isStored } = request;
    const ttlSeconds = isStored && account ? TTL_SECONDS.stored : TTL_SECONDS.temporary;
    const file = { mime, filename, ttlSeconds, key: `${tenantFolder(tenant)}/${randomUUID()}` };
    const copy = await whileProgressing(payload, STALL_MS, (watched, stalled) =>
      remote.upload({ ...file, payload: watched }, this.deadline(UPLOAD_DEADLINE_MS, stalled)),
    );
    const expiresAt = Math.floor(Math.min(copy.expiresAt ?? Number.POSITIVE_INFINITY, Date.now() + ttlSeconds * 1000));
    const entry = { ...copy, expiresAt, account };

    const { cleanups, blobs } = this.parts;
    await this.write(key, entry, request);
    await unlessOptional(request, async () => {
      // The file may have been deleted during the upload, when the ledger had nothing to delete yet.
      const isOrphan = isStored && !(await blobs.isReferenced(tenant, origin));
      await cleanups.schedule(isOrphan ? Date.now() : expiresAt, cleanupOf(tenant, key, entry));
      // One that was refused may be there after all. One that is near its end may still be in use, and has its cleanup task.
      if (replaced && replaced.ref === request.staleRef)
        await cleanups.schedule(Date.now(), cleanupOf(tenant, key, replaced));
    });
    return entry;
  }

  /** A copy that is still processing stays in the ledger, so that a later request waits for it and uploads nothing. */
  private async whenReady(key: string, entry: LedgerEntry, request: CopyRequest): Promise<LedgerEntry> {
    if (entry.isReady) return entry;
    try {
      await request.remote.whenReady?.(entry.id, this.deadline(UPLOAD_DEADLINE_MS));
    } catch (error) {
      if (isLost(error)) await unlessOptional(request, () => this.strike(key));
      throw error;
    }
    const ready = { ...entry, isReady: true };
    await this.write(key, ready, request);
    return ready;
  }

  private async read(key: string, request: CopyRequest): Promise<LedgerEntry | undefined> {
    const { cache, quarantine } = this.parts;
    const stored = await unlessOptional(request, () => quarantine.readJson(key, isLedgerEntry));
    const entry = stored ?? parseEntry(await cache.get(key));
    if (entry) await this.remember(key, entry);
    return entry;
  }

  private async write(key: string, entry: LedgerEntry, request: CopyRequest): Promise<void> {
    await unlessOptional(request, () => this.parts.store.put(key, Buffer.from(JSON.stringify(entry))));
    await this.remember(key, entry);
  }

  private remember(key: string, entry: LedgerEntry): Promise<void> {
    return this.parts.cache.set(key, JSON.stringify(entry), Math.max(1, entry.expiresAt - Date.now()));
  }

  private async strike(key: string): Promise<void> {
    await this.parts.cache.delete(key);
    await this.parts.store.delete(key);
  }

  private deadline(ms: number, ...others: AbortSignal[]): AbortSignal {
    return AbortSignal.any([this.closing.signal, AbortSignal.timeout(ms), ...others]);
  }
}

function parseEntry(json: string | undefined): LedgerEntry | undefined {
  const entry = json && parseObject(json);
  return isLedgerEntry(entry) ? entry : undefined;
}

function isUsable(entry: LedgerEntry, staleRef: string | undefined): boolean {
  return entry.ref !== staleRef && entry.expiresAt - EXPIRY_MARGIN_MS > Date.now();
}

function cleanupOf(tenant: string, entry: string, { account = '', id }: LedgerEntry): CopyCleanup {
  return { type: 'copy', tenant, entry, account, id };
}

/** Processing failed or the copy vanished, as opposed to taking long. */
function isLost(error: unknown): boolean {
  const { kind } = error as { kind?: string };
  return kind === 'media' || kind === 'stale-file';
}

/** Inline media does not need the object store: its copy at a provider expires by itself. */
async function unlessOptional<T>({ isStored, remote }: CopyRequest, work: () => Promise<T>): Promise<T | undefined> {
  return isStored || remote.via === 'bucket' ? work() : work().catch(() => undefined);
}
