import { z } from 'zod';
import { detailsSchema } from './schema.js';

export {
  completionSchema as UploadCompletion,
  listQuerySchema as FileListQuery,
  uploadSchema as UploadRequest,
} from './schema.js';

const { purpose, expires_after: expiry } = detailsSchema.shape;
const time = z.int().describe('Seconds since 1970.');
const described = { id: z.string(), bytes: z.int(), created_at: time, filename: z.string(), purpose };

export const FileForm = z.object({
  file: z.file(),
  purpose,
  'expires_after[anchor]': expiry.unwrap().unwrap().shape.anchor.optional(),
  'expires_after[seconds]': expiry.unwrap().unwrap().shape.seconds.optional(),
});

export const StoredFile = z.object({
  ...described,
  object: z.literal('file'),
  expires_at: time.optional(),
  status: z.literal('processed'),
});

export const FileList = z.object({
  object: z.literal('list'),
  data: z.array(StoredFile),
  first_id: z.string().nullable(),
  last_id: z.string().nullable(),
  has_more: z.boolean(),
});

export const FileDeletion = z.object({ id: z.string(), object: z.literal('file'), deleted: z.literal(true) });

export const Upload = z.object({
  ...described,
  object: z.literal('upload'),
  expires_at: time,
  status: z.enum(['pending', 'completed', 'cancelled']),
  file: StoredFile.nullable(),
});

export const UploadPartForm = z.object({ data: z.file() });

export const UploadPart = z.object({
  id: z.string(),
  object: z.literal('upload.part'),
  created_at: time,
  upload_id: z.string(),
});
