import { createHash } from 'node:crypto';
import { mapConcurrently } from '../../core/concurrency.js';
import type { RecordStore } from '../../storage/expiring/record-store.js';

const HOUR_MS = 60 * 60 * 1000;
/** As long as providers store a response or a container. */
const OWNERSHIP_MS = 30 * 24 * HOUR_MS;
export const STORE_CALLS_AT_ONCE = 16;

/** The stores whose last write failed. */
const failing = new WeakSet<RecordStore>();

/** No key has this tenant. Its records are read on behalf of all. */
const ALL_TENANTS = '';
/** An id is marked before anyone sees it, so one that was found unmarked stays so. Clients replay them every turn. */
const unmarked = new WeakMap<RecordStore, Set<string>>();
const MAX_UNMARKED = 50_000;

/** Owners of every kind of id are under `response`, where replicas of earlier releases look for them. */
const keyOf = (kind: 'response' | 'item' | 'reasoning', id: string): string =>
  `${kind}-${createHash('sha256').update(id).digest('hex')}`;

/** What is recorded of one tenant's replies. Every call throws a 503 when the store cannot be used. */
export class TenantRecords {
  constructor(
    private readonly store: RecordStore,
    private readonly tenant: string,
  ) {}

  /** The provider entry that gave the id to this tenant. */
  async holderOf(id: string): Promise<string | undefined> {
    const holder = (await this.store.get(this.tenant, keyOf('response', id)))?.meta;
    return typeof holder === 'string' ? holder : undefined;
  }

  async own(ids: readonly string[], holder: string): Promise<void> {
    await mapConcurrently(ids, STORE_CALLS_AT_ONCE, (id) =>
      this.write(keyOf('response', id), { meta: holder, blobs: [] }, OWNERSHIP_MS),
    );
  }

  async disown(id: string): Promise<void> {
    await this.write(keyOf('response', id), { meta: null, blobs: [] }, 0);
  }

  /** Notes that a provider has stored these reasoning items, without saying for whom. */
  async markStoredReasoning(ids: readonly string[]): Promise<void> {
    await mapConcurrently(ids, STORE_CALLS_AT_ONCE, (id) =>
      this.write(keyOf('reasoning', id), { meta: null, blobs: [] }, OWNERSHIP_MS, ALL_TENANTS),
    );
  }

  async isStoredReasoning(id: string): Promise<boolean> {
    const key = keyOf('reasoning', id);
    const known = unmarked.get(this.store) ?? new Set();
    unmarked.set(this.store, known);
    if (known.has(key)) return false;
    if (await this.store.get(ALL_TENANTS, key)) return true;
    if (known.size >= MAX_UNMARKED) known.clear();
    known.add(key);
    return false;
  }

  async item(id: string): Promise<Buffer | undefined> {
    return (await this.store.get(this.tenant, keyOf('item', id)))?.blobs[0];
  }

  async keep(items: readonly [id: string, item: object][]): Promise<void> {
    await mapConcurrently(items, STORE_CALLS_AT_ONCE, ([id, item]) =>
      this.write(keyOf('item', id), { meta: null, blobs: [Buffer.from(JSON.stringify(item))] }, HOUR_MS),
    );
  }

  async forgetItems(ids: readonly string[]): Promise<void> {
    await mapConcurrently(ids, STORE_CALLS_AT_ONCE, (id) =>
      this.write(keyOf('item', id), { meta: null, blobs: [] }, 0),
    );
  }

  /** During an outage this fails before the provider is called, so that no reply is paid for and then withheld. */
  async checkWritable(): Promise<void> {
    if (failing.has(this.store)) await this.write(keyOf('item', ''), { meta: null, blobs: [] }, HOUR_MS);
  }

  /** The reply has been paid for by now, which makes a second try worth its wait. */
  private async write(
    key: string,
    entry: Parameters<RecordStore['set']>[2],
    ttlMs: number,
    tenant = this.tenant,
  ): Promise<void> {
    const set = (): Promise<void> => this.store.set(tenant, key, entry, ttlMs);
    try {
      await set().catch(set);
      failing.delete(this.store);
    } catch (error) {
      failing.add(this.store);
      throw error;
    }
  }
}
