import { GatewayError } from '../../core/errors.js';
import type { Payload } from '../../core/payload.js';
import { formatBytes } from '../../core/units.js';
import { ConverterProcess } from './converter-process.js';
import type { TaskReply } from './messages.js';
import type { TaskName, TaskOptions, TaskResult } from './tasks.js';

export interface PoolOptions {
  /** How many tasks run at once, each in a process of its own. */
  size: number;
  /** The deadline of a task, from when it leaves the queue. */
  timeoutMs: number;
  /** The bound on each process's resident memory. */
  maxMemoryBytes: number;
  maxQueued: number;
  /** How long a process waits for more work before it ends. */
  idleMs?: number;
  /** The module that the processes run, which calls `serveTasks`. */
  entry?: URL;
}

const ENTRY = new URL('../../../dist/media/pool/child.js', import.meta.url);
const IDLE_MS = 60_000;
const TASKS_PER_PROCESS = 500;

const closing = (): GatewayError => new GatewayError('overloaded', 'The gateway is shutting down. Try again.');
const cancelled = (): GatewayError => new GatewayError('client_closed', 'The request was cancelled.');

/** Runs heavy work in child processes, so that a crash, a spin or a runaway allocation fails only its own task. */
export class ConverterPool {
  private readonly processes = new Set<ConverterProcess>();
  private readonly idle = new Map<ConverterProcess, NodeJS.Timeout>();
  /** In order of arrival. Each is called when it is given a slot. */
  private readonly queue = new Set<() => void>();
  private slotsTaken = 0;
  private closed = false;

  constructor(private readonly options: PoolOptions) {}

  get running(): number {
    return this.slotsTaken;
  }

  get queued(): number {
    return this.queue.size;
  }

  async run<Name extends TaskName>(
    name: Name,
    input: Payload,
    options: TaskOptions<Name>,
    signal?: AbortSignal,
  ): Promise<TaskResult<Name>> {
    if (input.size > this.options.maxMemoryBytes) {
      const [size, limit] = [input.size, this.options.maxMemoryBytes].map(formatBytes);
      throw new GatewayError(
        'media_too_large',
        `The file is ${size}, and a converter holds ${limit}. Send a smaller one.`,
      );
    }
    if (signal?.aborted) throw cancelled();
    await this.takeSlot(signal);
    try {
      return resultOf(await this.execute(name, input, options, signal)) as TaskResult<Name>;
    } finally {
      this.passSlotOn();
    }
  }

  /** Fails the tasks that are running or waiting, and resolves once every process has gone. */
  async close(): Promise<void> {
    this.closed = true;
    for (const converter of this.processes) converter.stop(closing());
    await Promise.all([...this.processes].map((converter) => converter.exited));
  }

  private async takeSlot(signal?: AbortSignal): Promise<void> {
    if (this.slotsTaken < this.options.size) {
      this.slotsTaken++;
      return;
    }
    if (this.queue.size >= this.options.maxQueued) {
      const message = `Every converter is busy and ${this.queue.size} files are waiting. Try again shortly.`;
      throw new GatewayError('overloaded', message, { retryAfterMs: 1000 });
    }
    await new Promise<void>((resolve, reject) => {
      const start = (): void => {
        signal?.removeEventListener('abort', leave);
        resolve();
      };
      const leave = (): void => {
        this.queue.delete(start);
        reject(cancelled());
      };
      signal?.addEventListener('abort', leave, { once: true });
      this.queue.add(start);
    });
  }

  private passSlotOn(): void {
    const [next] = this.queue;
    if (next) {
      this.queue.delete(next);
      next();
    } else this.slotsTaken--;
  }

  private async execute(name: string, input: Payload, options: unknown, signal?: AbortSignal): Promise<TaskReply> {
    if (this.closed) throw closing();
    if (signal?.aborted) throw cancelled();
    const { timeoutMs, maxMemoryBytes } = this.options;
    const converter = this.takeIdle() ?? this.start();
    const deadline = setTimeout(() => {
      const message = `Processing the file took more than the ${timeoutMs / 1000} s allowed. Send a smaller or simpler one.`;
      converter.stop(new GatewayError('media_too_large', message));
    }, timeoutMs);
    const cancel = (): void => converter.stop(cancelled());
    signal?.addEventListener('abort', cancel);
    let reusable = false;
    try {
      const reply = await converter.run(name, input, options);
      // What leaked from earlier tasks must not cost a later one its allowance.
      const worn = converter.tasksRun >= TASKS_PER_PROCESS || reply.residentBytes > maxMemoryBytes / 2;
      reusable = reply.type !== 'fault' && !worn;
      return reply;
    } finally {
      clearTimeout(deadline);
      signal?.removeEventListener('abort', cancel);
      if (reusable) this.rest(converter);
      else converter.stop();
    }
  }

  private start(): ConverterProcess {
    const converter = new ConverterProcess(this.options.entry ?? ENTRY, this.options.maxMemoryBytes);
    this.processes.add(converter);
    void converter.exited.then(() => {
      this.processes.delete(converter);
      this.wake(converter);
    });
    return converter;
  }

  /** The one used last, so that the others can run out their idle time. */
  private takeIdle(): ConverterProcess | undefined {
    const converter = [...this.idle.keys()].findLast(({ alive }) => alive);
    if (converter) this.wake(converter);
    return converter;
  }

  private rest(converter: ConverterProcess): void {
    this.idle.set(converter, setTimeout(() => converter.stop(), this.options.idleMs ?? IDLE_MS).unref());
  }

  private wake(converter: ConverterProcess): void {
    clearTimeout(this.idle.get(converter));
    this.idle.delete(converter);
  }
}

function resultOf(reply: TaskReply): unknown {
  if (reply.type === 'result') return reply.result;
  if (reply.type === 'refusal') throw new GatewayError(reply.code, reply.message);
  throw new GatewayError('invalid_media', 'The file could not be processed and may be corrupt. Export it again.', {
    cause: reply.errorName,
  });
}
