import type { FastifyReply, FastifyRequest } from 'fastify';
import { ConfigError, GatewayError } from '../../core/errors.js';

const EXPOSED_HEADERS =
  'x-request-id, request-id, x-modalgate-model, x-modalgate-media, x-modalgate-warnings, retry-after, x-should-retry, content-disposition';

export function checkOrigins(origins: readonly string[], hasKeys: boolean): void {
  if (origins.includes('*') && !hasKeys) {
    throw new ConfigError(
      "server.cors.origins: with `*` and no client keys, any web page could spend the providers' credit. List the origins, or add `keys`.",
    );
  }
  const malformed = origins.find((origin) => !/^(\*|[a-z][a-z\d+.-]*:\/\/[^/*A-Z\s]+)$/.test(origin));
  if (malformed === undefined) return;
  throw new ConfigError(
    `server.cors.origins: ${JSON.stringify(malformed)} is not an origin. Write it as a browser does, such as https://app.example.com, with no path or wildcard.`,
  );
}

/** Lets a page on one of `origins` read the reply, and says whether the request came from one. */
export function shareReply(origins: readonly string[], { headers }: FastifyRequest, reply: FastifyReply): boolean {
  if (origins.length === 0) return false;
  reply.header('vary', 'origin');
  if (headers.origin === undefined || !(origins.includes(headers.origin) || origins.includes('*'))) return false;
  reply.header('access-control-allow-origin', headers.origin).header('access-control-expose-headers', EXPOSED_HEADERS);
  return true;
}

export function isPreflight({ method, headers }: FastifyRequest): boolean {
  return method === 'OPTIONS' && headers['access-control-request-method'] !== undefined;
}

export function answerPreflight({ headers }: FastifyRequest, reply: FastifyReply, isListed: boolean): void {
  if (!isListed) {
    throw new GatewayError('origin_not_allowed', "The page's origin is not listed. Add it to server.cors.origins.");
  }
  reply.code(204).headers({
    'access-control-allow-methods': 'GET, POST, DELETE',
    // Each SDK sends headers of its own.
    'access-control-allow-headers': headers['access-control-request-headers'] ?? '',
    'access-control-max-age': '7200',
    vary: 'origin, access-control-request-headers',
  });
  reply.send();
}
