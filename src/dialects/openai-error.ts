import type { GatewayError } from '../core/errors.js';

const TYPES: Readonly<Record<number, string>> = {
  401: 'authentication_error',
  403: 'permission_error',
  429: 'rate_limit_error',
};

/** The error envelope that all of OpenAI's APIs share. */
export function encodeOpenAiError({ message, status, param, code, fields, envelope }: GatewayError): { error: object } {
  const type = TYPES[status] ?? (status < 500 ? 'invalid_request_error' : 'server_error');
  return { ...envelope, error: { message, type, param: param ?? null, code, ...fields } };
}
