import { z } from 'zod';
import type { TranscriptionOptions } from '../../core/transcript.js';
import { parseFields } from '../fields.js';

export const transcriptionFormSchema = z.object({
  model: z.string().min(1),
  response_format: z.enum(['json', 'text', 'verbose_json', 'srt', 'vtt']).default('json'),
  language: z.string().max(35).optional(),
  prompt: z.string().optional(),
  temperature: z.coerce.number().min(0).max(1).optional(),
  stream: z.enum(['true', 'false']).default('false'),
});

export interface TranscriptionForm {
  model: string;
  format: z.output<typeof transcriptionFormSchema>['response_format'];
  stream: boolean;
  options: TranscriptionOptions;
  /** The fields that ask for something which we do not give, such as the times of words. */
  dropped: string[];
}

export function decodeTranscriptionForm(fields: URLSearchParams): TranscriptionForm {
  const given = [...fields].filter(([, value]) => value !== '');
  const {
    model,
    response_format: format,
    stream,
    ...options
  } = parseFields(transcriptionFormSchema, Object.fromEntries(given));
  const isHonoured = ([name, value]: [string, string]): boolean =>
    Object.hasOwn(transcriptionFormSchema.shape, name) ||
    (name.startsWith('timestamp_granularities') && value === 'segment');
  const dropped = given.filter((field) => !isHonoured(field)).map(([name]) => name.replace(/\[.*/, ''));
  return { model, format, stream: stream === 'true', options, dropped };
}
