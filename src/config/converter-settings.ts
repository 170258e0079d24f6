import { z } from 'zod';
import { MB } from '../core/units.js';

const positive = z.number().positive();

export const converterSettingsSchema = z.strictObject({
  /** Defaults to the number of cores. */
  concurrency: z.int().positive().optional(),
  timeoutSeconds: positive.default(300),
  memoryBytes: positive.default(3072 * MB),
  ffmpeg: z.string().min(1).default('ffmpeg'),
});
