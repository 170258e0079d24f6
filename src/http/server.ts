import { type FastifyInstance, type FastifyReply, type FastifyRequest, fastify } from 'fastify';
import { refuseForeignPages } from '../access/local-only.js';
import { Tab } from '../access/tab.js';
import { GatewayError } from '../core/errors.js';
import { encodeOpenAiError } from '../dialects/openai-error.js';
import { Exchange } from './exchange.js';
import { reportHeaders } from './report-headers.js';
import { chatRoutes } from './routes/chat.js';
import { docsRoutes } from './routes/docs.js';
import { fileRoutes } from './routes/files.js';
import { metricsRoutes } from './routes/metrics.js';
import { modelRoutes } from './routes/models.js';
import { uploadRoutes } from './routes/uploads.js';
import type { Services } from './services.js';

export function createServer(services: Services): FastifyInstance {
  const server = fastify({
    forceCloseConnections: true,
    // A path that cannot be decoded never reaches the router.
    frameworkErrors(error, request, reply) {
      begin(services, request, reply as FastifyReply);
      sendError(error, request, reply as FastifyReply);
    },
  });
  // Routes read their own bodies, after the caller is known, whatever type curl has given them.
  server.removeAllContentTypeParsers();
  server.addContentTypeParser('*', (_request, _body, done) => done(null));
  server.decorateRequest('exchange');

  server.addHook('onRequest', (request, reply, done) => {
    begin(services, request, reply);
    const admitting = admit(services, request);
    if (admitting) admitting.then(() => done(), done);
    else done();
  });
  server.setErrorHandler(sendError);
  server.setNotFoundHandler((request) => {
    const path = JSON.stringify(request.url.split('?')[0]?.slice(0, 100));
    throw new GatewayError('route_not_found', `There is no route for ${request.method} ${path}.`);
  });

  docsRoutes(server);
  chatRoutes(server, services);
  modelRoutes(server, services);
  fileRoutes(server, services);
  uploadRoutes(server, services);
  metricsRoutes(server, services);
  return server;
}

/** However a request ends, its response closes: that is where its work is cancelled and its one record is made. */
function begin(services: Services, request: FastifyRequest, reply: FastifyReply): void {
  const exchange = new Exchange();
  request.exchange = exchange;
  reply.header('x-request-id', exchange.id);
  reply.raw.once('close', () => {
    if (!reply.raw.writableFinished) {
      exchange.departure.abort(exchange.fail(new GatewayError('client_closed', 'The caller closed the connection.')));
    }
    const { id, caller, tab, error, startedAt, trace } = exchange;
    if (tab?.isLimited) void tab.settle(trace);
    const type = request.routeOptions.config?.requestType ?? (error && 'unknown');
    if (!type) return;
    const status = error?.status ?? reply.statusCode;
    const endedAt = performance.now();
    services.telemetry.record({
      id,
      type,
      tenant: caller?.tenant,
      keyName: caller?.keyName,
      status,
      error,
      startedAt,
      endedAt,
      trace,
    });
  });
}

function admit({ keyring, settings, counters }: Services, request: FastifyRequest): Promise<void> | undefined {
  const { headers } = request;
  if (keyring.isOpen) refuseForeignPages(headers, settings.allowAnonymous);
  const { requestType, callsModel = false } = request.routeOptions.config;
  if (!requestType) return undefined;
  const bearer = /^bearer +(.+)/i.exec(headers.authorization ?? '')?.[1];
  const caller = keyring.identify(bearer ?? headers['x-api-key']?.toString());
  const tab = new Tab(caller, counters);
  Object.assign(request.exchange, { caller, tab });
  return tab.isLimited && requestType !== 'models' ? tab.admit(callsModel) : undefined;
}

function sendError(cause: Error & { statusCode?: number }, request: FastifyRequest, reply: FastifyReply): void {
  const { exchange } = request;
  const isMalformed = cause.statusCode !== undefined && cause.statusCode < 500;
  const error = exchange.fail(isMalformed ? new GatewayError('invalid_request', cause.message.slice(0, 200)) : cause);
  if (error.retryAfterMs !== undefined) reply.header('retry-after', Math.max(1, Math.ceil(error.retryAfterMs / 1000)));
  if (error.isFinal) reply.header('x-should-retry', 'false');
  const encode = request.routeOptions.config?.dialect?.encodeError ?? encodeOpenAiError;
  reply.code(error.status).headers(reportHeaders(exchange.trace)).send(encode(error, exchange.id));
}
