import { GatewayError } from '../core/errors.js';
import { formatBytes } from '../core/units.js';
import type { Cache } from '../storage/cache.js';
import { withLock } from '../storage/lock.js';
import type { ObjectStore } from '../storage/object-store.js';
import { tenantFolder } from '../storage/tenant-folder.js';
import { tenantKey } from './layout.js';

/** The count is then taken again from the store, which mends any drift. */
const RECOUNT_MS = 3600_000;

export interface QuotaSettings {
  quotaBytes?: number;
  tenantQuotaBytes: Record<string, number>;
}

/** Bounds the bytes that a tenant stores. Those that several of its files share count once. */
export class Quota {
  constructor(
    private readonly store: ObjectStore,
    private readonly cache: Cache,
    private readonly settings: QuotaSettings,
  ) {}

  /** Throws if the tenant has no room for `bytes` more. */
  async check(tenant: string, bytes: number): Promise<void> {
    const limit = this.limitOf(tenant);
    if (limit === undefined) return;
    const used = await this.add(tenant, 0);
    if (used + bytes > limit) throw exceeded(bytes, used, limit);
  }

  async take(tenant: string, bytes: number): Promise<void> {
    const limit = this.limitOf(tenant);
    if (limit === undefined) return;
    const total = await this.add(tenant, bytes);
    if (total <= limit) return;
    await this.release(tenant, bytes);
    throw exceeded(bytes, total - bytes, limit);
  }

  async release(tenant: string, bytes: number): Promise<void> {
    await this.cache.add(counterOf(tenant), -bytes);
  }

  private limitOf(tenant: string): number | undefined {
    const { quotaBytes, tenantQuotaBytes } = this.settings;
    return Object.hasOwn(tenantQuotaBytes, tenant) ? tenantQuotaBytes[tenant] : quotaBytes;
  }

  private async add(tenant: string, bytes: number): Promise<number> {
    const counter = counterOf(tenant);
    const recount = async (): Promise<number> => {
      let total = bytes;
      for await (const { size } of this.store.list(tenantKey(tenant, 'blobs/'))) total += size;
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

function exceeded(bytes: number, used: number, limit: number): GatewayError {
  const figures = `${formatBytes(used)} of its ${formatBytes(limit)} is in use, and the file is ${formatBytes(bytes)}`;
  return new GatewayError(
    'storage_quota_exceeded',
    `The tenant's storage is full: ${figures}. Delete some files first.`,
  );
}
