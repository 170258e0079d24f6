import { type ChildProcess, fork } from 'node:child_process';
import type { Socket } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { GatewayError } from '../../../core/errors.js';
import type { MemoryLease } from '../../../core/memory-lease.js';
import { BYTES_PER_TURN, type Payload } from '../../../core/payload.js';
import { formatBytes } from '../../../core/units.js';
import type { WatchedChild } from '../children/child-memory.js';
import { GATEWAY_SIGNALS, isCrash, killed, notStarted, unavailable } from '../children/failures.js';
import { lowerPriority } from '../children/priority.js';
import {
  type FromConverter,
  OVER_MEMORY_SIGNAL,
  type Question,
  type TaskCode,
  type TaskReply,
  type ToConverter,
} from './messages.js';

/** All that a converter sees of the environment: where programs, fonts and temporary files are, and the allocator. */
const INHERITED =
  /^(PATH|HOME|TMPDIR|TEMP|TMP|SYSTEMROOT|LANG|LD_LIBRARY_PATH|LD_PRELOAD|MALLOC_ARENA_MAX|FONTCONFIG_(PATH|FILE))$/i;

export interface Task extends TaskCode {
  byRanges: boolean;
  input: Payload;
  options: unknown;
  tenant: string;
  memory: MemoryLease;
}

interface RunningTask extends Task {
  hasStarted?: boolean;
  resolve(reply: TaskReply): void;
  reject(error: unknown): void;
}

/** One child process, which runs one task at a time. Only a task's deadline keeps the parent alive. */
export class ConverterProcess implements WatchedChild {
  tasksRun = 0;
  alive = true;
  /** Set by its first task, for life: its pipe, its heaps and its libraries' caches keep traces of every file. */
  tenant?: string;
  /** Whether a signal that was meant for the gateway ended it, before it had set itself to ignore those. */
  wasInterrupted = false;
  readonly exited: Promise<void>;
  private readonly child: ChildProcess;
  private readonly stdin: Socket | null;
  private task?: RunningTask;

  constructor(
    entry: URL,
    private readonly maxMemoryBytes: number,
  ) {
    this.child = forkConverter(entry, maxMemoryBytes);
    this.stdin = this.child.stdin as Socket | null;
    this.exited = new Promise((resolve) => {
      this.child.on('exit', (code, signal) => {
        this.wasInterrupted = signal !== null && GATEWAY_SIGNALS.includes(signal);
        this.stop(this.deathOf(code, signal));
        resolve();
      });
      this.child.on('error', (cause) => {
        this.stop(notStarted(cause));
        resolve();
      });
    });
    this.child.on('message', (message: FromConverter) => this.receive(message));
    // A broken pipe means that the process has died, which `exit` reports with the reason.
    this.stdin?.on('error', () => {});
    this.stdin?.unref();
    this.child.channel?.unref();
    this.child.unref();
    if (this.pid) lowerPriority(this.pid);
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  get isBusy(): boolean {
    return this.task !== undefined;
  }

  preload(code: TaskCode): void {
    this.send({ type: 'load', ...code });
  }

  run(task: Task): Promise<TaskReply> {
    const { name, module, byRanges, input, options, tenant } = task;
    if (this.tasksRun++ > 0 && tenant !== this.tenant) throw new Error('A converter serves one tenant.');
    this.tenant = tenant;
    return new Promise<TaskReply>((resolve, reject) => {
      this.task = { ...task, resolve, reject };
      this.send({ type: 'task', name, module, options, size: input.size, byRanges });
      if (this.pid && !byRanges) this.feed(input).catch((error) => this.stop(error));
    }).finally(() => {
      this.task = undefined;
    });
  }

  /** Kills the process. Its task, if it has one, fails with `reason`. */
  stop(reason?: unknown): void {
    this.alive = false;
    this.task?.reject(reason);
    if (!this.pid) return;
    this.child.ref();
    this.child.kill('SIGKILL');
  }

  private send(message: ToConverter): void {
    if (this.pid) this.child.send(message, () => {});
  }

  private receive(message: FromConverter): void {
    const { task } = this;
    if (!task) return;
    if (message.type === 'started') task.hasStarted = true;
    else if (message.type === 'read' || message.type === 'reserve') {
      answerTo(message, task).then(
        (bytes) => this.send({ type: 'answer', id: message.id, bytes }),
        // A read-ahead can fail after its task has ended.
        (error) => this.task === task && this.stop(error),
      );
    } else task.resolve(message);
  }

  private async feed(input: Payload): Promise<void> {
    let sent = 0;
    let nextPause = BYTES_PER_TURN;
    for await (const chunk of input.passingChunks()) {
      sent += chunk.length;
      // Surplus bytes would become the start of the next file.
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

  private deathOf(code: number | null, signal: NodeJS.Signals | null): GatewayError {
    if (signal === OVER_MEMORY_SIGNAL) {
      const message = `Processing the file needs more than the ${formatBytes(this.maxMemoryBytes)} of memory allowed. Send a smaller one.`;
      return new GatewayError('media_too_large', message);
    }
    if (signal && !isCrash(signal)) return killed(signal);
    const how = signal ?? `exit code ${code}`;
    if (!this.task?.hasStarted) return unavailable(`ended while it was starting (${how})`);
    return new GatewayError(
      'invalid_media',
      `The file crashed its converter (${how}) and may be corrupt. Export it again.`,
    );
  }
}

function forkConverter(entry: URL, maxMemoryBytes: number): ChildProcess {
  try {
    return fork(entry, [String(process.pid), String(maxMemoryBytes)], {
      env: { ...Object.fromEntries(Object.entries(process.env).filter(([name]) => INHERITED.test(name))), TZ: 'UTC' },
      execArgv: [],
      serialization: 'advanced',
      // Libraries print parts of the files they choke on.
      stdio: ['pipe', 'ignore', 'ignore', 'ipc'],
    });
  } catch (error) {
    throw notStarted(error);
  }
}

async function answerTo(question: Question, { input, memory }: Task): Promise<Buffer | undefined> {
  if (question.type === 'read') return input.read(question.offset, question.length);
  // A message is gathered in chunks, and then joined.
  memory.take(2 * question.bytes);
  return undefined;
}
