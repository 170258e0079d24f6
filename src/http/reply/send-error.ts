import type { FastifyReply, FastifyRequest } from 'fastify';
import { GatewayError } from '../../core/errors.js';
import { encodeAnthropicError } from '../../dialects/messages/error.js';
import { encodeOpenAiError } from '../../dialects/openai-error.js';
import { reportHeaders } from './report-headers.js';
import { speaksAnthropic } from './speaks-anthropic.js';

export function sendError(cause: Error & { statusCode?: number }, request: FastifyRequest, reply: FastifyReply): void {
  const { exchange } = request;
  const isMalformed = cause.statusCode !== undefined && cause.statusCode < 500;
  const error = exchange.fail(isMalformed ? new GatewayError('invalid_request', cause.message.slice(0, 200)) : cause);
  if (error.retryAfterMs !== undefined) reply.header('retry-after', Math.max(1, Math.ceil(error.retryAfterMs / 1000)));
  if (error.isFinal) reply.header('x-should-retry', 'false');
  const encode = speaksAnthropic(request) ? encodeAnthropicError : encodeOpenAiError;
  reply.code(error.status).headers(reportHeaders(exchange.trace)).send(encode(error, exchange.id));
}
