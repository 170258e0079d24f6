import { type ChildProcess, fork } from 'node:child_process';
import type { Socket } from 'node:net';
import { constants, setPriority } from 'node:os';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { GatewayError } from '../../core/errors.js';
import { BYTES_PER_TURN, type Payload } from '../../core/payload.js';
import { formatBytes } from '../../core/units.js';
import type { TaskReply, TaskRequest } from './messages.js';

/** All that a converter sees of the environment: where programs, fonts and temporary files are, and the allocator. */
const INHERITED =
  /^(PATH|HOME|TMPDIR|TEMP|TMP|SYSTEMROOT|LANG|LD_LIBRARY_PATH|LD_PRELOAD|MALLOC_ARENA_MAX|FONTCONFIG_(PATH|FILE))$/i;

/** One child process, which runs one task at a time. Only a task's deadline keeps the parent alive. */
export class ConverterProcess {
  tasksRun = 0;
  alive = true;
  readonly exited: Promise<void>;
  private readonly child: ChildProcess;
  private readonly stdin: Socket | null;
  private pending?: { resolve(reply: TaskReply): void; reject(error: unknown): void };

  constructor(entry: URL, maxMemoryBytes: number) {
    this.child = fork(entry, [String(process.pid), String(maxMemoryBytes)], {
      env: { ...Object.fromEntries(Object.entries(process.env).filter(([name]) => INHERITED.test(name))), TZ: 'UTC' },
      execArgv: [],
      serialization: 'advanced',
      // Libraries print parts of the files they choke on.
      stdio: ['pipe', 'ignore', 'ignore', 'ipc'],
    });
    this.stdin = this.child.stdin as Socket | null;
    this.exited = new Promise((resolve) => {
      this.child.on('exit', (code, signal) => {
        this.stop(deathOf(signal ?? `exit code ${code}`, maxMemoryBytes));
        resolve();
      });
      this.child.on('error', (cause) => {
        this.stop(new GatewayError('overloaded', 'No converter could be started. Try again shortly.', { cause }));
        resolve();
      });
    });
    this.child.on('message', (reply: TaskReply) => this.pending?.resolve(reply));
    // A broken pipe means that the process has died, which `exit` reports with the reason.
    this.stdin?.on('error', () => {});
    this.stdin?.unref();
    this.child.channel?.unref();
    this.child.unref();
    lowerPriority(this.child.pid);
  }

  run(name: string, input: Payload, options: unknown): Promise<TaskReply> {
    this.tasksRun++;
    return new Promise<TaskReply>((resolve, reject) => {
      this.pending = { resolve, reject };
      if (this.child.pid === undefined) return;
      this.child.send({ name, options, size: input.size } satisfies TaskRequest, () => {});
      this.feed(input).catch((error) => this.stop(error));
    }).finally(() => {
      this.pending = undefined;
    });
  }

  /** Kills the process. Its task, if it has one, fails with `reason`. */
  stop(reason?: unknown): void {
    this.alive = false;
    this.pending?.reject(reason);
    if (this.child.pid === undefined) return;
    this.child.ref();
    this.child.kill('SIGKILL');
  }

  private async feed(input: Payload): Promise<void> {
    let sent = 0;
    let nextPause = BYTES_PER_TURN;
    for await (const chunk of input.passingChunks()) {
      sent += chunk.length;
      // Surplus bytes would become the start of the next caller's file.
      if (sent > input.size) break;
      const failed = await new Promise((resolve) => this.stdin?.write(chunk, resolve));
      if (failed) return;
      if (sent >= nextPause) {
        nextPause = sent + BYTES_PER_TURN;
        await nextTurn();
      }
    }
    if (sent !== input.size) throw new GatewayError('internal_error', 'The file changed size while it was being read.');
  }
}

/** The watchdog and the kernel both end a process that is out of memory with SIGKILL. */
function deathOf(how: string, maxMemoryBytes: number): GatewayError {
  return how === 'SIGKILL'
    ? new GatewayError(
        'media_too_large',
        `Processing the file needs more than the ${formatBytes(maxMemoryBytes)} of memory allowed. Send a smaller one.`,
      )
    : new GatewayError('invalid_media', `The file crashed its converter (${how}) and may be corrupt. Export it again.`);
}

function lowerPriority(pid: number | undefined): void {
  try {
    if (pid) setPriority(pid, constants.priority.PRIORITY_BELOW_NORMAL);
  } catch {
    // Some sandboxes forbid it, and conversions work all the same.
  }
}
