import type { FastifyInstance } from 'fastify';
import { chatDialect } from '../../dialects/chat/dialect.js';
import { converse } from '../converse.js';
import { callContext } from '../exchange.js';
import { readJsonBody } from '../read-body.js';
import { reportHeaders } from '../report-headers.js';
import type { Services } from '../services.js';

export function chatRoutes(server: FastifyInstance, services: Services): void {
  server.post(
    '/v1/chat/completions',
    { config: { requestType: 'chat_completion', callsModel: true } },
    converse(services, chatDialect),
  );

  server.post('/v1/explain', { config: { requestType: 'explain' } }, async (request, reply) => {
    const context = callContext(request);
    const decoded = chatDialect.decode(await readJsonBody(request.raw, services.settings.maxBodyBytes));
    const explanation = await services.gateway.explain(decoded.request, context);
    reply.headers(reportHeaders(context.trace));
    return explanation;
  });
}
