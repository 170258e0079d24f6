import { workerData } from 'node:worker_threads';
import { OVER_MEMORY_SIGNAL } from './messages.js';

// A thread of the converter process, so that it keeps watch while native code holds the main one.
const BUSY_CHECK_MS = 25;
const IDLE_CHECK_MS = 1000;
/** `busy` holds 1 while a task runs, and is notified when one starts. */
const { parentPid, maxMemoryBytes, busy } = workerData as {
  parentPid: number;
  maxMemoryBytes: number;
  busy: Int32Array;
};

while (process.ppid === parentPid && process.memoryUsage.rss() <= maxMemoryBytes) {
  const state = Atomics.load(busy, 0);
  Atomics.wait(busy, 0, state, state ? BUSY_CHECK_MS : IDLE_CHECK_MS);
}
process.kill(process.pid, process.ppid === parentPid ? OVER_MEMORY_SIGNAL : 'SIGKILL');
