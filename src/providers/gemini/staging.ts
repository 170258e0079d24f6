import type { SettingsOf } from '../../config/provider-settings.js';
import type { RemoteFiles } from '../../core/remote-files.js';
import { credentialIdOf, FileClient, objectIn, required, unlessGone } from '../file-client.js';
import type { Headers } from '../headers.js';
import { stagedObject, stagedUri } from '../outgoing-file.js';
import type { FilesOptions } from '../provider.js';
import { decodeError } from './errors.js';

/** Vertex has no file store, and reads from Cloud Storage instead. Objects stay until they are removed. */
export function vertexStaging(
  settings: SettingsOf<'vertex'>,
  oauth: (callerToken?: string) => Promise<Headers>,
  { dispatcher, callerKey }: FilesOptions,
): RemoteFiles | undefined {
  const { stagingBucket } = settings;
  if (!stagingBucket) return undefined;
  const endpoint = settings.stagingEndpoint ?? settings.baseUrl ?? 'https://storage.googleapis.com';
  const client = new FileClient({ dispatcher, settings, decodeError, authorize: () => oauth(callerKey) });
  return {
    via: 'bucket',
    credentialId: credentialIdOf(settings.type, endpoint, stagingBucket, settings.project, callerKey),
    async upload(file, signal) {
      const uri = stagedUri('gs', stagingBucket, file);
      const { bucket, name } = stagedObject(uri);
      const url = `${endpoint}/upload/storage/v1/b/${bucket}/o?uploadType=media&name=${encodeURIComponent(name)}`;
      const headers = { 'content-type': file.mime, 'content-length': String(file.payload.size) };
      const reply = await client.send(url, { method: 'POST', headers, body: file.payload.chunks() }, signal);
      required(objectIn(reply).name);
      return { id: uri, ref: uri, isReady: true };
    },
    async remove(uri, signal) {
      const { bucket, name } = stagedObject(uri);
      const url = `${endpoint}/storage/v1/b/${bucket}/o/${encodeURIComponent(name)}`;
      await client.send(url, { method: 'DELETE' }, signal).catch(unlessGone);
    },
  };
}
