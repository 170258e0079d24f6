import { type FastifyInstance, type FastifyReply, type FastifyRequest, fastify } from 'fastify';
import { KeyAllowance } from '../access/key-allowance.js';
import { refuseForeignPages } from '../access/local-only.js';
import { GatewayError } from '../core/errors.js';
import { answerPreflight, isPreflight, shareReply } from './admission/cors.js';
import { displace, shuttingDown } from './admission/in-flight-requests.js';
import { admitOnConnection } from './admission/pipelining.js';
import { Exchange } from './exchange.js';
import { answerWithError, sendError } from './reply/send-error.js';
import { speaksAnthropic } from './reply/speaks-anthropic.js';
import { anthropicRoutes } from './routes/anthropic.js';
import { anthropicFileRoutes } from './routes/anthropic-files.js';
import { chatRoutes } from './routes/chat.js';
import { docsRoutes } from './routes/docs.js';
import { fileRoutes } from './routes/files.js';
import { healthRoutes } from './routes/health.js';
import { keptResponseRoutes } from './routes/kept-responses.js';
import { metricsRoutes } from './routes/metrics.js';
import { modelRoutes } from './routes/models.js';
import { playgroundRoutes } from './routes/playground.js';
import { responsesRoutes } from './routes/responses.js';
import { transcriptionRoutes } from './routes/transcriptions.js';
import { uploadRoutes } from './routes/uploads.js';
import type { Services } from './services.js';

/** Longer than a load balancer's usual 60 s, so that it never sends a request down a connection that is being closed. */
const IDLE_CONNECTION_MS = 75_000;

function noCompiler(): never {
  throw new Error('Routes are described in `config.doc`, and validated by their dialect.');
}

export function createServer(services: Services): FastifyInstance {
  const { settings, inFlight } = services;
  const server = fastify({
    forceCloseConnections: true,
    // No route has a schema for Fastify to compile, so its compilers need not be loaded.
    schemaController: { compilersFactory: { buildValidator: noCompiler, buildSerializer: noCompiler } },
    keepAliveTimeout: IDLE_CONNECTION_MS,
    http: {
      headersTimeout: Math.ceil(settings.clientTimeoutSeconds * 1000),
      connectionsCheckingInterval: inFlight.tickMs,
      // A body is held to a pace, not a deadline, so that a large upload has as long as it needs.
      requestTimeout: 0,
    },
    // A path that cannot be decoded never reaches the router.
    frameworkErrors(error, request, reply) {
      begin(services, request, reply as FastifyReply);
      shareReply(settings.cors.origins, request, reply as FastifyReply);
      sendError(error, request, reply as FastifyReply);
    },
  });
  // Routes read their own bodies, after the caller is known, whatever type curl has given them.
  for (const method of ['POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'])
    server.addHttpMethod(method, { hasBody: false, overrideExisting: true });
  server.decorateRequest('exchange');

  server.addHook('onRequest', (request, reply, done) => {
    if (!admitOnConnection(request.raw.socket, reply.raw)) return void reply.hijack();
    begin(services, request, reply);
    const isListed = shareReply(settings.cors.origins, request, reply);
    if (isPreflight(request)) return answerPreflight(request, reply, isListed);
    if (inFlight.isDraining) reply.header('connection', 'close');
    const admitting = admit(services, reply, isListed);
    if (admitting) admitting.then(() => done(), done);
    else done();
  });
  // A handler holds the request's bytes until it returns, which can be long after the caller has left.
  server.addHook('onRoute', (route) => {
    const { handler } = route;
    route.handler = function (request, reply): unknown {
      const result = handler.call(this, request, reply);
      if (result instanceof Promise) request.exchange.memory?.keepUntil(result);
      return result;
    };
  });
  server.setErrorHandler(answerWithError);
  server.setNotFoundHandler((request) => {
    const path = JSON.stringify(request.url.split('?')[0]?.slice(0, 100));
    throw new GatewayError('route_not_found', `There is no route for ${request.method} ${path}.`);
  });

  docsRoutes(server);
  if (settings.playground) playgroundRoutes(server);
  healthRoutes(server, services);
  chatRoutes(server, services);
  responsesRoutes(server, services);
  keptResponseRoutes(server, services);
  anthropicRoutes(server, services);
  transcriptionRoutes(server, services);
  modelRoutes(server, services);
  fileRoutes(server, services);
  anthropicFileRoutes(server, services);
  uploadRoutes(server, services);
  metricsRoutes(server, services);
  return server;
}

function begin(services: Services, request: FastifyRequest, reply: FastifyReply): void {
  const exchange = new Exchange(request.routeOptions.config ?? {});
  request.exchange = exchange;
  request.raw.exchange = exchange;
  reply.header('x-request-id', exchange.id);
  if (speaksAnthropic(request)) reply.header('request-id', exchange.id);
  services.inFlight.watch(reply, () => end(services, request, reply));
}

/** However a request ends, this is where its work is cancelled, its memory is let go and its one record is made. */
function end({ telemetry }: Services, request: FastifyRequest, reply: FastifyReply): Promise<void> | undefined {
  const { exchange } = request;
  if (!reply.raw.writableFinished) {
    exchange.cancellation.abort(exchange.fail(new GatewayError('client_closed', 'The caller closed the connection.')));
  }
  exchange.memory?.end();
  const { id, caller, allowance, error, startedAt, receivedAt, trace } = exchange;
  const settling = allowance?.isLimited ? allowance.settle(trace) : undefined;
  const type = exchange.route.requestType ?? (error && 'unknown');
  if (!type) return settling;
  telemetry.record({
    id,
    type,
    tenant: caller?.tenant,
    keyName: caller?.keyName,
    status: error?.status ?? reply.statusCode,
    error,
    startedAt,
    receivedAt,
    endedAt: performance.now(),
    traceparent: request.headers.traceparent?.toString(),
    trace,
  });
  return settling;
}

function admit(services: Services, reply: FastifyReply, isListedOrigin: boolean): Promise<void> | undefined {
  const { keyring, settings, counters, inFlight, budget } = services;
  const { request } = reply;
  const { headers } = request;
  const { requestType, callsModel = false, isProbe } = request.exchange.route;
  if (isProbe) return undefined;
  if (keyring.isOpen) refuseForeignPages(isListedOrigin ? { host: headers.host } : headers, settings.allowAnonymous);
  if (!requestType) return undefined;
  if (inFlight.isDraining) throw shuttingDown();
  const bearer = /^bearer +(.+)/i.exec(headers.authorization ?? '')?.[1];
  const caller = keyring.identify(bearer ?? headers['x-api-key']?.toString());
  const allowance = new KeyAllowance(caller, counters);
  Object.assign(request.exchange, { caller, allowance });
  request.exchange.memory = budget.open(caller.tenant, (error) => displace(reply, error));
  return allowance.isLimited && requestType !== 'models' ? allowance.admit(callsModel) : undefined;
}
