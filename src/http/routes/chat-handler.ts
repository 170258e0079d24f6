import { once } from 'node:events';
import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { ReplyEvent } from '../../core/events.js';
import { Reply } from '../../core/reply.js';
import { KB } from '../../core/units.js';
import type { DecodedRequest, Dialect, StreamWriter } from '../../dialects/dialect.js';
import type { CallContext } from '../../gateway/context.js';
import { readJsonBody } from '../body/read-body.js';
import { callContext, type Exchange } from '../exchange.js';
import { reportHeaders } from '../reply/report-headers.js';
import type { Services } from '../services.js';

/** Above Node's own mark, so that a reply which arrives whole leaves in one write. */
const MAX_UNSENT_BYTES = 64 * KB;

/** The handler behind every door to a model. Only the dialect differs. */
export function chatHandler(
  services: Services,
  dialect: Dialect,
): (request: FastifyRequest, reply: FastifyReply) => Promise<unknown> {
  return async (request, reply) => {
    const context = callContext(request);
    const decoded = dialect.decode(await readJsonBody(request.raw, services.settings.maxBodyBytes), request.headers);
    return answerChat(services, decoded, context, reply);
  };
}

/** `beforeEnd` runs once the whole reply is encoded, and before the caller has the end of it. */
export async function answerChat(
  services: Services,
  decoded: DecodedRequest,
  context: CallContext,
  reply: FastifyReply,
  beforeEnd?: () => Promise<void>,
): Promise<void> {
  const { exchange } = reply.request;
  const answer = await services.gateway.chat(decoded.request, context);
  const head = { id: exchange.id, model: answer.model, relays: answer.relays, bill: exchange.trace };
  if (decoded.request.stream) return stream(answer.events, decoded.encodeStream(head), reply, exchange, beforeEnd);

  const whole = new Reply();
  for await (const batch of answer.events) for (const event of batch) whole.add(event);
  const body = JSON.stringify(decoded.encodeReply(whole, head));
  if (beforeEnd) await beforeEnd();
  const type = 'application/json; charset=utf-8';
  begin(reply, exchange, { 'content-type': type, 'content-length': Buffer.byteLength(body) }).end(body);
}

/** Writes the head of a 200. The reply is taken out of Fastify's hands, since it has nothing to add. */
function begin(reply: FastifyReply, { trace, memory }: Exchange, headers: OutgoingHttpHeaders): ServerResponse {
  if (memory) memory.stage = 'replying';
  return reply.hijack().raw.writeHead(200, Object.assign(headers, reply.getHeaders(), reportHeaders(trace)));
}

/** Each batch is written as soon as it is read, and the next is not read until the caller has taken it. */
async function stream(
  batches: AsyncIterable<ReplyEvent[]>,
  writer: StreamWriter,
  reply: FastifyReply,
  exchange: Exchange,
  beforeEnd?: () => Promise<void>,
): Promise<void> {
  const response = begin(reply, exchange, {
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
      const isFull = !response.write(text) && response.writableLength > MAX_UNSENT_BYTES;
      if (isFull) await once(response, 'drain', { signal: exchange.cancellation.signal });
    }
    const ending = writer.end();
    if (beforeEnd) await beforeEnd();
    response.end(ending);
  } catch (error) {
    response.end(writer.fail(exchange.fail(error)));
  }
}
