// What a change of tenant costs at the converters, each of whose processes serves one tenant. Run it after a build.
import { availableParallelism } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { PDFDocument } from '@cantoo/pdf-lib';
import sharp from 'sharp';
import { UNCOUNTED } from '../dist/core/memory-lease.js';
import { BytesPayload } from '../dist/core/payload.js';
import { inspect } from '../dist/media/inspect/inspect.js';
import { ConverterPool } from '../dist/media/run/pool/pool.js';

const ROUNDS = 7;
/** Long enough for a spare process to start. */
const PAUSE_MS = 1500;
const LIMITS = { concurrency: 1, maxQueued: 1, queueMs: 60_000, timeoutMs: 60_000, maxMemoryBytes: 2 ** 30 };

const document = await PDFDocument.create();
document.addPage();
const create = { width: 800, height: 600, channels: 3, background: 'teal' };
const image = new BytesPayload(await sharp({ create }).tiff().toBuffer());
const tokens = { formula: 'flat', tokens: 0, maxSide: 2048 };
const limits = {
  types: ['image/jpeg'],
  maxBytes: 1e6,
  maxSide: 2048,
  maxPixels: 1e7,
  minSide: 1,
  minPixels: 1,
  tokens,
};
const childTask = (name, path) => ({ name, module: new URL(`../dist/media/formats/${path}`, import.meta.url) });
const tasks = [
  [childTask('inspectPdf', 'pdf/inspect.js'), new BytesPayload(Buffer.from(await document.save())), {}],
  [
    childTask('convertImage', 'image/convert/convert.js'),
    image,
    { facts: await inspect(image, {}), pictures: { limits, maxCount: 1 }, slices: 1 },
  ],
];

async function medianMs(task, { maxIdle, tenantOf, pauseMs = 0 }) {
  const pool = new ConverterPool({ ...LIMITS, maxIdle });
  const { signal } = new AbortController();
  const times = [];
  for (let round = -2; round < ROUNDS; round++) {
    const start = performance.now();
    await pool.run(...task, { tenant: tenantOf(round), signal, memory: UNCOUNTED });
    if (round >= 0) times.push(performance.now() - start);
    await sleep(pauseMs);
  }
  await pool.close();
  return Math.round(times.sort((a, b) => a - b)[ROUNDS >> 1]);
}

const rows = {};
for (const task of tasks) {
  rows[task[0].name] = {
    'one tenant': await medianMs(task, { maxIdle: 4, tenantOf: () => 'a' }),
    'two in turn': await medianMs(task, { maxIdle: 2, tenantOf: (round) => String(round & 1) }),
    'new, with a spare': await medianMs(task, { maxIdle: 4, tenantOf: String, pauseMs: PAUSE_MS }),
    'new, with none': await medianMs(task, { maxIdle: 2, tenantOf: String }),
  };
}
console.log(`Median milliseconds for one small file, on ${availableParallelism()} cores`);
console.table(rows);
