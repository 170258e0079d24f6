import type { z } from 'zod';
import { invalidRequest } from '../../core/errors.js';
import type { Completion, FileDetails, ListQuery, UploadRequest } from '../../core/file-record.js';
import { parseMeasured } from '../../core/json.js';
import { exceededLimit } from '../../core/json-limits.js';
import { JsonMeter } from '../../core/json-meter.js';
import { parseFields } from '../fields.js';
import type { FileLabels } from './dialect.js';
import { completionSchema, detailsSchema, listQuerySchema, uploadSchema } from './schema.js';

export function decodeFileForm(file: FileLabels, fields: URLSearchParams): FileDetails {
  return toDetails(
    parseFields(detailsSchema, {
      filename: file.filename,
      mime_type: file.declaredType,
      purpose: fields.get('purpose'),
      expires_after: formExpiry(fields),
    }),
  );
}

export function decodeListQuery(query: unknown): ListQuery {
  return parseFields(listQuerySchema, query);
}

export function decodeUpload(body: unknown): UploadRequest {
  const fields = parseFields(uploadSchema, body);
  return { bytes: fields.bytes, details: toDetails(fields) };
}

export function decodeCompletion(body: unknown): Completion {
  const { part_ids, md5 } = parseFields(completionSchema, body);
  return { partIds: part_ids, md5: md5?.toLowerCase() };
}

/** The SDKs send two bracketed fields. One field of JSON is taken too, rather than keep a file that was meant to expire. */
function formExpiry(fields: URLSearchParams): unknown {
  const whole = fields.get('expires_after');
  if (whole !== null) {
    const problem = exceededLimit(new JsonMeter().push(whole));
    if (problem) throw invalidRequest('expires_after', `${problem}.`);
    return parseMeasured(whole) ?? whole;
  }
  const anchor = fields.get('expires_after[anchor]');
  const seconds = fields.get('expires_after[seconds]');
  return anchor === null && seconds === null ? undefined : { anchor, seconds: seconds && Number(seconds) };
}

function toDetails({ filename, purpose, mime_type, expires_after }: z.output<typeof detailsSchema>): FileDetails {
  return { filename, purpose, declaredType: mime_type || undefined, expiresInSeconds: expires_after?.seconds };
}
