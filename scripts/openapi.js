// Writes openapi/openapi.json as a gateway serves it. With --check, fails if it is out of date. Run it after a build.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { createApp, readConfigText } from '../dist/index.js';

const FILE = new URL('../openapi/openapi.json', import.meta.url);

const dir = mkdtempSync(join(tmpdir(), 'modalgate-openapi-'));
const config = { server: { port: 0 }, storage: { dir }, log: { level: 'error' } };
const app = createApp(readConfigText(JSON.stringify(config), {}));
try {
  const response = await fetch(`${await app.listen()}/openapi.json`);
  if (!response.ok) throw new Error(`/openapi.json answered ${response.status}.`);
  const spec = await response.json();
  if (!process.argv.includes('--check')) writeFileSync(FILE, `${JSON.stringify(spec, null, 2)}\n`);
  else if (!isDeepStrictEqual(spec, JSON.parse(readFileSync(FILE, 'utf8')))) {
    throw new Error('openapi/openapi.json is out of date. Run: npm run generate');
  }
} finally {
  await app.close();
  rmSync(dir, { recursive: true, force: true });
}
