import { availableParallelism } from 'node:os';
import { z } from 'zod';
import { machineMemoryBytes } from '../core/process-memory.js';
import { MB } from '../core/units.js';

const GB = 1024 * MB;
const positive = z.number().positive();

export const converterSettingsSchema = z.strictObject({
  /** This and `memoryBytes` default to what the machine has room for: see `converterSizes`. */
  concurrency: z.int().positive().optional(),
  timeoutSeconds: positive.default(300),
  /** A timer cannot be set for more than about 24 days. */
  queueSeconds: positive.max(24 * 3600).default(300),
  memoryBytes: positive.optional(),
  /** Over all that the process keeps in the temporary folder. */
  temporaryBytes: positive.default(16 * GB),
  ffmpeg: z.string().min(1).default('ffmpeg'),
});

export interface ConverterSizes {
  /** How many converters run at once, and as many ffmpeg processes. */
  concurrency: number;
  inspectors: number;
  /** How many processes of a pool are kept for their tenants' next files. */
  maxIdle: number;
  /** For one child process. */
  memoryBytes: number;
  /** For all child processes together. */
  totalMemoryBytes: number;
}

/** The gateway plans on 5/16 of the memory for requests and its cache, and needs some to run in. Its children get 7/16. */
export function converterSizes(
  settings: { concurrency?: number; memoryBytes?: number },
  machine = { memoryBytes: machineMemoryBytes(), cores: availableParallelism() },
): ConverterSizes {
  const gigabytes = Math.max(Math.round(machine.memoryBytes / GB), 1);
  const {
    concurrency = Math.min(machine.cores, gigabytes),
    memoryBytes = Math.min(3 * GB, Math.floor((machine.memoryBytes * 6) / 16)),
  } = settings;
  return {
    concurrency,
    inspectors: Math.min(2, gigabytes),
    maxIdle: Math.max(concurrency, Math.min(2 * gigabytes, concurrency + 8)),
    memoryBytes,
    totalMemoryBytes: Math.max(Math.floor((machine.memoryBytes * 7) / 16), memoryBytes),
  };
}
