import { z } from 'zod';
import { anthropicFormSchema, OLDER_FILES_BETA } from './anthropic-schema.js';
import { detailsSchema } from './schema.js';

export { anthropicQuerySchema as AnthropicFileListQuery } from './anthropic-schema.js';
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

export const AnthropicFileForm = z.object({
  file: z.file(),
  expires_in_seconds: anthropicFormSchema.shape.expires_in_seconds,
});

export const AnthropicFile = z.object({
  id: z.string(),
  type: z.literal('file'),
  filename: z.string(),
  mime_type: z.string().describe('By the bytes, whatever the upload declared.'),
  size_bytes: z.int(),
  created_at: z.iso.datetime(),
  expires_at: z.iso.datetime().nullish(),
  downloadable: z.literal(true),
});

export const AnthropicFileList = z.union([
  z.object({ data: z.array(AnthropicFile), next_page: z.string().nullable() }),
  FileList.omit({ object: true })
    .extend({ data: z.array(AnthropicFile) })
    .describe(`With \`anthropic-beta: ${OLDER_FILES_BETA}\`.`),
]);

export const AnthropicFileDeletion = z.object({ id: z.string(), type: z.literal('file_deleted') });
