import { hash } from 'node:crypto';
import type { ObjectStore } from '../storage/objects/object-store.js';
import type { Quarantine } from '../storage/quarantine.js';
import { hexTime, parseTimed, sharded } from '../storage/time-keys.js';
import { DUE } from './layout.js';
import { type Cleanup, isCleanup } from './stored-shapes.js';

/** Far more than any cleanup task takes. */
const MAX_CLEANUP_BYTES = 64 * 1024;

export interface DueCleanup {
  key: string;
  dueAt: number;
  cleanup: Cleanup;
}

/** A queue in the object store, by time. Writing a cleanup task before a job of several steps lets the sweeper finish it. */
export class CleanupSchedule {
  constructor(
    private readonly store: ObjectStore,
    private readonly quarantine: Quarantine,
  ) {}

  /** Resolves to the key that cancels it. */
  async schedule(dueAt: number, cleanup: Cleanup): Promise<string> {
    const key = this.keyOf(dueAt, cleanup);
    await this.store.put(key, Buffer.from(JSON.stringify(cleanup)));
    return key;
  }

  keyOf(dueAt: number, cleanup: Cleanup): string {
    return DUE + sharded(`${hexTime(dueAt)}-${hash('sha256', JSON.stringify(cleanup)).slice(0, 24)}`);
  }

  cancel(key: string): Promise<void> {
    return this.store.delete(key);
  }

  /** What is no cleanup task is set aside, and one that cannot be read now is passed over, so that neither blocks the rest. */
  async *due(now: number, onError: (error: unknown) => void): AsyncGenerator<DueCleanup> {
    for await (const { key, size } of this.store.list(DUE)) {
      const dueAt = parseTimed(key.slice(DUE.length))?.time;
      if (dueAt === undefined || size > MAX_CLEANUP_BYTES) {
        await this.quarantine.setAside(key);
        continue;
      }
      if (dueAt > now) return;
      const cleanup = await this.quarantine.readJson(key, isCleanup).catch(onError);
      if (cleanup) yield { key, dueAt, cleanup };
    }
  }
}
