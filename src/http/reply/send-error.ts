import { finished } from 'node:stream';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { GatewayError } from '../../core/errors.js';
import { encodeAnthropicError } from '../../dialects/messages/error.js';
import { encodeOpenAiError } from '../../dialects/openai-error.js';
import { reportHeaders } from './report-headers.js';
import { speaksAnthropic } from './speaks-anthropic.js';

type Failure = Error & { statusCode?: number };

/** Answers at once, and throws away the rest of the body, so that a client which is still sending gets the error. */
export function answerWithError(cause: Failure, request: FastifyRequest, reply: FastifyReply): void {
  const { raw: incoming } = request;
  incoming.unpipe().resume();
  const willClose = !reply.raw.shouldKeepAlive || reply.getHeader('connection') === 'close';
  if (incoming.complete || !willClose || reply.raw.headersSent) {
    sendError(cause, request, reply);
    return;
  }
  // Ending the reply would close the connection, which resets it under the sender.
  const body = JSON.stringify(prepare(cause, request, reply));
  reply.type('application/json; charset=utf-8').header('content-length', Buffer.byteLength(body)).hijack();
  reply.raw.writeHead(reply.statusCode, reply.getHeaders() as Record<string, string>).write(body);
  finished(incoming, () => reply.raw.end());
}

export function sendError(cause: Failure, request: FastifyRequest, reply: FastifyReply): void {
  reply.send(prepare(cause, request, reply));
}

/** Sets the status and the headers, and returns the body. */
function prepare(cause: Failure, request: FastifyRequest, reply: FastifyReply): object {
  const { exchange } = request;
  const isMalformed = cause.statusCode !== undefined && cause.statusCode < 500;
  const error = exchange.fail(isMalformed ? new GatewayError('invalid_request', cause.message.slice(0, 200)) : cause);
  if (error.retryAfterMs !== undefined) reply.header('retry-after', Math.max(1, Math.ceil(error.retryAfterMs / 1000)));
  if (error.isFinal) reply.header('x-should-retry', 'false');
  const encode = speaksAnthropic(request) ? encodeAnthropicError : encodeOpenAiError;
  reply.code(error.status).headers(reportHeaders(exchange.trace));
  return encode(error, exchange.id);
}
