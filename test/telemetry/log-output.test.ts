import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, constants, existsSync, openSync, readFileSync, statSync, truncateSync } from 'node:fs';
import { Socket } from 'node:net';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { LineWriter } from '../../src/telemetry/line-writer.js';
import { scratchDirectory } from '../support/cli.js';
import { hasProgram } from '../support/optional.js';
import { freePort } from '../support/redis.js';

const built = (path) => new URL(`../../dist/${path}`, import.meta.url);
const eventually = (check) => vi.waitFor(check, { timeout: 30_000 });
const parseLines = (text) => (text.match(/.*\n/g) ?? []).map((line) => JSON.parse(line));
const reportedIn = (lines) => lines.reduce((sum, { dropped = 0 }) => sum + dropped, 0);

function start(command, stdio, env = {}) {
  const options = { stdio, cwd: scratchDirectory(), env: { PATH: process.env.PATH, ...env } };
  const child = spawn(command[0], command.slice(1), options);
  const exited = once(child, 'exit').then(([code, signal]) => code ?? signal);
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await exited;
    for (const stream of child.stdio) stream?.destroy();
  });
  return { child, exited };
}

function open(path, flags) {
  const fd = openSync(path, flags);
  onTestFinished(() => closeSync(fd));
  return fd;
}

function namedPipe() {
  const path = join(scratchDirectory(), 'pipe');
  execFileSync('mkfifo', [path]);
  return path;
}

function collect(stream) {
  const seen = { text: '' };
  stream.setEncoding('utf8').on('data', (text) => {
    seen.text += text;
  });
  return seen;
}

function readPipe(path) {
  const reader = new Socket({ fd: openSync(path, constants.O_RDONLY | constants.O_NONBLOCK), writable: false });
  onTestFinished(() => void reader.destroy());
  return collect(reader);
}

describe.skipIf(!existsSync('/dev/full'))('the gateway answers, and stops when told, with its output on', () => {
  const serve = (port) => [process.execPath, fileURLToPath(built('cli/main.js')), 'serve', '--port', String(port)];
  async function expectAnswers(port) {
    const status = async () => {
      const response = await fetch(`http://127.0.0.1:${port}/v1/models`, { signal: AbortSignal.timeout(20_000) });
      await response.text();
      return response.status;
    };
    await eventually(status);
    // More lines than a pipe holds.
    for (let round = 0; round < 60; round++) {
      expect(new Set(await Promise.all(Array.from({ length: 10 }, status)))).toEqual(new Set([200]));
    }
  }

  test.each([
    ['a full device', () => open('/dev/full', 'w')],
    ['a pipe that nobody reads', () => open(namedPipe(), 'r+')],
    ['a socket that is closed', () => 'pipe'],
  ])('%s', async (_name, makeOutput) => {
    const [port, output] = [await freePort(), makeOutput()];
    const { child, exited } = start(serve(port), ['ignore', output, output]);
    for (const stream of child.stdio) stream?.destroy();
    await expectAnswers(port);
    child.kill('SIGTERM');
    expect(await exited).toBe(0);
  });

  test.skipIf(!hasProgram('python3'))('a terminal that is stopped', async () => {
    const onStoppedTerminal = `import os, sys, termios
near, far = os.openpty()
os.set_inheritable(near, True)
termios.tcflow(far, termios.TCOOFF)
os.dup2(far, 1); os.dup2(far, 2)
os.execv(sys.argv[1], sys.argv[1:])`;
    const port = await freePort();
    const python = execFileSync('python3', ['-c', 'import sys; print(sys.executable)'], { encoding: 'utf8' }).trim();
    const { child, exited } = start([python, '-c', onStoppedTerminal, ...serve(port)], 'ignore');
    await expectAnswers(port);
    child.kill('SIGTERM');
    expect(await exited).toBe(0);
  });
});

describe.skipIf(process.platform !== 'linux')('the log', () => {
  /** A process with the gateway's logger, which runs the code that it is sent. */
  function startLogger(output, { shell = '', env = {} } = {}) {
    const program = `
      import { createLogger } from '${built('telemetry/log.js')}';
      import * as output from '${built('telemetry/log-output.js')}';
      import * as fs from 'node:fs';
      import { spawnSync } from 'node:child_process';
      const logger = createLogger('info');
      let serial = 0;
      const log = (count) => { while (count--) logger.info({ serial: serial++ }, 'é'.repeat(100)); };
      process.on('message', (code) => process.send(eval(code) ?? null));`;
    const command = ['sh', '-c', `${shell}\nexec "$@"`, 'sh', process.execPath, '--input-type=module', '-e', program];
    const { child, exited } = start(command, ['ignore', output, 'ignore', 'ipc'], env);
    const run = async (code) => {
      child.send(code);
      return (await once(child, 'message'))[0];
    };
    return { child, exited, run, dropped: () => run('output.droppedLogLines()') };
  }

  test('holds a few megabytes for a reader that stalls, and then accounts for every line', async () => {
    const path = namedPipe();
    const { run, dropped } = startLogger(open(path, 'r+'));
    // Starting a child makes the pipe that it shares blocking again.
    await run(`log(1); spawnSync('true', { stdio: 'inherit' }); log(99_999)`);
    const lost = await dropped();
    expect(lost).toBeGreaterThan(80_000);
    const seen = readPipe(path);
    await eventually(() => expect(seen.text.slice(-5000)).toContain('nothing was reading them'));
    await run('log(1)');
    await eventually(() => expect(seen.text.slice(-5000)).toContain('"serial":100000'));
    const lines = parseLines(seen.text);
    expect(reportedIn(lines)).toBe(lost);
    expect(lines.filter((line) => 'serial' in line)).toHaveLength(100_001 - lost);
  });

  test('counts what a closed pipe refuses, and tells the next reader', async () => {
    const path = namedPipe();
    const firstReader = openSync(path, 'r+');
    const { run, dropped } = startLogger(open(path, 'w'));
    closeSync(firstReader);
    await run('log(7)');
    await eventually(async () => expect(await dropped()).toBe(7));
    const seen = readPipe(path);
    await eventually(() =>
      expect(parseLines(seen.text)).toMatchObject([{ dropped: 7, msg: expect.stringContaining('EPIPE') }]),
    );
  });

  test('goes on in whole lines when a full file is emptied', async () => {
    const path = join(scratchDirectory(), 'log');
    const { run, dropped } = startLogger(open(path, 'a'), { shell: 'ulimit -f 8' });
    await run('log(100)');
    await eventually(async () => expect(await dropped()).toBeGreaterThan(0));
    expect(statSync(path).size).toBeGreaterThan(0);
    const before = parseLines(readFileSync(path, 'utf8'));
    truncateSync(path);
    await eventually(() => expect(readFileSync(path, 'utf8')).toContain('EFBIG'));
    const after = parseLines(readFileSync(path, 'utf8'));
    expect(after).toMatchObject([{ serial: before.length }, { dropped: 99 - before.length }]);
  });

  describe.each([
    ['it ends', 'process.disconnect()', 0],
    ['it exits', 'process.exit(3)', 3],
    ['it crashes', 'throw new Error()', 1],
  ])('loses no line when %s', (_name, ending, code) => {
    const lastWords = `log(3000); logger.flush(); log(3000); setImmediate(() => { log(1); ${ending} }); 0`;
    const serials = (text) => new Set(parseLines(text).map(({ serial }) => serial));

    test('on a file', async () => {
      const path = join(scratchDirectory(), 'log');
      const { child, exited } = startLogger(open(path, 'w'));
      child.send(lastWords);
      expect(await exited).toBe(code);
      expect(parseLines(readFileSync(path, 'utf8'))).toHaveLength(6001);
      expect(serials(readFileSync(path, 'utf8')).size).toBe(6001);
    });

    test('on a socket', async () => {
      const { child, exited } = startLogger('pipe');
      const [seen, ended] = [collect(child.stdout), once(child.stdout, 'end')];
      child.send(lastWords);
      expect((await Promise.all([exited, ended]))[0]).toBe(code);
      expect(parseLines(seen.text).map(({ serial }) => serial)).toEqual([...Array(6001).keys()]);
    });
  });

  test('does not keep a finished process alive with a write that never returns', async () => {
    const file = open(join(scratchDirectory(), 'log'), 'w');
    const { child, exited } = startLogger(file, { env: { UV_THREADPOOL_SIZE: '1' } });
    // The pool's one thread waits for ever to open a pipe.
    child.send(`fs.open(${JSON.stringify(namedPipe())}, 'r', () => {}); log(1); output.endIfOutputHangs()`);
    expect(await exited).toBe('SIGKILL');
  });
});

test('whatever an output takes or refuses, each line is written whole and in order, or is reported', () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const outcomes = fc.array(fc.oneof(fc.integer({ min: 1, max: 300 }), fc.constantFrom('EAGAIN', 'ENOSPC')));
  const steps = fc.array(fc.oneof(fc.nat(3000), fc.constant('wait')), { size: 'medium' });
  const property = fc.property(outcomes, steps, fc.boolean(), ([...script], steps, isFile) => {
    const taken = [];
    const writeNow = (bytes) => {
      const outcome = script.shift() ?? bytes.length;
      if (typeof outcome === 'string') throw Object.assign(new Error(), { code: outcome });
      taken.push(bytes.subarray(0, outcome));
      return taken.at(-1).length;
    };
    const writeInBackground = (bytes, done) =>
      setTimeout(() => {
        try {
          done(null, writeNow(bytes));
        } catch (error) {
          done(error, 0);
        }
      }, 40);
    const output = isFile ? { writeNow, writeInBackground } : { writeNow };
    const writer = new LineWriter(output, (dropped) => `${JSON.stringify({ dropped })}\n`);
    let serial = 0;
    for (const step of steps) {
      if (step === 'wait') vi.advanceTimersByTime(30);
      else writer.write(`${JSON.stringify({ serial: serial++, text: 'é'.repeat(step) })}\n`);
    }
    vi.runAllTimers();
    const lines = parseLines(Buffer.concat(taken).toString());
    const serials = lines.flatMap((line) => line.serial ?? []);
    expect(serials).toEqual([...new Set(serials)].sort((a, b) => a - b));
    expect([serials.length + writer.dropped, reportedIn(lines)]).toEqual([serial, writer.dropped]);
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
});
