import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { isObject, type JsonObject } from '../../core/json.js';
import { inputItemsOf, observed } from '../../dialects/responses/chained.js';
import { responsesDialect as dialect } from '../../dialects/responses/dialect.js';
import { KeptResponses } from '../../gateway/conversations/kept-responses.js';
import { findPrevious } from '../../gateway/conversations/previous-response.js';
import { routeFor } from '../../gateway/routing/route.js';
import type { Lease } from '../admission/lease.js';
import { readKeptItems } from '../body/kept-json.js';
import { readJsonBody } from '../body/read-body.js';
import { callContext } from '../exchange.js';
import type { RouteDoc } from '../openapi/route-doc.js';
import { reportHeaders } from '../reply/report-headers.js';
import type { Services } from '../services.js';
import { answerChat } from './chat-handler.js';

const COMMON = { tag: 'Chat', body: 'ResponseRequest', takesMedia: true } as const;
const DOCS = {
  create: {
    ...COMMON,
    id: 'createResponse',
    summary: "Ask any model, with any files, in the shape of OpenAI's Responses API",
    reply: 'ModelResponse',
    events: 'ResponseEvent',
  },
  count: {
    ...COMMON,
    id: 'countResponseTokens',
    summary: 'Count the input tokens of a Responses request',
    reply: 'ResponseTokenCount',
  },
} satisfies Record<string, RouteDoc>;

interface ChainedBody {
  /** With the earlier turns in place of `previous_response_id`, unless the provider holds them. */
  body: unknown;
  /** The id that was replaced. */
  previousId?: string;
  earlier: string[];
  /** The request's own items, if its response is to be kept. */
  input?: unknown[];
}

export function responsesRoutes(server: FastifyInstance, services: Services): void {
  const { gateway } = services;

  async function readChained(request: FastifyRequest, purpose: 'send' | 'count'): Promise<ChainedBody> {
    const body = await readJsonBody(request.raw, services.settings.maxBodyBytes);
    const own = isObject(body) && inputItemsOf(body);
    if (!own || typeof body.model !== 'string' || !body.model) return { body, earlier: [] };
    const input = body.store === false ? undefined : own;
    const id = body.previous_response_id;
    if (typeof id !== 'string' || !id) return { body, earlier: [], input };

    const context = callContext(request);
    const route = routeFor(body.model, gateway.parts.models, context);
    const { earlier, turns } = await findPrevious(id, purpose === 'send' ? route : undefined, context, gateway.parts);
    if (!turns) return { body, earlier, input };
    const history = await readKeptItems(
      turns.flatMap((turn) => [turn.input, turn.output]),
      request.exchange.memory as Lease,
    );
    const { previous_response_id: _, ...rest } = body;
    return { body: { ...rest, input: history.concat(own) }, previousId: id, earlier, input };
  }

  async function create(request: FastifyRequest, reply: FastifyReply): Promise<void> {
    const context = callContext(request);
    const { body, previousId, earlier, input } = await readChained(request, 'send');
    const decoded = dialect.decode(body, request.headers);
    if (!input && !previousId) return answerChat(services, decoded, context, reply);

    const { models, keptResponses } = gateway.parts;
    let response: JsonObject | undefined;
    const keep = async (): Promise<void> => {
      if (!input || typeof response?.id !== 'string' || response.status === 'failed') return;
      const keyedAt = context.providerKey && routeFor(decoded.request.model, models, context).targets[0]?.account.name;
      const kept = new KeptResponses(keptResponses, context.tenant, context.memory);
      await kept.keep(response.id, input, response, { earlier, keyedAt });
    };
    const watched = observed(decoded, previousId, (sent) => {
      response = sent;
    });
    return answerChat(services, watched, context, reply, keep);
  }

  async function count(request: FastifyRequest, reply: FastifyReply): Promise<object> {
    const context = callContext(request);
    const decoded = dialect.decode((await readChained(request, 'count')).body, request.headers);
    const tokens = await gateway.countTokens(decoded.request, context);
    reply.headers(reportHeaders(context.trace));
    return { object: 'response.input_tokens', input_tokens: Math.ceil(tokens) };
  }

  server.post('/v1/responses', { config: { requestType: 'responses', callsModel: true, doc: DOCS.create } }, create);
  server.post('/v1/responses/input_tokens', { config: { requestType: 'count_tokens', doc: DOCS.count } }, count);
}
