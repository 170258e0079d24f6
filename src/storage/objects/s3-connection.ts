import type { S3ClientConfig } from '@aws-sdk/client-s3';

export interface S3Settings {
  region?: string;
  endpoint?: string;
  forcePathStyle?: boolean;
  accessKeyId?: string;
  secretAccessKey?: string;
  sessionToken?: string;
}

/** Where a client connects, and as whom. Without keys, the AWS chain is used. */
export function s3Connection(settings: S3Settings): S3ClientConfig {
  const { region, endpoint, forcePathStyle, accessKeyId, secretAccessKey, sessionToken } = settings;
  return {
    // Any region will do for a first try: S3 redirects to the bucket's own.
    region: region ?? (process.env.AWS_REGION || 'us-east-1'),
    followRegionRedirects: true,
    endpoint,
    forcePathStyle,
    credentials: accessKeyId && secretAccessKey ? { accessKeyId, secretAccessKey, sessionToken } : undefined,
    responseChecksumValidation: 'WHEN_REQUIRED',
  };
}
