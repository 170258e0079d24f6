import type { FastifyInstance } from 'fastify';
import { chatDialect } from '../../dialects/chat/dialect.js';
import { readJsonBody } from '../body/read-body.js';
import { callContext } from '../exchange.js';
import type { RouteDoc } from '../openapi/route-doc.js';
import { wantsPreviews } from '../previews-query.js';
import { reportHeaders } from '../reply/report-headers.js';
import type { Services } from '../services.js';
import { chatHandler } from './chat-handler.js';

const DOCS = {
  chat: {
    id: 'createChatCompletion',
    tag: 'Chat',
    summary: 'Ask any model, with any files',
    body: 'ChatRequest',
    reply: 'ChatCompletion',
    events: 'ChatCompletionChunk',
    takesMedia: true,
  },
  explain: {
    id: 'explain',
    tag: 'Chat',
    summary: 'See what would be sent for a chat request, without calling a provider',
    body: 'ChatRequest',
    query: 'PreviewsQuery',
    reply: 'Explanation',
    takesMedia: true,
  },
} satisfies Record<string, RouteDoc>;

export function chatRoutes(server: FastifyInstance, services: Services): void {
  server.post(
    '/v1/chat/completions',
    { config: { requestType: 'chat_completion', callsModel: true, doc: DOCS.chat } },
    chatHandler(services, chatDialect),
  );

  server.post('/v1/explain', { config: { requestType: 'explain', doc: DOCS.explain } }, async (request, reply) => {
    const context = callContext(request);
    const decoded = chatDialect.decode(
      await readJsonBody(request.raw, services.settings.maxBodyBytes),
      request.headers,
    );
    const explanation = await services.gateway.explain(decoded.request, context, wantsPreviews(request));
    reply.headers(reportHeaders(context.trace));
    return explanation;
  });
}
