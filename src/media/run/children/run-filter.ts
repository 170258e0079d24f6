import { spawn } from 'node:child_process';
import { GatewayError } from '../../../core/errors.js';
import { formatBytes } from '../../../core/units.js';
import { ChildMemory, type WatchedChild } from './child-memory.js';
import { isCrash } from './failures.js';
import { killWithGateway } from './orphan-guard.js';

const HAS_OWN_SESSION = process.platform !== 'win32';

export interface FilterOptions {
  env: NodeJS.ProcessEnv;
  /** For the program and the process that runs it together. */
  maxMemoryBytes: number;
}

/**
 * Runs a program from standard input to standard output, inside a converter process. It thereby takes that process's
 * turn, deadline and priority, and is killed with it. Undefined if the program failed on this input.
 */
export async function runFilter(
  program: string,
  args: string[],
  input: Buffer,
  { env, maxMemoryBytes }: FilterOptions,
): Promise<string | undefined> {
  const child = spawn(program, args, { env, detached: HAS_OWN_SESSION, stdio: ['pipe', 'pipe', 'ignore'] });
  const { pid } = child;
  if (!pid) throw machineFault(await new Promise((resolve) => child.on('error', resolve)));
  const dismissGuard = HAS_OWN_SESSION ? killWithGateway(pid) : undefined;

  let failure: unknown;
  const stop = (reason: unknown): void => {
    failure ??= reason;
    child.kill('SIGKILL');
  };
  const measured = (residentBytes: number): void => {
    if (residentBytes + process.memoryUsage.rss() <= maxMemoryBytes) return;
    const message = `Processing the file needs more than the ${formatBytes(maxMemoryBytes)} of memory allowed. Send a smaller one.`;
    stop(new GatewayError('media_too_large', message));
  };
  const watched: WatchedChild = { pid, isBusy: true, stop, measured };
  const memory = new ChildMemory();
  memory.watch(watched);

  const output: Buffer[] = [];
  child.stdout.on('data', (chunk: Buffer) => output.push(chunk));
  // A broken pipe means that the program has ended, which its exit code reports.
  child.stdin.on('error', () => {}).end(input);
  await new Promise((resolve) => child.on('close', resolve));
  memory.forget(watched);
  await dismissGuard?.();

  if (failure) throw failure;
  if (child.signalCode && !isCrash(child.signalCode)) throw machineFault(child.signalCode);
  return child.exitCode === 0 ? Buffer.concat(output).toString() : undefined;
}

/** The pool reports an error with this code as the machine's trouble, and not the file's. */
function machineFault(cause: unknown): Error {
  return Object.assign(new Error('The program did not start, or was killed.', { cause }), { code: 'EAGAIN' });
}
