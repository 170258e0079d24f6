import { setImmediate as nextTurn } from 'node:timers/promises';

/** Work that never really waits would otherwise hold the event loop from the first item to the last. */
const ITEMS_PER_TURN = 64;

/** `Promise.all` over `work`, with at most `limit` items in progress. After a failure no further item is started. */
export async function mapConcurrently<Item, Result>(
  items: readonly Item[],
  limit: number,
  work: (item: Item, index: number) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  let next = 0;
  let pause: Promise<void> | undefined;
  const drain = async (): Promise<void> => {
    while (next < items.length) {
      const index = next++;
      try {
        results[index] = await work(items[index] as Item, index);
      } catch (error) {
        next = items.length;
        throw error;
      }
      if ((index + 1) % ITEMS_PER_TURN === 0) pause = nextTurn();
      if (pause) await pause;
    }
  };
  await Promise.all(Array.from({ length: Math.min(limit, items.length) }, drain));
  return results;
}

/** Stops waiting as soon as the signal fires, even for steps that ignore it, such as DNS or finding credentials. */
export function untilAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    else signal.addEventListener('abort', abort, { once: true });
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}
