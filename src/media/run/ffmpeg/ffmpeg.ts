import { availableParallelism } from 'node:os';
import { basename, resolve } from 'node:path';
import { GatewayError } from '../../../core/errors.js';
import { FairQueue, type QueueDepth, type QueueLimits } from '../../../core/fair-queue.js';
import type { Payload } from '../../../core/payload.js';
import { formatClock } from '../../../core/units.js';
import { TemporaryFolder } from '../../../storage/temporary/temporary-folder.js';
import { ChildMemory } from '../children/child-memory.js';
import { cancelled, closing } from '../children/failures.js';
import type { WorkContext } from '../work-context.js';
import { Workspace } from './workspace.js';

/** Each recording is worked on by one process at a time. */
export interface FfmpegOptions extends QueueLimits {
  path: string;
  /** The deadline for all the work on a recording, from when it leaves the queue. */
  timeoutMs: number;
  /** The bound on a process's resident memory, and on the size of a result. */
  maxMemoryBytes: number;
  /** The longest recording that is opened. */
  maxSeconds: number;
}

/** A file on disk, with the right to run ffmpeg on it. */
export interface FfmpegTurn {
  workspace: Workspace;
  /** Gives up the turn and stops the clock, for work that goes on with what ffmpeg has written. */
  release(): void;
}

/** The system's ffmpeg, bounded in processes, time, memory and what it may read. */
export class Ffmpeg {
  private readonly runs = new Map<AbortController, Promise<unknown>>();
  private readonly queue: FairQueue;
  private closed = false;

  constructor(
    readonly options: FfmpegOptions,
    private readonly childMemory = new ChildMemory(),
  ) {
    this.queue = new FairQueue(options);
  }

  get depth(): QueueDepth {
    return this.queue.depth;
  }

  refuseIfTooLong(seconds = 0): void {
    if (seconds <= this.options.maxSeconds) return;
    const message = `The recording runs to ${formatClock(seconds)} or more, and the limit is ${formatClock(this.options.maxSeconds)}. Send it in shorter parts.`;
    throw new GatewayError('media_too_large', message);
  }

  /** Copies the input to a private folder, under the name `file`, for as long as `work` takes. */
  async open<Result>(
    input: Payload,
    file: string,
    context: WorkContext,
    work: (turn: FfmpegTurn) => Promise<Result>,
  ): Promise<Result> {
    if (this.closed) throw closing();
    const { signal } = context;
    const controller = new AbortController();
    const cancel = (): void => controller.abort(cancelled());
    if (signal.aborted) cancel();
    signal.addEventListener('abort', cancel);
    const result = this.perform(input, file, context, controller, work);
    this.runs.set(controller, result);
    try {
      return await result;
    } catch (error) {
      throw controller.signal.aborted ? controller.signal.reason : error;
    } finally {
      signal.removeEventListener('abort', cancel);
      this.runs.delete(controller);
    }
  }

  /** Fails the work that is running or waiting, and resolves once its processes and files have gone. */
  async close(): Promise<void> {
    this.closed = true;
    for (const controller of this.runs.keys()) controller.abort(closing());
    await Promise.allSettled(this.runs.values());
  }

  private async perform<Result>(
    input: Payload,
    file: string,
    { tenant, memory }: WorkContext,
    controller: AbortController,
    work: (turn: FfmpegTurn) => Promise<Result>,
  ): Promise<Result> {
    const { path, timeoutMs, maxMemoryBytes } = this.options;
    const { signal } = controller;
    const endTurn = await this.queue.enter(tenant, signal);
    const deadline = setTimeout(() => controller.abort(tooSlow(timeoutMs)), timeoutMs);
    const release = (): void => {
      clearTimeout(deadline);
      endTurn();
    };
    let folder: TemporaryFolder | undefined;
    try {
      folder = await TemporaryFolder.create(tenant);
      const program = basename(path) === path ? path : resolve(path);
      const launch = { path: program, folder, maxMemoryBytes, childMemory: this.childMemory, tenant, signal, memory };
      const workspace = new Workspace(launch, Math.ceil(timeoutMs / 1000) * (availableParallelism() + 1));
      await folder.write(file, input.chunks(), signal);
      return await work({ workspace, release });
    } finally {
      release();
      await folder?.remove();
    }
  }
}

function tooSlow(timeoutMs: number): GatewayError {
  const message = `Converting the recording took more than the ${timeoutMs / 1000} s allowed. Send a shorter or smaller one.`;
  return new GatewayError('media_too_large', message);
}
