import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { GatewayError } from '../../core/errors.js';
import type { TaskOutcome, TaskReply, TaskRequest } from './messages.js';

type Registry = Record<string, () => Promise<(input: Buffer, options: never) => Promise<unknown>>>;

/** Makes this process a converter that runs the tasks its parent sends, one at a time. */
export function serveTasks(tasks: Registry): void {
  const [parentPid, maxMemoryBytes] = process.argv.slice(2).map(Number);
  new Worker(new URL('./watchdog.js', import.meta.url), { workerData: { parentPid, maxMemoryBytes } }).unref();

  // A signal to the whole process group is for the parent, which finishes its requests first.
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => {});
  process.on('disconnect', () => process.exit());
  process.on('message', async (request: TaskRequest) => {
    const outcome = await perform(tasks, request);
    process.send?.({ ...outcome, residentBytes: process.memoryUsage.rss() } satisfies TaskReply);
  });
}

async function perform(tasks: Registry, { name, options, size }: TaskRequest): Promise<TaskOutcome> {
  try {
    const input = await readInput(size);
    const task = await (tasks[name] as Registry[string])();
    return { type: 'result', result: await task(input, options as never) };
  } catch (error) {
    if (error instanceof GatewayError) return { type: 'refusal', code: error.code, message: error.message };
    return { type: 'fault', errorName: error instanceof Error ? error.name : typeof error };
  }
}

async function readInput(size: number): Promise<Buffer> {
  const input = Buffer.allocUnsafeSlow(size);
  for (let filled = 0; filled < size; ) {
    const chunk: Buffer | null = process.stdin.read();
    if (chunk) filled += chunk.copy(input, filled);
    else await once(process.stdin, 'readable');
  }
  return input;
}
