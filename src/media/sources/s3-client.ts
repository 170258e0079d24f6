import type { Readable } from 'node:stream';
import { GetObjectCommand, HeadObjectCommand, S3Client, S3ServiceException } from '@aws-sdk/client-s3';
import { type S3Settings, s3Connection } from '../../storage/objects/s3-connection.js';
import { type BucketClient, BucketRefusal, type ObjectFacts, type ObjectRead } from './bucket-client.js';
import type { BucketLocator } from './locator.js';

export class S3BucketClient implements BucketClient {
  private readonly client: S3Client;

  constructor(settings: S3Settings = {}) {
    this.client = new S3Client({ ...s3Connection(settings), maxAttempts: 1 });
  }

  async head({ bucket, key }: BucketLocator, abortSignal: AbortSignal): Promise<ObjectFacts> {
    const command = new HeadObjectCommand({ Bucket: bucket, Key: key });
    const head = await this.client.send(command, { abortSignal }).catch(asRefusal);
    return { size: Number(head.ContentLength), contentType: head.ContentType, version: head.ETag };
  }

  async get({ bucket, key }: BucketLocator, { version, range, signal }: ObjectRead): Promise<Readable> {
    const command = new GetObjectCommand({ Bucket: bucket, Key: key, IfMatch: version, Range: range });
    const { Body } = await this.client.send(command, { abortSignal: signal }).catch(asRefusal);
    return Body as Readable;
  }

  async close(): Promise<void> {
    this.client.destroy();
  }
}

function asRefusal(error: unknown): never {
  const status = error instanceof S3ServiceException ? error.$metadata.httpStatusCode : undefined;
  throw status ? new BucketRefusal(status) : error;
}
