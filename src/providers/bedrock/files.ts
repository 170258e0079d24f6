import { Readable } from 'node:stream';
import type { S3Client } from '@aws-sdk/client-s3';
import type { SettingsOf } from '../../config/provider-settings.js';
import type { RemoteFiles } from '../../core/remote-files.js';
import { asFailure } from '../failure.js';
import { credentialIdOf, type FileCall, FileClient, unlessGone } from '../file-client.js';
import { stagedObject, stagedUri } from '../outgoing-file.js';
import type { FilesOptions } from '../provider.js';
import type { AwsCredentialSource } from './credentials.js';
import { decodeS3Error } from './errors.js';

const PARTS_AT_ONCE = 2;
const CLEAN_UP_MS = 10_000;

interface SignedRequest extends FileCall {
  protocol: string;
  hostname: string;
  port?: number;
  path: string;
  query: Record<string, string>;
}

/** Bedrock has no file store, and reads from S3 instead. Objects stay until they are removed. */
export function bedrockStaging(
  settings: SettingsOf<'bedrock'>,
  credentials: AwsCredentialSource,
  { dispatcher, callerKey }: FilesOptions,
): RemoteFiles | undefined {
  const { stagingBucket, region } = settings;
  // A caller's Bedrock key cannot write to S3, and its account has no right to read our bucket.
  if (!stagingBucket || callerKey) return undefined;
  const endpoint = settings.stagingEndpoint ?? settings.baseUrl;
  const client = new FileClient({ dispatcher, settings, decodeError: decodeS3Error });

  async function withSdk(signal: AbortSignal, run: (s3: S3Client) => Promise<unknown>): Promise<void> {
    const { S3Client } = await import('@aws-sdk/client-s3');
    const s3 = new S3Client({
      region,
      credentials,
      endpoint,
      forcePathStyle: endpoint !== undefined,
      ignoreConfiguredEndpointUrls: true,
      useFipsEndpoint: false,
      useDualstackEndpoint: false,
      defaultsMode: 'standard',
      maxAttempts: 1,
      expectContinueHeader: false,
      // The signature already covers a hash of each body.
      requestChecksumCalculation: 'WHEN_REQUIRED',
      requestHandler: { handle: (request: SignedRequest) => carry(client, request, signal) },
    });
    await run(s3).catch((error: unknown) => Promise.reject(asFailure(error, signal)));
  }

  return {
    via: 'bucket',
    credentialId: credentialIdOf(settings.type, endpoint, region, stagingBucket),
    async upload(file, signal) {
      const { Upload } = await import('@aws-sdk/lib-storage');
      const uri = stagedUri('s3', stagingBucket, file);
      const { bucket, name } = stagedObject(uri);
      const Body = Readable.from(file.payload.chunks(), { objectMode: false });
      const params = { Bucket: bucket, Key: name, ContentType: file.mime, Body };
      await withSdk(signal, (s3) => new Upload({ client: s3, params, queueSize: PARTS_AT_ONCE }).done()).finally(() =>
        Body.destroy(),
      );
      return { id: uri, ref: uri, isReady: true };
    },
    async remove(uri, signal) {
      const { DeleteObjectCommand } = await import('@aws-sdk/client-s3');
      const { bucket, name } = stagedObject(uri);
      await withSdk(signal, (s3) => s3.send(new DeleteObjectCommand({ Bucket: bucket, Key: name }))).catch(unlessGone);
    },
  };
}

async function carry(client: FileClient, request: SignedRequest, signal: AbortSignal): Promise<{ response: object }> {
  const { protocol, hostname, port, path, query, method } = request;
  const url = `${protocol}//${hostname}${port ? `:${port}` : ''}${path}?${new URLSearchParams(query)}`;
  // The parts of an abandoned upload are billed until they are dropped, so that call outlives the signal.
  const dropsParts = method === 'DELETE' && 'uploadId' in query;
  const { status, headers, text } = await client.send(
    url,
    request,
    dropsParts ? AbortSignal.timeout(CLEAN_UP_MS) : signal,
  );
  return { response: { statusCode: status, headers, body: Readable.from([Buffer.from(text)]) } };
}
