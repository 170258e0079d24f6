import { readFile } from 'node:fs/promises';
import { extname } from 'node:path';
import type { FastifyInstance } from 'fastify';

/** Three folders up is the package's root, from src/ and from dist/ alike. */
const BUILT = new URL('../../../dist/browser/', import.meta.url);

const MODULES = [
  'api',
  'attachment',
  'cards',
  'chat',
  'compare',
  'comparison',
  'composer',
  'conversation',
  'dom',
  'files',
  'format',
  'intake',
  'key',
  'main',
  'models',
  'preview',
  'queue',
  'reply',
  'sample-pictures',
  'samples',
  'snippet-dialog',
  'snippets',
  'turn',
];

const ASSETS = [
  ...['icon.svg', 'base.css', 'controls.css', 'compare.css', 'chat.css', 'files.css'],
  ...['json', 'json-limits', 'json-meter', 'units'].map((name) => `core/${name}.js`),
  ...MODULES.map((name) => `playground/${name}.js`),
];

const TYPES: Readonly<Record<string, string>> = {
  '.html': 'text/html; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.svg': 'image/svg+xml',
};

/** Nothing comes from elsewhere, nothing inline runs, and no string can be turned into markup. */
const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self' data:",
  'media-src data:',
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
].join('; ');

export function playgroundRoutes(server: FastifyInstance): void {
  serve(server, '/', 'index.html');
  for (const name of ASSETS) serve(server, `/assets/${name}`, name);
}

function serve(server: FastifyInstance, path: string, name: string): void {
  const headers = {
    'content-type': TYPES[extname(name)],
    'content-security-policy': POLICY,
    'x-content-type-options': 'nosniff',
    'cache-control': 'no-cache',
  };
  let content: Buffer | undefined;
  server.get(path, { config: { doc: 'hidden' } }, async (_request, reply) => {
    content ??= await readFile(new URL(name, BUILT));
    reply.headers(headers);
    return content;
  });
}
