import { readSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
import { GatewayError } from '../../../core/errors.js';
import { Payload } from '../../../core/payload.js';
import { MB } from '../../../core/units.js';
import type { TaskFunction } from '../child-task.js';
import { GATEWAY_SIGNALS } from '../children/failures.js';
import type { FromConverter, Question, TaskCode, TaskOutcome, TaskRequest, ToConverter } from './messages.js';
import { release } from './release.js';

const MACHINE_FAULT = /^(EMFILE|ENFILE|ENOMEM|ENOSPC|EAGAIN|EIO|(ERR_)?MODULE_NOT_FOUND|ERR_DLOPEN_FAILED)$/;
/** A smaller result is not worth a round trip, and is counted when it arrives. */
const MIN_RESERVED_BYTES = MB;

const send = (message: FromConverter): unknown => process.send?.(message);
const unanswered = new Map<number, (bytes?: Buffer) => void>();
let questionsAsked = 0;

/** Makes this process a converter that runs the tasks its parent sends, one at a time. */
export function serveTasks(): void {
  for (const signal of GATEWAY_SIGNALS) process.on(signal, () => {});
  const [parentPid, maxMemoryBytes] = process.argv.slice(2).map(Number);
  const busy = new Int32Array(new SharedArrayBuffer(4));
  new Worker(new URL('./watchdog.js', import.meta.url), { workerData: { parentPid, maxMemoryBytes, busy } }).unref();

  process.on('disconnect', () => process.exit());
  process.on('message', (message: ToConverter) => {
    if (message.type === 'task') void serve(message, busy);
    // If it fails, it fails again for the task, which reports it.
    else if (message.type === 'load') load(message).catch(() => {});
    else {
      unanswered.get(message.id)?.(message.bytes);
      unanswered.delete(message.id);
    }
  });
}

async function serve(request: TaskRequest, busy: Int32Array): Promise<void> {
  Atomics.store(busy, 0, 1);
  Atomics.notify(busy, 0);
  const input = request.byRanges ? new ParentPayload(request.size) : readInput(request.size);
  const outcome = await perform(request, input);
  const bytes = sizeOf(outcome);
  if (bytes >= MIN_RESERVED_BYTES) await ask({ type: 'reserve', bytes });
  send({ ...outcome, residentBytes: process.memoryUsage.rss() });
  Atomics.store(busy, 0, 0);
  // A library that has failed may still be reading it on another thread.
  if (outcome.type === 'result' && Buffer.isBuffer(input)) release([input]);
}

async function perform(request: TaskRequest, input: Buffer | Payload): Promise<TaskOutcome> {
  let hasStarted = false;
  try {
    const task = await load(request);
    hasStarted = true;
    send({ type: 'started' });
    return { type: 'result', result: await task(input as never, request.options as never) };
  } catch (error) {
    const { code, cause } = Object(error) as NodeJS.ErrnoException;
    const machineFault = [code, Object(cause).code].find((each) => MACHINE_FAULT.test(String(each)));
    if (machineFault || !hasStarted) return { type: 'unavailable', code: machineFault ?? 'its code did not load' };
    if (error instanceof GatewayError) return { type: 'refusal', code: error.code, message: error.message };
    return { type: 'fault', errorName: error instanceof Error ? error.name : typeof error };
  }
}

async function load({ name, module }: TaskCode): Promise<TaskFunction> {
  const task: TaskFunction | undefined = (await import(module))[name];
  if (!task) throw new Error(`${module} does not export ${name}.`);
  return task;
}

/** The parent answers, or else ends this process. */
function ask(question: Question): Promise<Buffer | undefined> {
  const id = questionsAsked++;
  send({ ...question, id });
  return new Promise((resolve) => unanswered.set(id, resolve));
}

/** A file that stays with the parent. */
class ParentPayload extends Payload {
  async read(offset: number, length: number): Promise<Buffer> {
    const pieces: Buffer[] = [];
    for await (const piece of this.chunks(offset, Math.min(offset + length, this.size))) pieces.push(piece);
    return Buffer.concat(pieces);
  }

  /** In pieces, so that the parent never holds much of it. */
  async *chunks(start = 0, end = this.size): AsyncIterable<Buffer> {
    for (let offset = start; offset < end; offset += 4 * MB) {
      yield (await ask({ type: 'read', offset, length: Math.min(end - offset, 4 * MB) })) as Buffer;
    }
  }
}

function sizeOf(value: unknown): number {
  if (typeof value === 'string') return Buffer.byteLength(value);
  if (ArrayBuffer.isView(value)) return value.byteLength;
  if (typeof value !== 'object' || !value) return 0;
  return Object.values(value).reduce((sum: number, each) => sum + sizeOf(each), 0);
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
