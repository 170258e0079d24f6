import { readSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
import { GatewayError } from '../../core/errors.js';
import { MB } from '../../core/units.js';
import type { TaskOutcome, TaskReply, TaskRequest } from './messages.js';
import { release } from './release.js';

type Registry = Record<string, () => Promise<(input: Buffer, options: never) => Promise<unknown>>>;

/** Makes this process a converter that runs the tasks its parent sends, one at a time. */
export function serveTasks(tasks: Registry): void {
  const [parentPid, maxMemoryBytes] = process.argv.slice(2).map(Number);
  const busy = new Int32Array(new SharedArrayBuffer(4));
  new Worker(new URL('./watchdog.js', import.meta.url), { workerData: { parentPid, maxMemoryBytes, busy } }).unref();

  // A signal to the whole process group is for the parent, which finishes its requests first.
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => {});
  process.on('disconnect', () => process.exit());
  process.on('message', async (request: TaskRequest) => {
    Atomics.store(busy, 0, 1);
    Atomics.notify(busy, 0);
    const input = readInput(request.size);
    const outcome = await perform(tasks, request, input);
    process.send?.({ ...outcome, residentBytes: process.memoryUsage.rss() } satisfies TaskReply);
    Atomics.store(busy, 0, 0);
    // A library that has failed may still be reading it on another thread.
    if (outcome.type === 'result') release([input]);
  });
}

async function perform(tasks: Registry, { name, options }: TaskRequest, input: Buffer): Promise<TaskOutcome> {
  try {
    const task = await (tasks[name] as Registry[string])();
    return { type: 'result', result: await task(input, options as never) };
  } catch (error) {
    if (error instanceof GatewayError) return { type: 'refusal', code: error.code, message: error.message };
    return { type: 'fault', errorName: error instanceof Error ? error.name : typeof error };
  }
}

/** Blocks, since this process has nothing else to do, and so reads straight into place. */
function readInput(size: number): Buffer {
  const input = Buffer.allocUnsafeSlow(size);
  for (let filled = 0; filled < size; ) {
    const count = readSync(0, input, filled, Math.min(size - filled, MB), null);
    if (count === 0) process.exit();
    filled += count;
  }
  return input;
}
