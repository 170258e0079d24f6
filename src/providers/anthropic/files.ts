import type { Anthropic } from '@anthropic-ai/sdk';
import type { SettingsOf } from '../../config/provider-settings.js';
import type { RemoteFiles } from '../../core/remote-files.js';
import { credentialIdOf, FileClient, required, unlessGone } from '../file-client.js';
import { expirySeconds, formUpload } from '../outgoing-file.js';
import type { FilesOptions } from '../provider.js';
import { decodeError } from './errors.js';

const API_VERSION = '2023-06-01';
const MAX_TTL_SECONDS = 90 * 24 * 3600;
/** The SDK limits the whole call. A long upload is fine, so only silence is limited, by the client. */
const NO_TIMEOUT = 2 ** 31 - 1;

export function anthropicFiles(
  settings: SettingsOf<'anthropic'>,
  baseURL: string,
  { dispatcher, callerKey }: FilesOptions,
): RemoteFiles {
  const apiKey = callerKey ?? settings.apiKey ?? '';
  const headers = { 'anthropic-version': API_VERSION, ...(apiKey && { 'x-api-key': apiKey }) };
  const client = new FileClient({ dispatcher, settings, decodeError, authorize: () => headers });

  async function withSdk<Result>(signal: AbortSignal, run: (sdk: Anthropic) => Promise<Result>): Promise<Result> {
    const { Anthropic } = await import('@anthropic-ai/sdk');
    // The client sends the key. The SDK is given a stand-in so that it looks for none of its own.
    const options = { baseURL, apiKey: 'unused', maxRetries: 0, timeout: NO_TIMEOUT, logLevel: 'off' } as const;
    return client.throughSdk(signal, async (fetch) => run(new Anthropic({ ...options, fetch, openTelemetry: false })));
  }

  return {
    via: 'upload',
    credentialId: credentialIdOf(settings.type, baseURL, apiKey, settings.headers),
    async upload(file, signal) {
      const { headers, body } = await formUpload(file, { expires_in_seconds: expirySeconds(file, MAX_TTL_SECONDS) });
      // `files.upload` reads the whole file into memory.
      const stored = await withSdk(signal, (sdk) =>
        sdk.post<Anthropic.FileMetadata | undefined>('/v1/files', { headers, body }),
      );
      const id = required(stored?.id);
      return { id, ref: id, expiresAt: Date.parse(stored?.expires_at ?? '') || undefined, isReady: true };
    },
    async remove(id, signal) {
      await withSdk(signal, (sdk) => sdk.files.delete(id)).catch(unlessGone);
    },
  };
}
