import type { FastifyInstance } from 'fastify';
import { responsesDialect } from '../../dialects/responses/dialect.js';
import type { RouteDoc } from '../openapi/route-doc.js';
import type { Services } from '../services.js';
import { chatHandler } from './chat-handler.js';

const DOC: RouteDoc = {
  id: 'createResponse',
  tag: 'Chat',
  summary: "Ask any model, with any files, in the shape of OpenAI's Responses API",
  body: 'ResponseRequest',
  reply: 'ModelResponse',
  events: 'ResponseEvent',
  takesMedia: true,
};

export function responsesRoutes(server: FastifyInstance, services: Services): void {
  server.post(
    '/v1/responses',
    { config: { requestType: 'responses', callsModel: true, doc: DOC } },
    chatHandler(services, responsesDialect),
  );
}
