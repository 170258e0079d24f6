import type { FastifyInstance } from 'fastify';
import type { Services } from '../services.js';

export function healthRoutes(server: FastifyInstance, { inFlight, states }: Services): void {
  const options = { config: { isProbe: true } };

  server.get('/healthz', options, () => ({ status: 'ok' }));

  // All replicas share storage and Redis, so an outage there is reported, but takes none of them out of service.
  server.get('/readyz', options, async (_request, reply) => {
    const [storage, redis] = await Promise.all([states.storage(), states.redis?.() ?? 'unused']);
    reply.code(inFlight.isDraining ? 503 : 200);
    return { status: inFlight.isDraining ? 'draining' : 'ready', storage, redis };
  });
}
