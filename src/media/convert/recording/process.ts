import { spawn } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import { constants, setPriority } from 'node:os';
import { GatewayError } from '../../../core/errors.js';
import { formatBytes, KB } from '../../../core/units.js';

export interface Launch {
  path: string;
  folder: string;
  maxMemoryBytes: number;
  /** Its reason is what the run fails with. */
  signal: AbortSignal;
}

export interface Exit {
  ok: boolean;
  /** The end of standard output. */
  progress: string;
  /** The start of standard error. It quotes the file, so it is never shown or logged. */
  log: string;
}

const KEPT_CHARACTERS = 256 * KB;
const CHECK_MEMORY_EVERY_MS = 50;
const NOT_INSTALLED =
  'Converting this recording needs ffmpeg, which the gateway cannot start. Install it on the gateway\'s host ("apt install ffmpeg" or "brew install ffmpeg"), or send the recording in a form that the model takes.';

/** Runs ffmpeg once, and settles only when the process has gone. */
export function runProcess(args: string[], { path, folder, maxMemoryBytes, signal }: Launch): Promise<Exit> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const { PATH, LD_LIBRARY_PATH, SystemRoot } = process.env;
    const env = { PATH, LD_LIBRARY_PATH, SystemRoot };
    const child = spawn(path, args, { cwd: folder, env, stdio: ['ignore', 'pipe', 'pipe'] });
    let failure: unknown;
    let progress = '';
    let log = '';
    const stop = (reason: unknown): void => {
      failure ??= reason;
      if (child.pid) child.kill('SIGKILL');
    };
    const abort = (): void => stop(signal.reason);
    const watch = setInterval(async () => {
      if ((await residentBytes(child.pid)) <= maxMemoryBytes) return;
      const message = `Converting the recording takes more than the ${formatBytes(maxMemoryBytes)} of memory allowed. Send one of a lower resolution.`;
      stop(new GatewayError('media_too_large', message));
    }, CHECK_MEMORY_EVERY_MS);
    signal.addEventListener('abort', abort);
    child.on('error', (cause: NodeJS.ErrnoException) => {
      failure ??=
        cause.code === 'ENOENT' || cause.code === 'EACCES'
          ? new GatewayError('unsupported_media', NOT_INSTALLED)
          : new GatewayError('overloaded', 'A converter could not be started. Try again shortly.', { cause });
    });
    child.on('close', (code) => {
      clearInterval(watch);
      signal.removeEventListener('abort', abort);
      if (failure) reject(failure);
      else resolve({ ok: code === 0, progress, log });
    });
    if (!child.pid) return;
    lowerPriority(child.pid);
    child.stdout.on('data', (chunk: Buffer) => {
      progress = (progress + chunk.toString('latin1')).slice(-KB);
    });
    child.stderr.on('data', (chunk: Buffer) => {
      if (log.length < KEPT_CHARACTERS) log += chunk.toString('latin1');
    });
  });
}

function lowerPriority(pid: number): void {
  try {
    setPriority(pid, constants.priority.PRIORITY_BELOW_NORMAL);
  } catch {
    // It has ended already, or the gateway itself runs at a lower priority.
  }
}

/** Zero where there is no /proc. Only ffmpeg's bound on single allocations holds there. */
async function residentBytes(pid?: number): Promise<number> {
  const status = await readFile(`/proc/${pid}/status`, 'latin1').catch(() => '');
  return Number(/^VmRSS:\s+(\d+)/m.exec(status)?.[1] ?? 0) * KB;
}
