import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { vi } from 'vitest';

const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

export const scratchDirectory = () => mkdtempSync(join(process.env.TEST_SCRATCH ?? tmpdir(), 'modalgate-'));

/** The built command, with none of this machine's provider keys. */
export function spawnCli(args: string[], { cwd = scratchDirectory(), env = {} } = {}) {
  const { PATH, AWS_EC2_METADATA_DISABLED, METADATA_SERVER_DETECTION } = process.env;
  const child = spawn(process.execPath, [MAIN, ...args], {
    cwd,
    env: { PATH, AWS_EC2_METADATA_DISABLED, METADATA_SERVER_DETECTION, ...env },
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  const exited = once(child, 'close').then(([code]) => ({ code: code as number | null, ...output }));
  return { child, output, exited };
}

export const runCli = (...args: Parameters<typeof spawnCli>) => spawnCli(...args).exited;

/** `modalgate serve` as a process of its own, on a free port. */
export async function serveCli(args: string[] = [], options?: Parameters<typeof spawnCli>[1]) {
  const running = spawnCli(['serve', '--port', '0', ...args], options);
  const url = await vi.waitFor(
    () => {
      const found = /listening on (\S+)/.exec(running.output.stderr)?.[1];
      if (!found) throw new Error(`It has not started: ${running.output.stderr}`);
      return found;
    },
    { timeout: 30_000 },
  );
  const stop = (signal: NodeJS.Signals = 'SIGTERM') => {
    running.child.kill(signal);
    return running.exited;
  };
  return { ...running, url, stop };
}
