import { z } from 'zod';
import { detailsSchema, HOUR_SECONDS } from './schema.js';

/** The value of `anthropic-beta` that asks for the older shapes. */
export const OLDER_FILES_BETA = 'files-api-2025-04-14';
export const DEFAULT_PAGE = 20;
const MAX_PAGE = 1000;
const MAX_IDS = 100;

export const anthropicFormSchema = detailsSchema.pick({ filename: true, mime_type: true }).extend({
  expires_in_seconds: z.coerce
    .number()
    .int()
    .min(HOUR_SECONDS)
    .max(90 * 24 * HOUR_SECONDS)
    .optional(),
});

const cursor = z.string().optional();
const older = `Only with \`anthropic-beta: ${OLDER_FILES_BETA}\`.`;

export const anthropicQuerySchema = z.object({
  limit: z.coerce.number().int().min(1).max(MAX_PAGE).optional().describe(`${DEFAULT_PAGE} by default.`),
  page: cursor.describe('The `next_page` of the page before.'),
  'ids[]': z.array(z.string()).max(MAX_IDS).optional().describe('Only these files. Not with `limit` or `page`.'),
  after_id: cursor.describe(`Files older than this one. ${older}`),
  before_id: cursor.describe(`Files newer than this one. ${older}`),
  scope_id: z.string().optional().describe('No file here belongs to a scope, so this finds none.'),
});
