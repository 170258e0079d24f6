import { GatewayError } from '../core/errors.js';
import { formatBytes } from '../core/units.js';
import type { ObjectStore } from '../storage/objects/object-store.js';
import type { Cache } from '../storage/shared-state/cache.js';
import { withLock } from '../storage/shared-state/lock.js';
import { tenantFolder } from '../storage/tenant-folder.js';
import { Arrivals } from './arrivals.js';
import { tenantKey } from './layout.js';
import { type Reservation, Reservations } from './reservations.js';

/** The count is then taken again from the store, which mends any drift. */
const RECOUNT_MS = 7 * 24 * 3600_000;
/** A count that is older than this is taken again before anyone is refused by it. */
const TRUSTED_MS = 3600_000;
/** Every upload lists them. */
const MAX_RESERVATIONS = 1000;

export interface QuotaSettings {
  quotaBytes?: number;
  tenantQuotaBytes: Record<string, number>;
}

/**
 * Bounds the bytes that a tenant stores or has reserved. Those that several of its files share count once.
 * Each claim is made before the others are read, so of two that race at least one sees both.
 */
export class Quota {
  private readonly reservations: Reservations;
  private readonly arrivals = new Arrivals();
  private readonly limits: Map<string, number>;

  constructor(
    private readonly store: ObjectStore,
    private readonly cache: Cache,
    private readonly settings: QuotaSettings,
  ) {
    this.reservations = new Reservations(store);
    this.limits = new Map(
      Object.entries(settings.tenantQuotaBytes).map(([name, bytes]) => [tenantFolder(name), bytes]),
    );
  }

  limitOfFolder(folder: string): number | undefined {
    return this.limits.get(folder) ?? this.settings.quotaBytes;
  }

  /** Files that are arriving may turn out to be stored already, so they are held to the quota and not to what is left. */
  whileArriving(tenant: string, chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
    const limit = this.limitOf(tenant);
    if (limit === undefined) return chunks;
    const problem = `the files now being uploaded come to more than its ${formatBytes(limit)}. Send fewer or smaller files`;
    return this.arrivals.bounded(tenant, chunks, limit, () => full(problem));
  }

  /** Claims room for an upload, or raises its claim. The room comes back by itself at `expiresAt`. */
  async reserve(tenant: string, reservation: Reservation): Promise<void> {
    const limit = this.limitOf(tenant);
    if (limit === undefined) return;
    await withLock(this.cache, `reserve:${tenantFolder(tenant)}`, async () => {
      try {
        await this.reservations.add(tenant, reservation);
        const others = await this.reservedBesides(tenant, reservation.id);
        if (others.length >= MAX_RESERVATIONS) throw full(`${MAX_RESERVATIONS} uploads are unfinished. Cancel some`);
        const used = async (): Promise<number> => (await this.add(tenant, 0)) + sum(others);
        let inUse = await used();
        if (inUse + reservation.bytes > limit && (await this.dropOldCount(tenant))) inUse = await used();
        if (inUse + reservation.bytes > limit) throw exceeded(reservation.bytes, inUse, sum(others), limit);
      } catch (error) {
        await this.reservations.remove(tenant, reservation).catch(() => undefined);
        throw error;
      }
    });
  }

  unreserve(tenant: string, uploadId: string): Promise<void> {
    return this.reservations.removeAll(tenant, uploadId);
  }

  /** Counts bytes that are about to be stored. Those of an upload may use the room that it has reserved. */
  async take(tenant: string, bytes: number, uploadId?: string): Promise<void> {
    const limit = this.limitOf(tenant);
    // A count may be left from when there was a quota, and be needed again.
    if (limit === undefined) return void (await this.cache.add(counterOf(tenant), bytes));
    const stored = await this.add(tenant, bytes);
    const reserved = await this.reservedBesides(tenant, uploadId).then(sum, async (error: unknown) => {
      await this.release(tenant, bytes);
      throw error;
    });
    if (stored + reserved <= limit) return;
    await this.release(tenant, bytes);
    if (await this.dropOldCount(tenant)) return this.take(tenant, bytes, uploadId);
    throw exceeded(bytes, stored - bytes + reserved, reserved, limit);
  }

  async release(tenant: string, bytes: number): Promise<void> {
    await this.cache.add(counterOf(tenant), -bytes);
  }

  /** Has the next use count the tenant's bytes anew. */
  dropCount(tenant: string): Promise<void> {
    return this.cache.delete(counterOf(tenant));
  }

  private limitOf(tenant: string): number | undefined {
    return this.limitOfFolder(tenantFolder(tenant));
  }

  private async reservedBesides(tenant: string, uploadId?: string): Promise<number[]> {
    const held = await this.reservations.inForce(tenant);
    if (uploadId) held.delete(uploadId);
    return [...held.values()];
  }

  private async dropOldCount(tenant: string): Promise<boolean> {
    const isOld = await this.cache.setIfAbsent(recencyOf(tenant), '1', TRUSTED_MS);
    if (isOld) await this.dropCount(tenant);
    return isOld;
  }

  private async add(tenant: string, bytes: number): Promise<number> {
    const counter = counterOf(tenant);
    const recount = async (): Promise<number> => {
      let total = bytes;
      for await (const { size } of this.store.scan(tenantKey(tenant, 'blobs/'))) total += size;
      await this.cache.set(recencyOf(tenant), '1', TRUSTED_MS);
      await this.cache.set(counter, String(total), RECOUNT_MS);
      return total;
    };
    return (
      (await this.cache.add(counter, bytes)) ??
      withLock(this.cache, `recount:${counter}`, async () => (await this.cache.add(counter, bytes)) ?? recount())
    );
  }
}

const counterOf = (tenant: string): string => `stored-bytes:${tenantFolder(tenant)}`;
const recencyOf = (tenant: string): string => `recounted:${tenantFolder(tenant)}`;
const sum = (sizes: number[]): number => sizes.reduce((total, size) => total + size, 0);

function exceeded(bytes: number, used: number, reserved: number, limit: number): GatewayError {
  const figures = `${formatBytes(used)} of its ${formatBytes(limit)} is in use, and the file is ${formatBytes(bytes)}`;
  const uploads = reserved > 0 ? `, or cancel the unfinished uploads that reserve ${formatBytes(reserved)}` : '';
  return full(`${figures}. Delete some files first${uploads}`);
}

function full(problem: string): GatewayError {
  return new GatewayError('storage_quota_exceeded', `The tenant's storage is full: ${problem}.`);
}
