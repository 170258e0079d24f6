// Times GET /v1/files on a real gateway process whose one tenant has many files on disk.
// Usage: npm run build && node bench/files.js [FILES] [MILLISECONDS_BETWEEN_UPLOADS]
import { spawn } from 'node:child_process';
import { hash } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { Index, newFileId, recordKey } from '../dist/files/layout.js';

const MAIN = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const [count = 100_000, spacingMs = 1000] = process.argv.slice(2).map(Number);
const TENANT = 'bench';
const KEY = 'a-key-for-the-benchmark-only';
const DEFAULT_LIMIT = 10_000;

/** Writes all that listing reads: records and indexes. One file in a hundred is for `vision`. Oldest first. */
function seed(dir) {
  const put = (key, body) => {
    mkdirSync(dirname(join(dir, key)), { recursive: true });
    writeFileSync(join(dir, key), body);
  };
  const start = Date.now() - count * spacingMs;
  return Array.from({ length: count }, (_, n) => {
    const createdAt = start + n * spacingMs;
    const id = newFileId(createdAt);
    const purpose = n % 100 === 0 ? 'vision' : 'user_data';
    const content = { bytes: 1000, sha256: hash('sha256', id), mime: 'application/pdf', blob: id };
    put(recordKey(TENANT, id), JSON.stringify({ id, purpose, filename: `report-${n}.pdf`, createdAt, ...content }));
    for (const order of ['asc', 'desc']) put(new Index(TENANT, purpose, order).keyOf(id), '');
    return { id, purpose };
  });
}

async function urlOf(gateway) {
  let output = '';
  for await (const line of createInterface(gateway.stderr)) {
    const url = /listening on (\S+)/.exec(line)?.[1];
    if (url) return url;
    output += `${line}\n`;
  }
  throw new Error(`The gateway did not start: ${output}`);
}

function expectedIds(files, { order, purpose, after, limit = DEFAULT_LIMIT }) {
  const ordered = order === 'asc' ? files : files.toReversed();
  return ordered
    .slice(ordered.findIndex(({ id }) => id === after) + 1)
    .filter((file) => !purpose || file.purpose === purpose)
    .slice(0, limit)
    .map(({ id }) => id);
}

async function measure(url, files, query) {
  const expected = expectedIds(files, query);
  const times = [];
  for (let run = 0; run < (query.limit ? 21 : 3); run++) {
    const began = performance.now();
    const headers = { authorization: `Bearer ${KEY}` };
    const { data = [] } = await (await fetch(`${url}/v1/files?${new URLSearchParams(query)}`, { headers })).json();
    times.push(performance.now() - began);
    if (data.map(({ id }) => id).join() !== expected.join()) throw new Error(`Wrong page: ${JSON.stringify(query)}`);
  }
  times.sort((a, b) => a - b);
  return [expected.length, times[times.length >> 1].toFixed(1), times.at(-1).toFixed(1)];
}

async function report(url, files) {
  console.log(`${count} files, ${spacingMs} ms apart; Node ${process.version}, ${availableParallelism()} cores\n`);
  console.log('| Page | Order | Limit | Files | Median ms | Slowest ms |\n| --- | --- | --- | --- | --- | --- |');
  const pages = { first: {}, middle: { after: files[count >> 1].id }, 'by purpose': { purpose: 'vision' } };
  for (const size of [{ limit: 100 }, {}]) {
    for (const [page, place] of Object.entries(pages)) {
      for (const order of ['desc', 'asc']) {
        const figures = await measure(url, files, { ...size, ...place, order });
        console.log(`| ${[page, order, size.limit ?? 'default', ...figures].join(' | ')} |`);
      }
    }
  }
}

const dir = mkdtempSync(join(tmpdir(), 'modalgate-bench-'));
try {
  const files = seed(join(dir, 'data'));
  const config = { keys: [{ name: TENANT, tenant: TENANT, key: KEY }], storage: { dir: join(dir, 'data') } };
  writeFileSync(join(dir, 'config.yaml'), JSON.stringify(config));
  const gateway = spawn(process.execPath, [MAIN, 'serve', '--port', '0', '--config', 'config.yaml'], {
    cwd: dir,
    env: {},
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const exited = once(gateway, 'exit');
  try {
    await report(await urlOf(gateway), files);
  } finally {
    gateway.kill();
    await exited;
  }
} finally {
  rmSync(dir, { recursive: true, force: true });
}
