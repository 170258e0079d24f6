import type { FastifyInstance } from 'fastify';
import { GatewayError } from '../../core/errors.js';
import type { Services } from '../services.js';

export function metricsRoutes(server: FastifyInstance, { telemetry: { metrics } }: Services): void {
  if (!metrics) return;
  server.get('/metrics', async (request, reply) => {
    if (!metrics.admits(/^bearer +(.+)/i.exec(request.headers.authorization ?? '')?.[1])) {
      reply.header('www-authenticate', 'Bearer');
      throw new GatewayError('invalid_api_key', 'Send the value of metrics.token as `authorization: Bearer TOKEN`.');
    }
    const { contentType, text } = await metrics.scrape();
    return reply.type(contentType).send(text);
  });
}
