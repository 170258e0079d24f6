import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, vi } from 'vitest';
import { scratchDirectory } from './cli.js';

export const eventually = <T>(check: () => T | Promise<T>) => vi.waitFor(check, { timeout: 40_000, interval: 10 });

function procFile(pid: number | string, name: string) {
  try {
    return readFileSync(`/proc/${pid}/${name}`, 'utf8');
  } catch {
    return '';
  }
}

/** Linux only, as is the next. An orphan that nothing reaps stays listed, and does not count. */
export const isRunning = (pid: number) => /\) [^Z]/.test(procFile(pid, 'stat'));

export const convertersOf = (parent: number) =>
  readdirSync('/proc')
    .filter((pid) => procFile(pid, 'stat').split(') ')[1]?.split(' ')[1] === String(parent))
    .filter((pid) => procFile(pid, 'cmdline').includes('child.js'))
    .map(Number);

/** The real ffmpeg behind a script, which notes each start and first runs the shell commands that a test gives it. */
export function scriptedFfmpeg() {
  const folder = scratchDirectory();
  const [path, starts, prelude, permits] = ['ffmpeg', 'starts', 'prelude', 'permit-'].map((name) => join(folder, name));
  writeFileSync(path, `#!/bin/sh\necho $$ >> '${starts}'\n. '${prelude}'\nexec ffmpeg "$@"\n`, { mode: 0o755 });
  const before = (commands: string) => writeFileSync(prelude, commands);
  const pids = () => (existsSync(starts) ? readFileSync(starts, 'utf8').trim().split('\n').map(Number) : []);
  before('');
  return {
    path,
    before,
    pids,
    /** From now on each run waits for `permit`. */
    hold: () => before(`until [ -e '${permits}'$$ ] || [ -e '${permits}all' ]; do sleep 0.05; done`),
    permit: (pid: number | 'all') => writeFileSync(permits + pid, ''),
    /** The id of the run with this number, counted from 1, once it has started. */
    started: (number: number) =>
      eventually(() => {
        expect(pids()[number - 1]).toBeGreaterThan(0);
        return pids()[number - 1];
      }),
  };
}
