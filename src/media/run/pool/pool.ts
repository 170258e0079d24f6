import { GatewayError } from '../../../core/errors.js';
import { FairQueue, type QueueDepth, type QueueLimits } from '../../../core/fair-queue.js';
import type { Payload } from '../../../core/payload.js';
import { formatBytes } from '../../../core/units.js';
import type { ChildTask, TaskFunction, TaskOptions, TaskResult } from '../child-task.js';
import { ChildMemory } from '../children/child-memory.js';
import { cancelled, closing, MAX_STARTS, unavailable } from '../children/failures.js';
import type { WorkContext } from '../work-context.js';
import { ConverterProcess, type Task } from './converter-process.js';
import type { TaskReply } from './messages.js';

export interface PoolOptions extends QueueLimits {
  /** The deadline of a task, from when it leaves the queue. */
  timeoutMs: number;
  /** The bound on each process's resident memory. */
  maxMemoryBytes: number;
  /** How many processes may wait for more work. */
  maxIdle: number;
  /** How long one waits before it ends. */
  idleMs?: number;
  /** The module that the processes run. */
  entry?: URL;
}

const ENTRY = new URL('./child.js', import.meta.url);
const IDLE_MS = 60_000;
const TASKS_PER_PROCESS = 500;

/** Runs tasks in child processes, so that a crash, a spin or a runaway allocation fails only its own task. */
export class ConverterPool {
  private readonly processes = new Set<ConverterProcess>();
  /** The one that has waited longest comes first. */
  private readonly idle = new Map<ConverterProcess, NodeJS.Timeout>();
  private readonly queue: FairQueue;
  private closed = false;

  constructor(
    readonly options: PoolOptions,
    private readonly childMemory = new ChildMemory(),
  ) {
    this.queue = new FairQueue(options);
  }

  get depth(): QueueDepth {
    return this.queue.depth;
  }

  async run<Run extends TaskFunction>(
    task: ChildTask<Run>,
    input: Payload,
    options: TaskOptions<Run>,
    { tenant, signal, memory }: WorkContext,
  ): Promise<TaskResult<Run>> {
    const byRanges = task.readsByRanges ?? false;
    if (input.size > this.options.maxMemoryBytes && !byRanges) {
      const [size, limit] = [input.size, this.options.maxMemoryBytes].map(formatBytes);
      throw new GatewayError(
        'media_too_large',
        `The file is ${size}, and a converter holds ${limit}. Send a smaller one.`,
      );
    }
    const endTurn = await this.queue.enter(tenant, signal).catch((error: unknown) => {
      throw signal.aborted ? cancelled() : error;
    });
    try {
      const code = { name: task.name, module: task.module.href };
      const reply = await this.execute({ ...code, byRanges, input, options, tenant, memory }, signal);
      return resultOf(reply) as TaskResult<Run>;
    } finally {
      endTurn();
    }
  }

  /** Fails the tasks that are running or waiting, and resolves once every process has gone. */
  async close(): Promise<void> {
    this.closed = true;
    for (const converter of this.processes) converter.stop(closing());
    await Promise.all([...this.processes].map((converter) => converter.exited));
  }

  private async execute(task: Task, signal: AbortSignal): Promise<TaskReply> {
    for (let starts = 1; ; starts++) {
      if (this.closed) throw closing();
      if (signal.aborted) throw cancelled();
      const converter = this.takeIdle(task.tenant) ?? this.takeIdle(undefined) ?? this.start();
      try {
        return await this.runOn(converter, task, signal);
      } catch (error) {
        if (!converter.wasInterrupted || starts === MAX_STARTS) throw error;
      }
    }
  }

  private async runOn(converter: ConverterProcess, task: Task, signal: AbortSignal): Promise<TaskReply> {
    const { timeoutMs, maxMemoryBytes } = this.options;
    const deadline = setTimeout(() => {
      const message = `Processing the file took more than the ${timeoutMs / 1000} s allowed. Send a smaller or simpler one.`;
      converter.stop(new GatewayError('media_too_large', message));
    }, timeoutMs);
    const cancel = (): void => converter.stop(cancelled());
    signal.addEventListener('abort', cancel);
    this.childMemory.watch(converter);
    let reusable = false;
    try {
      const reply = await converter.run(task);
      // What leaked from earlier tasks must not cost a later one its allowance.
      const isSpent = converter.tasksRun >= TASKS_PER_PROCESS || reply.residentBytes > maxMemoryBytes / 2;
      reusable = (reply.type === 'result' || reply.type === 'refusal') && !isSpent;
      if (converter.tasksRun === 1) this.keepSpare(task);
      return reply;
    } finally {
      clearTimeout(deadline);
      signal.removeEventListener('abort', cancel);
      if (reusable) this.markIdle(converter);
      else converter.stop();
    }
  }

  private start(): ConverterProcess {
    const converter = new ConverterProcess(this.options.entry ?? ENTRY, this.options.maxMemoryBytes);
    this.processes.add(converter);
    void converter.exited.then(() => {
      this.processes.delete(converter);
      this.childMemory.forget(converter);
      this.clearIdle(converter);
    });
    return converter;
  }

  /** Where several tenants are at work, the next one finds a process that has started and served nobody. */
  private keepSpare({ name, module, tenant }: Task): void {
    const tenants = [...this.processes].filter(({ alive }) => alive).map((converter) => converter.tenant);
    const hasRoom = this.options.maxIdle > this.options.concurrency + 1;
    if (this.closed || !hasRoom || tenants.includes(undefined) || tenants.every((each) => each === tenant)) return;
    try {
      const spare = this.start();
      spare.preload({ name, module });
      this.childMemory.watch(spare);
      this.markIdle(spare);
    } catch {
      // The next task tries again, and reports it.
    }
  }

  /** The one used last, so that the others can run out their idle time. A spare has no tenant. */
  private takeIdle(tenant: string | undefined): ConverterProcess | undefined {
    const converter = [...this.idle.keys()].findLast((each) => each.alive && each.tenant === tenant);
    if (converter) this.clearIdle(converter);
    return converter;
  }

  private markIdle(converter: ConverterProcess): void {
    this.idle.set(converter, setTimeout(() => converter.stop(), this.options.idleMs ?? IDLE_MS).unref());
    const [oldest] = this.idle.keys();
    if (!oldest || this.idle.size <= this.options.maxIdle) return;
    this.clearIdle(oldest);
    oldest.stop();
  }

  private clearIdle(converter: ConverterProcess): void {
    clearTimeout(this.idle.get(converter));
    this.idle.delete(converter);
  }
}

function resultOf(reply: TaskReply): unknown {
  if (reply.type === 'result') return reply.result;
  if (reply.type === 'refusal') throw new GatewayError(reply.code, reply.message);
  if (reply.type === 'unavailable') throw unavailable(`could not do its work (${reply.code})`);
  throw new GatewayError('invalid_media', 'The file could not be processed and may be corrupt. Export it again.', {
    cause: reply.errorName,
  });
}
