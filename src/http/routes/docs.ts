import type { FastifyInstance } from 'fastify';
import { ASSETS, PAGE, PAGE_POLICY } from '../openapi/page.js';
import type { DeclaredRoute } from '../openapi/spec.js';

/** The spec lists the routes that are declared after this call, so it comes first. */
export function docsRoutes(server: FastifyInstance): void {
  let spec: Promise<string> | undefined;
  const routes: DeclaredRoute[] = [];

  server.get('/openapi.json', (_request, reply) => {
    spec ??= import('../openapi/spec.js').then(({ buildSpec }) => JSON.stringify(buildSpec(routes)));
    reply.type('application/json; charset=utf-8');
    return spec;
  });

  server.get('/docs', (_request, reply) => {
    reply.type('text/html; charset=utf-8').header('content-security-policy', PAGE_POLICY);
    return PAGE;
  });
  // The page's links are relative, and would miss from here.
  server.get('/docs/', (_request, reply) => reply.redirect('../docs'));

  for (const [name, { type, read }] of Object.entries(ASSETS)) {
    server.get(`/docs/${name}`, async (_request, reply) => {
      const asset = await read();
      reply.type(type).header('x-content-type-options', 'nosniff');
      return asset;
    });
  }

  server.addHook('onRoute', ({ method, url, config }) => void routes.push({ method, url, config }));
}
