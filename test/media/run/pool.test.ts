import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, afterEach, expect, test, vi } from 'vitest';
import { BytesPayload, type Payload } from '../../../src/core/payload.js';
import { MB } from '../../../src/core/units.js';
import { ChildMemory } from '../../../src/media/run/children/child-memory.js';
import { ConverterPool, type PoolOptions } from '../../../src/media/run/pool/pool.js';
import { noiseBytes } from '../../support/fixtures.js';
import { workContext } from '../../support/work-context.js';

const dist = (path: string) => JSON.stringify(new URL(`../../../dist/${path}`, import.meta.url).href);
const folder = mkdtempSync(join(tmpdir(), 'modalgate-pool-'));
const module = pathToFileURL(join(folder, 'tasks.mjs'));
writeFileSync(
  module,
  `import { createHash } from 'node:crypto';
  import { writeFileSync } from 'node:fs';
  import { getPriority } from 'node:os';
  import { GatewayError } from ${dist('core/errors.js')};
  const kept = [];
  export const { digest, about, refuse, fault, large, hold, missing, crash, spin, hog, leak } = {
    digest: (input, options) => ({ hash: createHash('sha256').update(input).digest(), options }),
    about: () => ({ pid: process.pid, env: process.env, priority: getPriority() }),
    refuse: () => { throw new GatewayError('unsupported_media', 'Not this one.'); },
    fault: () => { throw new TypeError('a quotation from the file'); },
    large: () => Buffer.alloc(2 << 20),
    hold: () => { kept.push(Buffer.alloc(100 << 20, 1)); return new Promise(() => {}); },
    missing: () => import('no-such-library'),
    crash: () => process.exit(3),
    spin: (_, { mark }) => { if (mark) writeFileSync(mark, String(process.pid)); for (;;); },
    hog: () => { for (;;) kept.push(Buffer.alloc(1 << 20, 1)); },
    leak: () => { kept.push(Buffer.alloc(110 << 20, 1)); return { pid: process.pid }; },
  };`,
);

type Result = { pid: number; env: object; priority: number; hash: Buffer; options: unknown };
type Run = (name: string, input: Payload, options: object, signal?: AbortSignal) => Promise<Result>;
const LIMITS = {
  concurrency: 1,
  maxIdle: 2,
  queueMs: 60_000,
  timeoutMs: 30_000,
  maxMemoryBytes: 300 * MB,
  maxQueued: 8,
};
const task = (name: string) => ({ name, module });
const nothing = new BytesPayload(Buffer.alloc(0));
const pools: ConverterPool[] = [];

function open(options: Partial<PoolOptions> = {}) {
  const pool = new ConverterPool({ ...LIMITS, ...options });
  pools.push(pool);
  const runTask: Run = (name, input, given, signal) =>
    pool.run(task(name), input, given as never, workContext({ signal }));
  return { pool, runTask, run: (name: string, signal?: AbortSignal) => runTask(name, nothing, {}, signal) };
}

function isRunning(pid: number) {
  try {
    process.kill(pid, 0);
    // An orphan that nothing reaps stays listed.
    return process.platform !== 'linux' || !readFileSync(`/proc/${pid}/stat`, 'utf8').includes(') Z');
  } catch {
    return false;
  }
}
const ended = (pid: number) => vi.waitFor(() => expect(isRunning(pid)).toBe(false), 20_000);

afterEach(() => Promise.all(pools.splice(0).map((pool) => pool.close())));
afterAll(() => rmSync(folder, { recursive: true }));

test('inputs of any size arrive whole and apart, and Buffers come back', async () => {
  const { runTask } = open();
  const inputs = [9 * MB + 1, 0, 1, 70_000].map(noiseBytes);
  const results = await Promise.all(inputs.map((bytes, n) => runTask('digest', new BytesPayload(bytes), { n })));
  expect(results).toEqual(
    inputs.map((bytes, n) => ({ hash: createHash('sha256').update(bytes).digest(), options: { n } })),
  );
  expect(Buffer.isBuffer(results[0]?.hash)).toBe(true);
});

test('a converter has a low priority and no secrets', async () => {
  vi.stubEnv('OPENAI_API_KEY', 'secret');
  const { env, priority } = await open().run('about');
  vi.unstubAllEnvs();
  expect(env).not.toHaveProperty('OPENAI_API_KEY');
  expect(priority).toBeGreaterThan(0);
});

test('a refusal keeps its code, and the process', async () => {
  const { run } = open();
  const { pid } = await run('about');
  await expect(run('refuse')).rejects.toMatchObject({
    code: 'unsupported_media',
    status: 400,
    message: 'Not this one.',
  });
  expect((await run('about')).pid).toBe(pid);
});

test.each([
  ['fault', 'invalid_media', /^The file could not be processed/],
  ['crash', 'invalid_media', /crashed/],
  ['missing', 'overloaded', /MODULE_NOT_FOUND/],
  ['unexported', 'overloaded', /its code did not load/],
  ['hog', 'media_too_large', /300 MB of memory/],
])('a %s fails only its own task', async (name, code, message) => {
  const { run } = open();
  const [failing, next] = [run(name), run('about')];
  await expect(failing).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
  expect((await next).pid).toBeGreaterThan(0);
});

test('a task that spins is ended at its deadline', async () => {
  await expect(open({ timeoutMs: 500 }).run('spin')).rejects.toThrow('more than the 0.5 s');
});

test('an input that fails or changes size never reaches the next task', async () => {
  const { runTask } = open();
  const resized = (size: number) => Object.assign(new BytesPayload(noiseBytes(100)), { size });
  const failing = Object.assign(resized(100), {
    *chunks() {
      yield noiseBytes(10);
      throw new Error('The store is down.');
    },
  });
  await expect(runTask('digest', failing, {})).rejects.toThrow('The store is down.');
  await expect(runTask('digest', resized(50), {})).rejects.toThrow('changed size');
  await expect(runTask('digest', resized(150), {})).rejects.toThrow('changed size');
  const { hash } = await runTask('digest', new BytesPayload(Buffer.from('a')), {});
  expect(hash).toEqual(createHash('sha256').update('a').digest());
});

test('a full queue is overloaded, and a cancelled task gives up its place', async () => {
  const { run, pool } = open({ maxQueued: 1 });
  const [first, second] = [new AbortController(), new AbortController()];
  const [running, waiting] = [run('spin', first.signal), run('spin', second.signal)];
  await expect(run('about')).rejects.toMatchObject({ code: 'overloaded' });
  second.abort();
  await expect(waiting).rejects.toMatchObject({ code: 'client_closed' });
  const next = run('about');
  first.abort();
  await expect(running).rejects.toMatchObject({ code: 'client_closed' });
  await next;
  expect(pool.depth).toEqual({ running: 0, waiting: 0 });
});

test('a process ends when it has grown large or been idle', async () => {
  await ended((await open().run('leak')).pid);
  const { run } = open({ idleMs: 20 });
  const { pid } = await run('about');
  await ended(pid);
  expect((await run('about')).pid).not.toBe(pid);
});

test('a process serves one tenant, and few are kept', async () => {
  const { pool } = open({ maxIdle: 3 });
  const pidFor = async (tenant: string) => (await pool.run(task('about'), nothing, {}, workContext({ tenant }))).pid;
  const [a, b] = [await pidFor('a'), await pidFor('b')];
  expect([await pidFor('a'), await pidFor('b')]).toEqual([a, b]);
  expect(new Set([a, b, await pidFor('c'), await pidFor('d')]).size).toBe(4);
  await ended(a);
});

test('a process that cannot start is not blamed on the file', async () => {
  const { run } = open({ entry: pathToFileURL(join(folder, 'missing.mjs')) });
  await expect(run('about')).rejects.toMatchObject({ status: 503, reason: 'converter_unavailable' });
});

test('a large result is counted before it is sent', async () => {
  const memory = {
    take: vi.fn().mockImplementationOnce(() => {
      throw new Error('No room.');
    }),
    keepUntil() {},
  };
  const { pool } = open();
  await expect(pool.run(task('large'), nothing, {}, workContext({ memory }))).rejects.toThrow('No room.');
  expect(await pool.run(task('large'), nothing, {}, workContext({ memory }))).toHaveLength(2 * MB);
});

test.skipIf(process.platform !== 'linux')('past their common bound, idle processes end first', async () => {
  const pool = new ConverterPool(LIMITS, new ChildMemory(100 * MB));
  const other = new ConverterPool({ ...LIMITS, concurrency: 2 }, new ChildMemory(100 * MB));
  pools.push(pool, other);
  const { pid } = await pool.run(task('about'), nothing, {}, workContext({ tenant: 'b' }));
  const alone = pool.run(task('hold'), nothing, {}, workContext()).catch(String);
  await ended(pid);
  await pool.close();
  expect(await alone).toContain('shutting down');

  const small = other.run(task('spin'), nothing, {}, workContext({ tenant: 'b' })).catch(String);
  await expect(other.run(task('hold'), nothing, {}, workContext())).rejects.toMatchObject({
    reason: 'converter_unavailable',
  });
  await other.close();
  expect(await small).toContain('shutting down');
});

test('closing fails what is running and waiting, and leaves no process', async () => {
  const { run, pool } = open();
  const { pid } = await run('about');
  const outcomes = Promise.allSettled([run('spin'), run('spin')]);
  await pool.close();
  expect(isRunning(pid)).toBe(false);
  expect(await outcomes).toMatchObject([{ reason: { code: 'overloaded' } }, { reason: { code: 'overloaded' } }]);
});

function parentThatRuns(name: string, options: object) {
  const script = `import { ConverterPool } from ${dist('media/run/pool/pool.js')};
    const pool = new ConverterPool({ ...${JSON.stringify(LIMITS)}, idleMs: 1e6 });
    await pool.run({ name: '${name}', module: new URL(${JSON.stringify(module)}) }, { size: 0, passingChunks: () => [] }, ${JSON.stringify(options)}, { tenant: 'a', signal: new AbortController().signal });`;
  return spawn(process.execPath, ['--input-type=module', '-e', script], { stdio: 'inherit' });
}

test('an idle pool does not keep its parent alive', async () => {
  expect(await once(parentThatRuns('about', {}), 'exit')).toEqual([0, null]);
});

test('a converter ends with its parent, even while it spins', async () => {
  const mark = join(folder, 'spinning');
  const parent = parentThatRuns('spin', { mark });
  await vi.waitFor(() => expect(readFileSync(mark, 'utf8')).not.toBe(''), 20_000);
  parent.kill('SIGKILL');
  await ended(Number(readFileSync(mark, 'utf8')));
});
