import { GatewayError } from '../../core/errors.js';
import type { S3Settings } from '../../storage/objects/s3-connection.js';
import type { BucketClient } from './bucket-client.js';
import { BucketPayload } from './bucket-payload.js';
import { decodePercent } from './encodings.js';
import { type FetchContext, type Fetched, mediaTypeOf } from './fetched.js';
import type { GcsSettings } from './gcs-client.js';
import type { BucketLocator } from './locator.js';

export interface BucketSettings {
  /** Each is `s3://bucket` or `gs://bucket`, with an optional path. */
  allowBuckets: readonly string[];
  maxBytes: number;
  timeoutSeconds: number;
  s3?: S3Settings;
  gcs?: GcsSettings;
}

/** Reads callers' s3:// and gs:// URLs with the gateway's own credentials, and so only where the operator allows. */
export class BucketReader {
  private readonly clients: Partial<Record<BucketLocator['scheme'], Promise<BucketClient>>> = {};

  constructor(private readonly settings: BucketSettings) {}

  check({ scheme, bucket, key }: BucketLocator): void {
    // Decoded, since a provider that is handed the URL may decode it.
    const segments = decodePercent(key).toString().split(/[/\\]/);
    if (segments.some((segment) => segment === '.' || segment === '..')) {
      throw new GatewayError(
        'media_url_blocked',
        'A bucket URL may not have "." or ".." in its path. Name the object directly.',
      );
    }
    const path = `${scheme}://${bucket}/${key}/`;
    if (!this.settings.allowBuckets.some((prefix) => path.startsWith(prefix.endsWith('/') ? prefix : `${prefix}/`))) {
      throw new GatewayError(
        'media_url_blocked',
        `This path in ${scheme}://${bucket} is not one that callers may name. Send the file inline, or add a prefix to media.fetch.allowBuckets.`,
      );
    }
  }

  /** Asks only for the object's size and type. `maxBytes` and `spend` apply once the payload is read whole. */
  async open(object: BucketLocator, { signal, spend }: FetchContext): Promise<Fetched> {
    this.check(object);
    signal.throwIfAborted();
    const { maxBytes, timeoutSeconds } = this.settings;
    const client = await this.clientFor(object.scheme);
    const payload = await BucketPayload.open({ client, object, maxBytes, timeoutSeconds, signal, spend });
    const filename = object.key.split('/').at(-1) || undefined;
    return { payload, declaredType: mediaTypeOf(payload.facts.contentType), filename };
  }

  async close(): Promise<void> {
    await Promise.all(Object.values(this.clients).map(async (client) => (await client).close()));
  }

  private clientFor(scheme: BucketLocator['scheme']): Promise<BucketClient> {
    this.clients[scheme] ??=
      scheme === 's3'
        ? import('./s3-client.js').then(({ S3BucketClient }) => new S3BucketClient(this.settings.s3))
        : import('./gcs-client.js').then(({ GcsBucketClient }) => new GcsBucketClient(this.settings.gcs));
    return this.clients[scheme];
  }
}
