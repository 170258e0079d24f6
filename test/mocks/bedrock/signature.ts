import { createHash, createHmac } from 'node:crypto';
import { header } from '../credentials.js';
import { rejectIf } from '../rejection.js';
import type { Received } from '../types.js';

export const AWS_KEYS = {
  region: 'us-east-1',
  accessKeyId: 'AKIAMOCKMOCKMOCKMOCK',
  secretAccessKey: 'mock-secret-access-key',
};

const AUTHORIZATION = /^AWS4-HMAC-SHA256 Credential=([^/]+)\/(\S+), ?SignedHeaders=(\S+), ?Signature=(\w+)$/;
const FORBIDDEN = { status: 403 };

export const sha256 = (data: string | Buffer): string => createHash('sha256').update(data).digest('hex');
const hmac = (key: string | Buffer, data: string): Buffer => createHmac('sha256', key).update(data).digest();

/** Signature Version 4, worked out without the AWS libraries so that it can check them. */
export function verifySignature(request: Received, service: 'bedrock' | 's3' = 'bedrock'): void {
  const [, keyId, scope = '', signed = '', signature] = AUTHORIZATION.exec(header(request, 'authorization')) ?? [];
  rejectIf(keyId !== AWS_KEYS.accessKeyId, 'The security token included in the request is invalid.', FORBIDDEN);
  const time = header(request, 'x-amz-date');
  rejectIf(
    !new RegExp(`^${time.slice(0, 8)}/[a-z0-9-]+/${service}/aws4_request$`).test(scope),
    `Credential should be scoped to correct service: '${service}'.`,
    FORBIDDEN,
  );
  const names = signed.split(';');
  const required = ['host', 'x-amz-date', 'x-amz-security-token'].filter((name) => name in request.headers);
  rejectIf(
    required.some((name) => !names.includes(name)),
    `These headers must be signed: ${required}`,
    FORBIDDEN,
  );

  const [path = '', query = ''] = request.path.split('?');
  const canonical = [
    request.method,
    service === 's3'
      ? path
      : path.replace(/[^\w.~/-]/g, (letter) => `%${letter.charCodeAt(0).toString(16).toUpperCase()}`),
    query.split('&').sort().join('&'),
    ...names.map((name) => `${name}:${header(request, name).trim().replace(/\s+/g, ' ')}`),
    '',
    signed,
    service === 's3' ? header(request, 'x-amz-content-sha256') : sha256(request.raw),
  ].join('\n');
  const key = scope.split('/').reduce<string | Buffer>(hmac, `AWS4${AWS_KEYS.secretAccessKey}`);
  const expected = hmac(key, ['AWS4-HMAC-SHA256', time, scope, sha256(canonical)].join('\n')).toString('hex');
  rejectIf(
    signature !== expected,
    'The request signature we calculated does not match the signature you provided.',
    FORBIDDEN,
  );
}
