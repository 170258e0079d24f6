import { createHash, createHmac, type Hash, type Hmac } from 'node:crypto';
import type { SignatureV4 } from '@smithy/signature-v4';
import { sha256Of } from '../../core/payload.js';
import type { JsonBody } from '../../core/spliced-json.js';
import type { Headers } from '../headers.js';
import type { AwsCredentialSource } from './credentials.js';

/** SHA-256 in the shape that the signer asks for. Its keys are always text or a `Uint8Array`. */
class Sha256 {
  private readonly hash: Hash | Hmac;

  constructor(key?: string | ArrayBuffer | ArrayBufferView) {
    this.hash = key ? createHmac('sha256', key as string | Uint8Array) : createHash('sha256');
  }

  update(data: string | ArrayBuffer | ArrayBufferView): void {
    this.hash.update(data as string | Uint8Array);
  }

  async digest(): Promise<Uint8Array> {
    return this.hash.digest();
  }
}

/** Makes the Signature Version 4 headers of a POST. */
export function requestSigner(
  region: string,
  credentials: AwsCredentialSource,
): (url: string, body: JsonBody) => Promise<Headers> {
  let signer: Promise<SignatureV4> | undefined;
  return async (url, body) => {
    signer ??= import('@smithy/signature-v4').then(
      ({ SignatureV4 }) => new SignatureV4({ service: 'bedrock', region, credentials, sha256: Sha256 }),
    );
    const { protocol, hostname, host, pathname: path } = new URL(url);
    const headers = {
      host,
      'content-type': 'application/json',
      'content-length': String(body.byteLength),
      // Given this header, which the AWS SDK sends too, the signer does not need the body in one piece.
      'x-amz-content-sha256': await sha256Of(body.chunks()),
    };
    const signed = await (await signer).sign({ method: 'POST', protocol, hostname, path, headers });
    return signed.headers;
  };
}
