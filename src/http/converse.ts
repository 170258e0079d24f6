import { once } from 'node:events';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { ReplyEvent } from '../core/events.js';
import { Reply } from '../core/reply.js';
import type { Dialect, StreamWriter } from '../dialects/dialect.js';
import { callContext, type Exchange } from './exchange.js';
import { readJsonBody } from './read-body.js';
import { reportHeaders } from './report-headers.js';
import type { Services } from './services.js';

/** The handler behind every door to a model. Only the dialect differs. */
export function converse(
  services: Services,
  dialect: Dialect,
): (request: FastifyRequest, reply: FastifyReply) => Promise<unknown> {
  return async (request, reply) => {
    const { exchange } = request;
    const context = callContext(request);
    const decoded = dialect.decode(await readJsonBody(request.raw, services.settings.maxBodyBytes), request.headers);
    const answer = await services.gateway.chat(decoded.request, context);
    const head = { id: exchange.id, model: answer.model, relays: answer.relays };
    reply.headers(reportHeaders(exchange.trace));
    if (decoded.request.stream) return stream(answer.events, decoded.encodeStream(head), reply, exchange);

    const whole = new Reply();
    for await (const batch of answer.events) for (const event of batch) whole.add(event);
    return decoded.encodeReply(whole, head);
  };
}

/** Each batch is written as soon as it is read, and the next is not read until the caller has taken it. */
async function stream(
  batches: AsyncIterable<ReplyEvent[]>,
  writer: StreamWriter,
  reply: FastifyReply,
  exchange: Exchange,
): Promise<void> {
  const response = reply.hijack().raw;
  response.writeHead(200, {
    ...(reply.getHeaders() as Record<string, string>),
    'content-type': 'text/event-stream; charset=utf-8',
    'cache-control': 'no-cache',
    'x-accel-buffering': 'no',
  });
  exchange.silentSeconds = 0;
  try {
    for await (const batch of batches) {
      let text = '';
      for (const event of batch) text += writer.write(event);
      if (!text) continue;
      exchange.silentSeconds = 0;
      if (!response.write(text)) await once(response, 'drain', { signal: exchange.departure.signal });
    }
    response.end(writer.end());
  } catch (error) {
    response.end(writer.fail(exchange.fail(error)));
  }
}
