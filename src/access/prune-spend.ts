import type { ObjectStore } from '../storage/objects/object-store.js';
import { PERIOD_LENGTHS, periodAt } from './period.js';

const RETENTION_MS = 35 * 86_400_000;

/** Deletes the spend of periods that ended long ago. Their names sort by date, so it lists only what it deletes. */
export async function pruneSpend(
  store: ObjectStore,
  signal: AbortSignal,
  onError: (error: unknown) => void,
): Promise<void> {
  for (const length of PERIOD_LENGTHS) {
    const oldestKept = `spend/${periodAt(length, Date.now() - RETENTION_MS).name}`;
    if (signal.aborted) return;
    for await (const { key } of store.list(`spend/${length}-`, { onUnreadable: onError })) {
      if (key >= oldestKept || signal.aborted) break;
      await store.delete(key).catch(onError);
    }
  }
}
