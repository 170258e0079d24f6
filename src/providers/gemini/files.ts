import { setTimeout as sleep } from 'node:timers/promises';
import type { File, Files } from '@google/genai';
import type { SettingsOf } from '../../config/provider-settings.js';
import type { RemoteFiles } from '../../core/remote-files.js';
import { ProviderFailure } from '../failure.js';
import { credentialIdOf, FileClient, isGone, required, type Send, unlessGone } from '../file-client.js';
import { uploadName } from '../outgoing-file.js';
import type { FilesOptions } from '../provider.js';
import { decodeError } from './errors.js';
import { SlicedPayload } from './sliced-payload.js';

const FIRST_POLL_MS = 100;
const SLOWEST_POLL_MS = 2000;

/** Google keeps a file for 48 hours, and takes no other expiry. */
export function geminiFiles(
  settings: SettingsOf<'gemini'>,
  baseUrl: string,
  { dispatcher, callerKey }: FilesOptions,
): RemoteFiles {
  const { apiVersion, processingTimeoutSeconds } = settings;
  const key = callerKey ?? settings.apiKey;
  const headers = { ...(key && { 'x-goog-api-key': key }) };
  const client = new FileClient({ dispatcher, settings, decodeError, authorize: () => headers });

  async function withSdk<Result>(signal: AbortSignal, run: (files: Files) => Promise<Result>): Promise<Result> {
    const { GoogleGenAI } = await import('@google/genai');
    // The client sends the key. The SDK is given a stand-in so that it looks for none of its own.
    const options = { vertexai: false, apiKey: 'unused', apiVersion };
    return client.throughSdk(
      signal,
      async (fetch) => run(new GoogleGenAI({ ...options, httpOptions: { baseUrl, fetch } }).files),
      (send) => withSlices(send, baseUrl),
    );
  }

  async function pollUntilActive(name: string, signal: AbortSignal): Promise<void> {
    for (let wait = FIRST_POLL_MS; ; wait = Math.min(wait * 1.5, SLOWEST_POLL_MS)) {
      try {
        if (isActive(await withSdk(signal, (files) => files.get({ name })))) return;
      } catch (error) {
        if (isGone(error))
          throw Object.assign(new ProviderFailure('stale-file', error.message), { status: error.status });
        // One poll that fails says nothing about the file.
        if (!(error instanceof ProviderFailure && error.retryable)) throw error;
      }
      await sleep(wait, undefined, { signal });
    }
  }

  return {
    via: 'upload',
    credentialId: credentialIdOf(settings.type, baseUrl, key, settings.headers),
    async upload(file, signal) {
      const slices = new SlicedPayload(file.payload);
      const config = { mimeType: file.mime, displayName: uploadName(file) };
      const stored = await withSdk(signal, (files) =>
        files.upload({ file: slices as unknown as Blob, config }),
      ).finally(() => slices.close());
      return {
        id: required(stored?.name),
        ref: required(stored.uri),
        expiresAt: Date.parse(stored.expirationTime ?? '') || undefined,
        isReady: stored.state === 'ACTIVE',
      };
    },
    async whenReady(id, signal) {
      const deadline = AbortSignal.timeout(Math.ceil(processingTimeoutSeconds * 1000));
      await pollUntilActive(id, AbortSignal.any([signal, deadline])).catch((error: unknown) => {
        signal.throwIfAborted();
        if (!deadline.aborted) throw error;
        const message = `The file was still being processed after ${processingTimeoutSeconds} s. Try again later, or raise processingTimeoutSeconds.`;
        throw new ProviderFailure('timeout', message, { retryable: false });
      });
    },
    async remove(name, signal) {
      await withSdk(signal, (files) => files.delete({ name })).catch(unlessGone);
    },
  };
}

function isActive({ state, error }: File): boolean {
  if (state === 'FAILED') throw new ProviderFailure('media', error?.message ?? 'The file could not be processed.');
  return state === 'ACTIVE';
}

/** Sends the slices of a resumable upload with their length, under `baseUrl`, and once only. */
function withSlices(send: Send, baseUrl: string): Send {
  const base = new URL(`${baseUrl}/`);
  return async (url, call) => {
    if (!call.headers?.['x-goog-upload-offset']) return send(url, call);
    // The SDK puts our host into the URL that Google gave, but not our path.
    const { pathname, search } = new URL(url);
    const path = pathname.startsWith(base.pathname) ? pathname : base.pathname + pathname.slice(1);
    const { size } = call.body as ReturnType<SlicedPayload['slice']>;
    const reply = await send(base.origin + path + search, {
      ...call,
      headers: { ...call.headers, 'content-length': String(size) },
    });
    if (reply.headers['x-goog-upload-status']) return reply;
    throw new ProviderFailure('server', 'A part of the upload was not acknowledged.');
  };
}
