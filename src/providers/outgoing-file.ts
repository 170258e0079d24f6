import { extensionOf } from '../core/mime.js';
import type { OutgoingFile } from '../core/remote-files.js';
import type { FileCall } from './file-client.js';
import { FormBody } from './form-body.js';

const MAX_STEM_CHARS = 60;
const MIN_TTL_SECONDS = 3600;

/** A name that every provider takes: under 255 bytes, nothing of a path or a header, and the extension of the bytes. */
export function uploadName({ filename = '', mime }: OutgoingFile): string {
  const extension = `.${extensionOf(mime)}`;
  const stem = filename.toLowerCase().endsWith(extension) ? filename.slice(0, -extension.length) : filename;
  const letters = [...stem.replace(/[<>:"|?*\\/\p{Cc}\p{Cs}\p{Zl}\p{Zp}]/gu, '_').trim()];
  return (letters.slice(0, MAX_STEM_CHARS).join('') || 'file') + extension;
}

/** Every provider that takes an expiry wants whole seconds, and an hour at least. */
export function expirySeconds({ ttlSeconds }: OutgoingFile, maxSeconds: number): number {
  return Math.min(Math.max(Math.ceil(ttlSeconds), MIN_TTL_SECONDS), maxSeconds);
}

/** A multipart POST of `fields` and then the file. */
export async function formUpload(file: OutgoingFile, fields: Record<string, string | number>): Promise<FileCall> {
  const { payload, mime } = file;
  const form = new FormBody(fields, { payload, mime, sha256: await payload.sha256() }, uploadName(file));
  const headers = { 'content-type': form.contentType, 'content-length': String(form.byteLength) };
  return { method: 'POST', headers, body: form.chunks() };
}

/** Where a file goes in a `stagingBucket`, which may have a path. */
export function stagedUri(scheme: 's3' | 'gs', stagingBucket: string, { key, mime }: OutgoingFile): string {
  return `${scheme}://${stagingBucket}/${key}.${extensionOf(mime)}`;
}

export function stagedObject(uri: string): { bucket: string; name: string } {
  const [, , bucket = '', ...path] = uri.split('/');
  return { bucket, name: path.join('/') };
}
