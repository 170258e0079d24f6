import { GatewayError } from '../../core/errors.js';

export interface AwsCredentials {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string;
}

export type AwsCredentialSource = () => Promise<AwsCredentials>;

/** The configured keys or, with none, the AWS chain, which is loaded on first use and renews what expires. */
export function awsCredentials(settings: Partial<AwsCredentials>): AwsCredentialSource {
  const { accessKeyId, secretAccessKey, sessionToken } = settings;
  let chain: Promise<AwsCredentialSource> | undefined;
  return async () => {
    if (accessKeyId && secretAccessKey) return { accessKeyId, secretAccessKey, sessionToken };
    // Falling back to the chain here would act under an identity that the operator did not choose.
    if (accessKeyId || secretAccessKey) throw missing('Only one of accessKeyId and secretAccessKey is set.');
    chain ??= import('@aws-sdk/credential-provider-node').then(({ defaultProvider }) => defaultProvider());
    const resolve = await chain;
    return resolve().catch((cause: unknown) => {
      throw missing('The AWS credential chain gave none.', cause);
    });
  };
}

function missing(problem: string, cause?: unknown): GatewayError {
  const message = `The gateway has no AWS credentials. ${problem} Give the provider an apiKey, or accessKeyId and secretAccessKey, or give the gateway an AWS role.`;
  return new GatewayError('provider_not_configured', message, { cause });
}
