import { z } from 'zod';
import { PURPOSES } from '../../core/file-record.js';

const MAX_NAME_LENGTH = 255;
const MAX_PAGE = 10_000;
export const HOUR_SECONDS = 3600;

/** Only the last step of a path is kept, since clients save downloads under this name. */
const filename = z
  .string()
  .transform((given) => given.slice(Math.max(given.lastIndexOf('/'), given.lastIndexOf('\\')) + 1))
  .refine((name) => name.length <= MAX_NAME_LENGTH, `is longer than ${MAX_NAME_LENGTH} characters`)
  .transform((name) => (/^\.{0,2}$/.test(name) ? 'file' : name.replace(/[\p{Cc}\p{Cs}]/gu, '_')));

export const detailsSchema = z.object({
  filename,
  purpose: z.enum(PURPOSES),
  mime_type: z.string().max(255),
  expires_after: z
    .object({
      anchor: z.literal('created_at'),
      seconds: z
        .int()
        .min(HOUR_SECONDS)
        .max(30 * 24 * HOUR_SECONDS),
    })
    .nullish(),
});

export const uploadSchema = detailsSchema.extend({ bytes: z.int().positive() });

export const completionSchema = z.object({
  part_ids: z.array(z.string()).min(1),
  md5: z
    .string()
    .regex(/^[0-9a-f]{32}$/i, 'must be 32 hex digits')
    .nullish(),
});

export const listQuerySchema = z.object({
  limit: z.coerce.number().int().min(1).max(MAX_PAGE).default(MAX_PAGE),
  order: z.enum(['asc', 'desc']).default('desc'),
  after: z
    .string()
    .transform((id) => id || undefined)
    .optional(),
  purpose: z.enum(PURPOSES).optional(),
});
