import { z } from 'zod';
import { parseObject } from '../../core/json.js';
import { type FileDetails, type ListQuery, PURPOSES } from '../../files/record.js';
import type { Completion, UploadRequest } from '../../files/uploads.js';
import { parseFields } from '../fields.js';

const MAX_NAME_LENGTH = 255;
const MAX_PAGE = 10_000;
const HOUR_SECONDS = 3600;

/** Only the last step of a path is kept, since clients save downloads under this name. */
const filename = z
  .string()
  .transform((given) => given.slice(Math.max(given.lastIndexOf('/'), given.lastIndexOf('\\')) + 1))
  .refine((name) => name.length <= MAX_NAME_LENGTH, `is longer than ${MAX_NAME_LENGTH} characters`)
  .transform((name) => (/^\.{0,2}$/.test(name) ? 'file' : name.replace(/[\p{Cc}\p{Cs}]/gu, '_')));

const details = z.object({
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

const upload = details.extend({ bytes: z.int().positive() });

const completion = z.object({
  part_ids: z.array(z.string()).min(1),
  md5: z
    .string()
    .regex(/^[0-9a-f]{32}$/i, 'must be 32 hex digits')
    .nullish(),
});

const listQuery = z.object({
  limit: z.coerce.number().int().min(1).max(MAX_PAGE).default(MAX_PAGE),
  order: z.enum(['asc', 'desc']).default('desc'),
  after: z
    .string()
    .transform((id) => id || undefined)
    .optional(),
  purpose: z.enum(PURPOSES).optional(),
});

export function decodeFileForm(file: { filename: string; declaredType: string }, fields: URLSearchParams): FileDetails {
  return toDetails(
    parseFields(details, {
      filename: file.filename,
      mime_type: file.declaredType,
      purpose: fields.get('purpose'),
      expires_after: formExpiry(fields),
    }),
  );
}

export function decodeListQuery(query: unknown): ListQuery {
  return parseFields(listQuery, query);
}

export function decodeUpload(body: unknown): UploadRequest {
  const fields = parseFields(upload, body);
  return { bytes: fields.bytes, details: toDetails(fields) };
}

export function decodeCompletion(body: unknown): Completion {
  const { part_ids, md5 } = parseFields(completion, body);
  return { partIds: part_ids, md5: md5?.toLowerCase() };
}

/** The SDKs send two bracketed fields. One field of JSON is taken too, rather than keep a file that was meant to expire. */
function formExpiry(fields: URLSearchParams): unknown {
  const whole = fields.get('expires_after');
  if (whole !== null) return parseObject(whole) ?? whole;
  const anchor = fields.get('expires_after[anchor]');
  const seconds = fields.get('expires_after[seconds]');
  return anchor === null && seconds === null ? undefined : { anchor, seconds: seconds && Number(seconds) };
}

function toDetails({ filename, purpose, mime_type, expires_after }: z.output<typeof details>): FileDetails {
  return { filename, purpose, declaredType: mime_type || undefined, expiresInSeconds: expires_after?.seconds };
}
