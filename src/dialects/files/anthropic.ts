import type { z } from 'zod';
import { invalidRequest } from '../../core/errors.js';
import type { FileDetails, FileRecord } from '../../core/file-record.js';
import type { JsonObject } from '../../core/json.js';
import { parseFields } from '../fields.js';
import { anthropicFormSchema, anthropicQuerySchema, DEFAULT_PAGE, OLDER_FILES_BETA } from './anthropic-schema.js';
import type { FileLabels, FilesDialect } from './dialect.js';

type Query = z.output<typeof anthropicQuerySchema>;

const NO_FILES = { records: [], hasMore: false };

/** The shapes that a request with this `anthropic-beta` header expects. */
export function anthropicFiles(betas = ''): FilesDialect {
  return betas.split(',').some((beta) => beta.trim() === OLDER_FILES_BETA) ? older : current;
}

const current: FilesDialect = {
  decodeForm,
  encodeFile: (record) => ({ expires_at: null, ...encodeMetadata(record) }),
  encodeDeletion: (id) => ({ id, type: 'file_deleted' }),
  async list(files, tenant, given) {
    const query = decodeQuery(given);
    refuse(query, ['after_id', 'before_id'], `needs the header anthropic-beta: ${OLDER_FILES_BETA}. Or use page.`);
    const { limit = DEFAULT_PAGE, page, 'ids[]': ids, scope_id: scope } = query;
    if (scope) return { data: [], next_page: null };
    if (ids) {
      refuse(query, ['limit', 'page'], 'cannot be sent with ids, which always gives one page.');
      return { data: (await files.find(tenant, ids)).map(current.encodeFile), next_page: null };
    }
    const { records, hasMore } = await files.list(tenant, { limit, order: 'desc', after: page });
    return { data: records.map(current.encodeFile), next_page: hasMore ? records.at(-1)?.id : null };
  },
};

const older: FilesDialect = {
  ...current,
  encodeFile: encodeMetadata,
  async list(files, tenant, given) {
    const query = decodeQuery(given);
    refuse(query, ['page', 'ids[]'], `cannot be sent with anthropic-beta: ${OLDER_FILES_BETA}. Leave that header out.`);
    const { limit = DEFAULT_PAGE, after_id: after, before_id: before, scope_id: scope } = query;
    if (before) refuse(query, ['after_id'], 'cannot be sent with before_id. Page one way at a time.');
    const { records, hasMore } = scope
      ? NO_FILES
      : await files.list(tenant, { limit, order: before ? 'asc' : 'desc', after: before ?? after });
    // A page is newest first, whichever way it was reached.
    const data = (before ? [...records].reverse() : records).map(encodeMetadata);
    return { data, first_id: data[0]?.id ?? null, last_id: data.at(-1)?.id ?? null, has_more: hasMore };
  },
};

function decodeForm({ filename, declaredType }: FileLabels, fields: URLSearchParams): FileDetails {
  const form = parseFields(anthropicFormSchema, {
    filename,
    mime_type: declaredType,
    expires_in_seconds: fields.get('expires_in_seconds') ?? undefined,
  });
  return {
    filename: form.filename,
    purpose: 'user_data',
    declaredType: form.mime_type || undefined,
    expiresInSeconds: form.expires_in_seconds,
  };
}

/** The SDKs send a null as an empty value, and a list as a repeated name, with brackets or without. */
function decodeQuery(query: unknown): Query {
  const given = Object.fromEntries(Object.entries(query as JsonObject).filter(([, value]) => value !== ''));
  const ids = given['ids[]'] ?? given.ids;
  return parseFields(anthropicQuerySchema, { ...given, 'ids[]': ids && [...new Set([ids].flat())] });
}

/** Ignoring a paging parameter would give the caller the same page for ever. */
function refuse(query: Query, names: (keyof Query)[], problem: string): void {
  const name = names.find((each) => query[each] !== undefined);
  if (name) throw invalidRequest(name, problem);
}

function encodeMetadata({ id, filename, mime, bytes, createdAt, expiresAt }: FileRecord): JsonObject {
  return {
    id,
    type: 'file',
    filename,
    mime_type: mime,
    size_bytes: bytes,
    created_at: new Date(createdAt).toISOString(),
    ...(expiresAt && { expires_at: new Date(expiresAt).toISOString() }),
    downloadable: true,
  };
}
