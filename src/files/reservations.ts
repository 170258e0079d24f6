import type { ObjectStore } from '../storage/objects/object-store.js';
import { hexTime } from '../storage/time-keys.js';
import { tenantKey } from './layout.js';

/** Room in a quota that an unfinished upload has claimed. */
export interface Reservation {
  /** The upload's id. */
  id: string;
  bytes: number;
  expiresAt: number;
}

/** Each is an empty object whose name says all, so that one listing gives those that are in force. */
export class Reservations {
  constructor(private readonly store: ObjectStore) {}

  add(tenant: string, reservation: Reservation): Promise<void> {
    return this.store.put(keyOf(tenant, reservation), Buffer.alloc(0));
  }

  remove(tenant: string, reservation: Reservation): Promise<void> {
    return this.store.delete(keyOf(tenant, reservation));
  }

  async removeAll(tenant: string, id: string): Promise<void> {
    for await (const { key } of this.store.list(tenantKey(tenant, `reserved/${id}/`))) await this.store.delete(key);
  }

  /** The bytes that each upload holds. One that has raised its claim holds the largest. */
  async inForce(tenant: string): Promise<Map<string, number>> {
    const held = new Map<string, number>();
    for await (const { key } of this.store.list(tenantKey(tenant, 'reserved/'))) {
      const [, id, time = '', bytes] = /([^/]+)\/([\da-f]+)-(\d+)$/.exec(key) ?? [];
      if (id && Number.parseInt(time, 16) > Date.now()) held.set(id, Math.max(held.get(id) ?? 0, Number(bytes)));
    }
    return held;
  }
}

function keyOf(tenant: string, { id, bytes, expiresAt }: Reservation): string {
  return tenantKey(tenant, `reserved/${id}/${hexTime(expiresAt)}-${bytes}`);
}
