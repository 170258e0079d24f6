import type { FastifyInstance, FastifyRequest } from 'fastify';
import { GatewayError, invalidRequest } from '../../core/errors.js';
import type { JsonObject } from '../../core/json.js';
import { parseFields } from '../../dialects/fields.js';
import { listedItem } from '../../dialects/responses/chained.js';
import { KeptResponses } from '../../gateway/conversations/kept-responses.js';
import type { Lease } from '../admission/lease.js';
import { readKeptItems } from '../body/kept-json.js';
import { callContext } from '../exchange.js';
import { inputItemsQuerySchema } from '../list-queries.js';
import type { RouteDoc } from '../openapi/route-doc.js';
import { pageOf } from '../paging.js';
import type { Services } from '../services.js';

type ById = { Params: { id: string }; Querystring: Record<string, unknown> };

/** The files in a page of items are written out as text, and then as bytes. */
const COPIES_IN_A_LIST = 2;

const tag = 'Chat';
const DOCS = {
  retrieve: { id: 'retrieveResponse', tag, summary: 'Fetch a response that the gateway keeps', reply: 'ModelResponse' },
  items: {
    id: 'listInputItems',
    tag,
    summary: "List the items of a response's own request",
    query: 'InputItemsQuery',
    reply: 'InputItemList',
  },
  delete: {
    id: 'deleteResponse',
    tag,
    summary: 'Delete a response, here and at its provider',
    reply: 'DeletedResponse',
  },
} satisfies Record<string, RouteDoc>;

export function keptResponseRoutes(server: FastifyInstance, { gateway }: Services): void {
  const keptFor = (request: FastifyRequest): KeptResponses => {
    const { tenant, memory } = callContext(request);
    return new KeptResponses(gateway.parts.keptResponses, tenant, memory);
  };

  server.get<ById>(
    '/v1/responses/:id',
    { config: { requestType: 'response_retrieve', doc: DOCS.retrieve } },
    async (request, reply) => {
      if (request.query.stream === 'true')
        throw invalidRequest('stream', 'is not supported: events are not kept. Leave it out.');
      const kept = await keptFor(request).reply(request.params.id);
      if (!kept) throw notFound();
      return reply.type('application/json; charset=utf-8').send(kept.json);
    },
  );

  server.get<ById>(
    '/v1/responses/:id/input_items',
    { config: { requestType: 'response_retrieve', doc: DOCS.items } },
    async (request) => {
      const { id } = request.params;
      const { limit, order, after } = parseFields(inputItemsQuerySchema, { ...request.query });
      const memory = request.exchange.memory as Lease;
      const turn = await keptFor(request).turn(id, (bytes) => memory.take(bytes * COPIES_IN_A_LIST));
      if (!turn) throw notFound();
      const items = (await readKeptItems([turn.input], memory)).map((item, at) =>
        listedItem(item as JsonObject, id, at),
      );
      // An id is a cursor, so one that the caller repeated must not lead back to an earlier page.
      const unique = [...new Map(items.map((item) => [item.id, item])).values()];
      return {
        object: 'list',
        ...pageOf(order === 'asc' ? unique : unique.reverse(), limit, { param: 'after', id: after }),
      };
    },
  );

  server.delete<ById>(
    '/v1/responses/:id',
    { config: { requestType: 'response_delete', doc: DOCS.delete } },
    async (request) => {
      const { id } = request.params;
      if (!(await gateway.deleteResponse(id, callContext(request)))) throw notFound();
      return { id, object: 'response', deleted: true };
    },
  );
}

/** Another tenant's id gets the same answer as an unknown one. */
function notFound(): GatewayError {
  const message =
    'No such response is stored for you: the id is unknown, has expired, was deleted or was made with store: false.';
  return new GatewayError('invalid_request', message, { status: 404 });
}
