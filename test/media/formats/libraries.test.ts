import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, expect, test } from 'vitest';
import { pdf, picture } from '../../support/fixtures.js';

const dist = (path: string) => JSON.stringify(new URL(`../../../dist/${path}`, import.meta.url).href);
const folder = mkdtempSync(join(tmpdir(), 'modalgate-libraries-'));
afterAll(() => rmSync(folder, { recursive: true }));

function write(name: string, content: string | Buffer) {
  writeFileSync(join(folder, name), content);
  return JSON.stringify(pathToFileURL(join(folder, name)).href);
}

const hook = write(
  'hook.mjs',
  `import { appendFileSync } from 'node:fs';
  let log;
  export const initialize = (url) => { log = new URL(url); };
  export async function resolve(specifier, context, next) {
    const resolved = await next(specifier, context);
    if (!context.parentURL?.includes('/node_modules/')) appendFileSync(log, resolved.url + '\\n');
    return resolved;
  }`,
);

/** Code that notes in a file what its process imports from then on. */
const watching = (log: string) => `(await import('node:module')).register(${hook}, { data: ${write(log, '')} });`;

function importsIn(log: string) {
  const text = readFileSync(join(folder, log), 'utf8');
  const named = (pattern: RegExp) => [...new Set(Array.from(text.matchAll(pattern), ([, name]) => name))].sort();
  return { libraries: named(/node_modules\/((?:@[^/]+\/)?[^/]+)/g), formats: named(/media\/formats\/(\w+)\//g) };
}

/** Inspects, plans and converts a file for a model that takes only PNG. Tells what each process imported for it. */
async function importsFor(bytes: Buffer) {
  const entry = write('child.mjs', `${watching('child.log')} await import(${dist('media/run/pool/child.js')});`);
  const script = `const { profileSchema } = await import(${dist('catalog/profile.js')});
    const { readFileSync } = await import('node:fs');
    ${watching('gateway.log')}
    const { BytesPayload } = await import(${dist('core/payload.js')});
    const { inspect } = await import(${dist('media/inspect/inspect.js')});
    const { plan } = await import(${dist('media/plan/plan.js')});
    const { ConverterPool } = await import(${dist('media/run/pool/pool.js')});
    const pool = new ConverterPool({ entry: new URL(${entry}), concurrency: 1, maxIdle: 1, maxQueued: 1,
      queueMs: 60000, timeoutMs: 60000, maxMemoryBytes: 2 ** 30 });
    const context = { tenant: 'a', signal: new AbortController().signal, memory: { take() {} } };
    const payload = new BytesPayload(readFileSync(new URL(${write('input', bytes)})));
    const facts = await inspect(payload, {}, (...task) => pool.run(...task, context));
    const profile = profileSchema.parse({ input: ['text', 'image'], image: { types: ['png'] } });
    const [{ tasks }] = plan([{ facts, attachment: { hints: {} } }], { profile, policy: { convert: 'auto' },
      limits: { maxPixels: 1e8, maxPages: 9, maxUnzippedBytes: 1e9 }, textBytes: 0 });
    for (const { converter, recipe } of tasks) await converter.run(payload, recipe, { pool }, context);
    await pool.close();`;
  await promisify(execFile)(process.execPath, ['--input-type=module', '-e', script]);
  return { gateway: importsIn('gateway.log'), child: importsIn('child.log') };
}

test('an image loads its library in the converter process, and no other format there', async () => {
  const { gateway, child } = await importsFor(await picture().tiff().toBuffer());
  expect(gateway).toEqual({ libraries: [], formats: expect.arrayContaining(['image', 'office', 'pdf']) });
  expect(child).toEqual({ libraries: ['sharp'], formats: ['image', 'scenes'] });
});

test('a PDF loads the libraries that read it and draw its pages, and no others', async () => {
  const { gateway, child } = await importsFor(await pdf());
  expect(gateway.libraries).toEqual([]);
  expect(child).toEqual({
    libraries: ['@hyzyla/pdfium', 'dingbat-to-unicode', 'sharp'],
    formats: ['image', 'markup', 'pdf'],
  });
});

test('a document without pictures loads no image library', async () => {
  const { gateway, child } = await importsFor(Buffer.from('{\\rtf1\\ansi Dear all\\par}'));
  expect(gateway.libraries).toEqual([]);
  expect(child.libraries).toContain('iconv-lite');
  expect(child.libraries).not.toContain('sharp');
});
