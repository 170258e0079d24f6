import { setTimeout as sleep } from 'node:timers/promises';

const FRESH_MS = 5000;
/** Well within the second that an orchestrator gives a probe. */
const PATIENCE_MS = 250;

export type ServiceState = 'up' | 'down' | 'unknown';

/** One check at a time, and few of them. While a slow one runs, the last result stands. */
export function watchService(check: () => Promise<void>): () => Promise<ServiceState> {
  let state: ServiceState = 'unknown';
  let freshUntil = 0;
  let waiting: Promise<void> | undefined;
  const refresh = async (): Promise<void> => {
    freshUntil = Number.POSITIVE_INFINITY;
    state = await check().then(
      (): ServiceState => 'up',
      (): ServiceState => 'down',
    );
    freshUntil = performance.now() + FRESH_MS;
  };
  return async () => {
    if (performance.now() >= freshUntil)
      waiting = Promise.race([refresh(), sleep(PATIENCE_MS, undefined, { ref: false })]);
    await waiting;
    return state;
  };
}
