import { z } from 'zod';
import { transcriptionFormSchema } from './decode.js';

export const TranscriptionForm = transcriptionFormSchema.extend({ file: z.file() });

export const Transcription = z
  .object({
    text: z.string(),
    usage: z.object({ type: z.literal('duration'), seconds: z.int() }),
    language: z.string().optional(),
    duration: z.number().optional(),
    segments: z.array(z.looseObject({ id: z.int(), start: z.number(), end: z.number(), text: z.string() })).optional(),
  })
  .describe('For `json` and `verbose_json`. The other formats are plain text.');
