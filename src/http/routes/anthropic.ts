import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { messagesDialect as dialect } from '../../dialects/messages/dialect.js';
import { readJsonBody } from '../body/read-body.js';
import { callContext } from '../exchange.js';
import type { RouteDoc } from '../openapi/route-doc.js';
import { reportHeaders } from '../reply/report-headers.js';
import type { Services } from '../services.js';
import { chatHandler } from './chat-handler.js';

const COMMON = { tag: 'Anthropic', body: 'AnthropicRequest', error: 'AnthropicError', takesMedia: true } as const;
const DOCS = {
  create: {
    ...COMMON,
    summary: "Ask any model through Anthropic's Messages API",
    reply: 'AnthropicMessage',
    events: 'AnthropicEvent',
  },
  count: { ...COMMON, summary: 'Count the input tokens of a Messages request', reply: 'AnthropicTokenCount' },
} satisfies Record<string, Omit<RouteDoc, 'id'>>;

/** Each path, and the word that tells its operations apart in a generated client. */
const PATHS = { '/anthropic/v1/messages': 'AnthropicMessage', '/v1/messages': 'Message' };

export function anthropicRoutes(server: FastifyInstance, services: Services): void {
  async function countTokens(request: FastifyRequest, reply: FastifyReply): Promise<object> {
    const context = callContext(request);
    const decoded = dialect.decode(await readJsonBody(request.raw, services.settings.maxBodyBytes), request.headers);
    const count = await services.gateway.countTokens(decoded.request, context);
    reply.headers(reportHeaders(context.trace));
    return { input_tokens: Math.ceil(count) };
  }

  for (const [path, name] of Object.entries(PATHS)) {
    const create = { ...DOCS.create, id: `create${name}` };
    const count = { ...DOCS.count, id: `count${name}Tokens` };
    server.post(
      path,
      { config: { requestType: 'messages', callsModel: true, doc: create } },
      chatHandler(services, dialect),
    );
    server.post(`${path}/count_tokens`, { config: { requestType: 'count_tokens', doc: count } }, countTokens);
  }
}
