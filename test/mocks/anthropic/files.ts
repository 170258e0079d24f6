import { bearer, header } from '../credentials.js';
import type { FileAnswer, FileCall, FileStore, FilesApi, MockFile } from '../file-store.js';
import { MB, WEB_IMAGES } from '../media.js';
import { reject, rejectIf } from '../rejection.js';
import { allowFields, readExpiry, readUploadForm } from '../upload-form.js';
import { newId } from '../wire.js';

async function upload(call: FileCall): Promise<FileAnswer> {
  rejectIf(!header(call.request, 'anthropic-version'), 'anthropic-version: header is required');
  const form = await readUploadForm(call);
  allowFields(form, 'expires_in_seconds');
  const { filename, mime, size } = form.file;
  rejectIf(!/^[^<>:"|?*\\/\p{Cc}]{1,255}$/u.test(filename), 'Invalid filename.');
  rejectIf(size > 500 * MB, 'File too large.', { status: 413 });
  const id = newId('file_');
  const { expiresAt } = call.store.add(id, {
    ...form.file,
    expiresIn: readExpiry(form, 'expires_in_seconds', 7_776_000),
  });
  const times = { created_at: new Date(), expires_at: expiresAt ? new Date(expiresAt) : null };
  return { body: { id, type: 'file', filename, mime_type: mime, size_bytes: size, downloadable: false, ...times } };
}

function owned(store: FileStore, id: string, owner: string): MockFile {
  const file = store.files.get(id);
  return file?.owner === owner ? file : reject(`File not found: ${id}`, { status: 404 });
}

export const anthropicFiles: FilesApi = {
  ownerOf: (request) => header(request, 'x-api-key') || bearer(request),
  routes: [
    { method: 'POST', path: /^\/v1\/files$/, answer: upload },
    {
      method: 'DELETE',
      path: /^\/v1\/files\/(?<id>[^/]+)$/,
      async answer({ params: { id = '' }, store, owner }) {
        owned(store, id, owner);
        store.files.delete(id);
        return { body: { id, type: 'file_deleted' } };
      },
    },
  ],
  resolve({ fileId, kind }, store, owner) {
    if (!fileId) return undefined;
    const file = owned(store, fileId, owner);
    rejectIf(!store.find(fileId, owner), `File ${fileId} has expired.`, { status: 404, code: 'file_expired' });
    const types = kind === 'image' ? WEB_IMAGES : ['application/pdf', 'text/plain'];
    rejectIf(!types.includes(file.mime), `A file of type ${file.mime} cannot be used in a block of type ${kind}.`);
    return file;
  },
};
