import { type ChildProcess, spawn } from 'node:child_process';
import { GatewayError } from '../../../core/errors.js';
import { formatBytes, KB } from '../../../core/units.js';
import { type TemporaryFolder, temporaryFolderFault } from '../../../storage/temporary/temporary-folder.js';
import type { ChildMemory, WatchedChild } from '../children/child-memory.js';
import { GATEWAY_SIGNALS, isCrash, killed, MAX_STARTS, notStarted, unavailable } from '../children/failures.js';
import { killWithGateway } from '../children/orphan-guard.js';
import { lowerPriority } from '../children/priority.js';
import type { WorkContext } from '../work-context.js';
import { FfmpegLog } from './ffmpeg-log.js';

/** The reason of its signal is what the run fails with. */
export interface Launch extends WorkContext {
  path: string;
  folder: TemporaryFolder;
  maxMemoryBytes: number;
  childMemory: ChildMemory;
}

export interface Exit {
  ok: boolean;
  /** The end of standard output. */
  progress: string;
  /** The start of standard error. It quotes the file, so it is never shown or logged. */
  log: string;
}

interface Ending {
  code: number | null;
  signal: NodeJS.Signals | null;
  progress: string;
  log: FfmpegLog;
}

const MEASURE_FOLDER_EVERY_MS = 250;
/** ffmpeg cannot be made to ignore SIGTERM, so it is kept out of the gateway's process group. */
const HAS_OWN_SESSION = process.platform !== 'win32';
/** A shell or the dynamic loader ends with these when it cannot run a program. */
const NOT_RUN_CODES = [126, 127];
const NOT_INSTALLED =
  'Converting this file needs ffmpeg, which the gateway cannot start. Install it on the gateway\'s host ("apt install ffmpeg" or "brew install ffmpeg"), or send the file in a form that the model takes.';

/** For work that can do without: `.catch(withoutFfmpeg)` gives undefined where it is not installed. */
export function withoutFfmpeg(error: unknown): undefined {
  if (error instanceof GatewayError && error.message === NOT_INSTALLED) return undefined;
  throw error;
}

/** Runs ffmpeg, and settles only when the process has gone. A run that is not `ok` failed because of the file. */
export async function runProcess(args: string[], launch: Launch): Promise<Exit> {
  const { folder } = launch;
  for (let starts = 1; ; starts++) {
    const { code, signal, progress, log } = await runOnce(args, launch).catch(async (error: unknown) => {
      // A missing folder fails a start just as a missing program does.
      if (!launch.signal.aborted) await folder.checkWritable();
      throw error;
    });
    if (log.wasInterrupted || (signal && GATEWAY_SIGNALS.includes(signal))) {
      if (starts < MAX_STARTS) continue;
      throw killed(signal ?? 'a signal to stop');
    }
    // ffmpeg can end with success after a write has failed, and does not report every such failure.
    const diskError = signal === 'SIGXFSZ' ? 'EFBIG' : log.diskError;
    if (diskError) throw temporaryFolderFault({ code: diskError });
    await Promise.all([folder.checkWritable(), folder.measure()]);
    if (signal && !isCrash(signal)) throw killed(signal);
    if (code && NOT_RUN_CODES.includes(code)) throw unavailable(`could not be started (exit code ${code})`);
    if (code && log.lackedResources) throw unavailable('ran out of threads or file descriptors');
    return { ok: code === 0, progress, log: log.start };
  }
}

async function runOnce(args: string[], launch: Launch): Promise<Ending> {
  const { folder, maxMemoryBytes, childMemory, tenant, signal } = launch;
  signal.throwIfAborted();
  const child = start(args, launch);
  const { pid } = child;
  if (!pid) throw startFailure(await new Promise((resolve) => child.on('error', resolve)));
  const dismissGuard = HAS_OWN_SESSION ? killWithGateway(pid) : undefined;
  lowerPriority(pid);

  let failure: unknown;
  const stop = (reason: unknown): void => {
    failure ??= reason;
    killGroup(child, pid);
  };
  const abort = (): void => stop(signal.reason);
  const measured = (residentBytes: number): void => {
    if (residentBytes <= maxMemoryBytes) return;
    const message = `Converting the file takes more than the ${formatBytes(maxMemoryBytes)} of memory allowed. Send one of a lower resolution.`;
    stop(new GatewayError('media_too_large', message));
  };
  const watched: WatchedChild = { pid, tenant, isBusy: true, stop, measured };
  childMemory.watch(watched);
  const measuring = setInterval(() => folder.measure().catch(stop), MEASURE_FOLDER_EVERY_MS);
  signal.addEventListener('abort', abort);

  let progress = '';
  const log = new FfmpegLog();
  child.stdout?.on('data', (chunk: Buffer) => {
    progress = (progress + chunk.toString('latin1')).slice(-KB);
  });
  child.stderr?.on('data', (chunk: Buffer) => log.add(chunk.toString('latin1')));
  await new Promise((resolve) => child.on('close', resolve));

  clearInterval(measuring);
  childMemory.forget(watched);
  signal.removeEventListener('abort', abort);
  await dismissGuard?.();
  if (failure) throw failure;
  return { code: child.exitCode, signal: child.signalCode, progress, log };
}

function start(args: string[], { path, folder }: Launch): ChildProcess {
  const { PATH, LD_LIBRARY_PATH, SystemRoot } = process.env;
  const env = { PATH, LD_LIBRARY_PATH, SystemRoot };
  try {
    return spawn(path, args, { cwd: folder.path, env, detached: HAS_OWN_SESSION, stdio: ['ignore', 'pipe', 'pipe'] });
  } catch (error) {
    throw startFailure(error);
  }
}

/** A gateway without ffmpeg is a choice of its operator's, which no retry changes. */
function startFailure(cause: unknown): GatewayError {
  const { code } = cause as NodeJS.ErrnoException;
  return code === 'ENOENT' || code === 'EACCES'
    ? new GatewayError('unsupported_media', NOT_INSTALLED)
    : notStarted(cause);
}

/** The whole group, since the program may be a script that runs ffmpeg. */
function killGroup(child: ChildProcess, pid: number): void {
  // Once it has ended, the id may be another's.
  if (child.exitCode !== null || child.signalCode !== null) return;
  try {
    process.kill(HAS_OWN_SESSION ? -pid : pid, 'SIGKILL');
  } catch {
    // It is ending by itself.
  }
}
