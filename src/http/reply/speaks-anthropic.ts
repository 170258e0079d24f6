import type { FastifyRequest } from 'fastify';

const ANTHROPIC_PATH = /^\/(anthropic|v1\/messages)([/?]|$)/;
/** Both vendors have these paths, so an Anthropic SDK pointed at the root is known by its header. */
const SHARED_PATH = /^\/v1\/(files|models)([/?]|$)/;

/** Whether the caller expects Anthropic's shapes, even where no route has matched. */
export function speaksAnthropic({ exchange, url, headers }: FastifyRequest): boolean {
  const path = exchange.route.url ?? url;
  return ANTHROPIC_PATH.test(path) || (headers['anthropic-version'] !== undefined && SHARED_PATH.test(path));
}
