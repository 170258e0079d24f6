import type { SettingsOf } from '../../config/provider-settings.js';
import type { RemoteFiles } from '../../core/remote-files.js';
import { credentialIdOf, FileClient, objectIn, required, unlessGone } from '../file-client.js';
import { expirySeconds, formUpload } from '../outgoing-file.js';
import type { FilesOptions } from '../provider.js';
import { bearer } from './bearer.js';
import { decodeError } from './errors.js';

const MAX_TTL_SECONDS = 30 * 24 * 3600;

/** The form's fields, for a file that expires in `seconds`. They are sent before the file. */
export type UploadFields = (seconds: number) => Record<string, string | number>;

const openAiFields: UploadFields = (seconds) => ({
  purpose: 'user_data',
  'expires_after[anchor]': 'created_at',
  'expires_after[seconds]': seconds,
});

export function openAiFiles(
  settings: SettingsOf<'openai' | 'xai'>,
  url: string,
  { dispatcher, callerKey }: FilesOptions,
  fields: UploadFields = openAiFields,
): RemoteFiles {
  const key = callerKey ?? settings.apiKey;
  const client = new FileClient({ dispatcher, settings, decodeError, authorize: () => bearer(key) });
  return {
    via: 'upload',
    credentialId: credentialIdOf(settings.type, url, key, settings.headers),
    async upload(file, signal) {
      const call = await formUpload(file, fields(expirySeconds(file, MAX_TTL_SECONDS)));
      const stored = objectIn(await client.send(url, call, signal));
      const id = required(stored.id);
      return { id, ref: id, expiresAt: Number(stored.expires_at) * 1000 || undefined, isReady: true };
    },
    async remove(id, signal) {
      await client.send(`${url}/${encodeURIComponent(id)}`, { method: 'DELETE' }, signal).catch(unlessGone);
    },
  };
}
