import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** The page loads nothing from elsewhere, and runs no inline script or style. */
export const PAGE_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self' data:",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

export const PAGE = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>modalgate API</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="docs/swagger-ui.css">
<main id="reference"></main>
<script src="docs/swagger-ui-bundle.js"></script>
<script src="docs/start.js"></script>
</html>
`;

const START = `SwaggerUIBundle({
  url: 'openapi.json',
  dom_id: '#reference',
  validatorUrl: null,
  deepLinking: true,
  tagsSorter: 'alpha',
});
`;
const SCRIPT = 'text/javascript; charset=utf-8';

export const ASSETS: Readonly<Record<string, { type: string; read(): Promise<Buffer | string> }>> = {
  'swagger-ui.css': { type: 'text/css; charset=utf-8', read: () => readPackaged('swagger-ui.css') },
  'swagger-ui-bundle.js': { type: SCRIPT, read: () => readPackaged('swagger-ui-bundle.js') },
  'start.js': { type: SCRIPT, read: async () => START },
};

const packaged = new Map<string, Buffer>();

/** Anyone may ask for these, so all replies share one copy. */
async function readPackaged(name: string): Promise<Buffer> {
  const entry = createRequire(import.meta.url).resolve('@fastify/swagger-ui');
  const bytes = packaged.get(name) ?? (await readFile(join(dirname(entry), 'static', name)));
  packaged.set(name, bytes);
  return bytes;
}
