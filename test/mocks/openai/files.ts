import { bearer } from '../credentials.js';
import type { FilesApi } from '../file-store.js';
import { MB } from '../media.js';
import { reject, rejectIf } from '../rejection.js';
import { allowFields, readExpiry, readUploadForm, type UploadForm } from '../upload-form.js';
import { newId } from '../wire.js';

const MAX_EXPIRY = 2_592_000;
const NOT_FOUND = { status: 404, code: 'not_found' };

/** `check` holds a form to the vendor's rules, and gives its expiry. */
function filesApi(check: (form: UploadForm) => number | undefined, documentNames: RegExp): FilesApi {
  return {
    ownerOf: bearer,
    routes: [
      {
        method: 'POST',
        path: /^\/v1\/files$/,
        async answer(call) {
          const form = await readUploadForm(call);
          rejectIf(form.file.size > 512 * MB, 'File too large.', { status: 413 });
          const id = newId('file-');
          const { size, filename, expiresAt } = call.store.add(id, { ...form.file, expiresIn: check(form) });
          const times = {
            created_at: Math.floor(Date.now() / 1000),
            expires_at: expiresAt && Math.floor(expiresAt / 1000),
          };
          return { body: { id, object: 'file', bytes: size, filename, status: 'processed', ...times } };
        },
      },
      {
        method: 'DELETE',
        path: /^\/v1\/files\/(?<id>[^/]+)$/,
        async answer({ params: { id = '' }, store, owner }) {
          rejectIf(!store.find(id, owner), `No such File object: ${id}`, NOT_FOUND);
          store.files.delete(id);
          return { body: { id, object: 'file', deleted: true } };
        },
      },
    ],
    resolve({ fileId, kind }, store, owner) {
      if (!fileId) return undefined;
      const file = store.find(fileId, owner) ?? reject(`No such File object: ${fileId}`, NOT_FOUND);
      const names = kind === 'image' ? /\.(png|jpe?g|gif|webp)$/ : documentNames;
      rejectIf(!names.test(file.filename), `Invalid file data: unsupported type for ${file.filename}.`);
      return file;
    },
  };
}

export const openAiFiles = filesApi((form) => {
  allowFields(form, 'purpose', 'expires_after[anchor]', 'expires_after[seconds]');
  rejectIf(
    !/^(assistants|batch|fine-tune|vision|user_data|evals)$/.test(form.fields.get('purpose') ?? ''),
    "Invalid 'purpose'.",
  );
  const seconds = readExpiry(form, 'expires_after[seconds]', MAX_EXPIRY);
  rejectIf(seconds && form.fields.get('expires_after[anchor]') !== 'created_at', "Invalid 'expires_after[anchor]'.");
  return seconds;
}, /\.pdf$/);

export const xaiFiles = filesApi((form) => {
  allowFields(form, 'purpose', 'expires_after');
  const order = [...form.fields.keys()];
  rejectIf(order.indexOf('expires_after') > order.indexOf('file'), 'expires_after must come before the file.');
  return readExpiry(form, 'expires_after', MAX_EXPIRY);
}, /\.(pdf|txt|md|csv|json)$/);
