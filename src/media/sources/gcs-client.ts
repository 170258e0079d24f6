import type { Readable } from 'node:stream';
import type { GoogleAuth } from 'google-auth-library';
import { Agent, type Dispatcher, request } from 'undici';
import { type BucketClient, BucketRefusal, type ObjectFacts, type ObjectRead } from './bucket-client.js';
import type { BucketLocator } from './locator.js';

export interface GcsSettings {
  endpoint?: string;
  accessToken?: string;
  credentialsFile?: string;
}

const READ_ONLY_SCOPE = 'https://www.googleapis.com/auth/devstorage.read_only';

/** Google Cloud Storage, by its JSON API. */
export class GcsBucketClient implements BucketClient {
  private readonly dispatcher = new Agent({ headersTimeout: 0, bodyTimeout: 0 });
  private auth?: Promise<GoogleAuth>;

  constructor(private readonly settings: GcsSettings = {}) {}

  async head(object: BucketLocator, signal: AbortSignal): Promise<ObjectFacts> {
    const body = await this.call(object, 'fields=size,contentType,generation', {}, signal);
    const facts = (await body.json()) as { size?: string; contentType?: string; generation?: string };
    return { size: Number(facts.size), contentType: facts.contentType, version: facts.generation };
  }

  get(object: BucketLocator, { version, range, signal }: ObjectRead): Promise<Readable> {
    const query = version ? `alt=media&ifGenerationMatch=${encodeURIComponent(version)}` : 'alt=media';
    // Unless gzip is accepted, an object stored compressed is inflated, and neither its size nor a range holds.
    return this.call(object, query, { range, 'accept-encoding': 'gzip' }, signal);
  }

  close(): Promise<void> {
    return this.dispatcher.destroy();
  }

  private async call(
    { bucket, key }: BucketLocator,
    query: string,
    headers: Record<string, string | undefined>,
    signal: AbortSignal,
  ): Promise<Dispatcher.ResponseData['body']> {
    const endpoint = (this.settings.endpoint ?? 'https://storage.googleapis.com').replace(/\/$/, '');
    const url = `${endpoint}/storage/v1/b/${bucket}/o/${encodeURIComponent(key)}?${query}`;
    const { statusCode, body } = await request(url, {
      headers: { ...headers, authorization: `Bearer ${await this.token()}` },
      dispatcher: this.dispatcher,
      signal,
    });
    if (statusCode === 200 || statusCode === 206) return body;
    await body.dump();
    throw new BucketRefusal(statusCode);
  }

  private async token(): Promise<string | null | undefined> {
    if (this.settings.accessToken) return this.settings.accessToken;
    this.auth ??= import('google-auth-library').then(
      ({ GoogleAuth }) => new GoogleAuth({ keyFilename: this.settings.credentialsFile, scopes: READ_ONLY_SCOPE }),
    );
    const auth = await this.auth;
    return auth.getAccessToken().catch((cause: unknown) => {
      throw Object.assign(new Error('Google gave no access token.', { cause }), { name: 'CredentialsError' });
    });
  }
}
