import { setTimeout as sleep } from 'node:timers/promises';
import type { FastifyInstance } from 'fastify';
import type { Services } from '../services.js';

const FRESH_MS = 5000;
/** Well within the second that an orchestrator gives a probe. */
const PATIENCE_MS = 250;

type State = 'up' | 'down' | 'unknown';

export function healthRoutes(server: FastifyInstance, { traffic, checks }: Services): void {
  const options = { config: { isProbe: true } };
  const storageState = cached(checks.storage);
  const redisState = checks.redis && cached(checks.redis);

  server.get('/healthz', options, () => ({ status: 'ok' }));

  // All replicas share storage and Redis, so an outage there is reported, but takes none of them out of service.
  server.get('/readyz', options, async (_request, reply) => {
    const [storage, redis] = await Promise.all([storageState(), redisState?.() ?? 'unused']);
    reply.code(traffic.isDraining ? 503 : 200);
    return { status: traffic.isDraining ? 'draining' : 'ready', storage, redis };
  });
}

/** One check at a time, and few of them. While a slow one runs, the last result stands. */
function cached(check: () => Promise<void>): () => Promise<State> {
  let state: State = 'unknown';
  let freshUntil = 0;
  let waiting: Promise<void> | undefined;
  const refresh = async (): Promise<void> => {
    freshUntil = Number.POSITIVE_INFINITY;
    state = await check().then(
      (): State => 'up',
      (): State => 'down',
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
