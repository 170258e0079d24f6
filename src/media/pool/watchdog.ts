import { workerData } from 'node:worker_threads';

// A thread of the converter process, so that it keeps watch while native code holds the main one.
const CHECK_EVERY_MS = 25;
const { parentPid, maxMemoryBytes } = workerData as { parentPid: number; maxMemoryBytes: number };

setInterval(() => {
  if (process.ppid !== parentPid || process.memoryUsage.rss() > maxMemoryBytes) process.kill(process.pid, 'SIGKILL');
}, CHECK_EVERY_MS);
