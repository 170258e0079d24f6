import { S3 } from '@aws-sdk/client-s3';
import { buildApp } from 'fauxqs';

/** An S3 server on a free loopback port, with one empty bucket. `settings` suit `S3Store` and `storage.s3`. */
export async function startS3(bucket = 'modalgate') {
  const app = buildApp({ logger: false });
  const endpoint = await app.listen({ host: '127.0.0.1', port: 0 });
  const credentials = { accessKeyId: 'test', secretAccessKey: 'test' };
  const place = { endpoint, region: 'us-east-1', forcePathStyle: true };
  // The SDK adds fields to the credentials that it is given.
  const client = new S3({ ...place, credentials: { ...credentials } });
  await client.createBucket({ Bucket: bucket });
  return {
    settings: { bucket, ...place, ...credentials },
    client,
    async close() {
      client.destroy();
      const closed = app.close();
      app.server.closeAllConnections();
      await closed;
    },
  };
}
