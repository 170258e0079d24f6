import type { GatewayError } from '../../core/errors.js';

const TYPES: Readonly<Record<number, string>> = {
  401: 'authentication_error',
  403: 'permission_error',
  404: 'not_found_error',
  408: 'timeout_error',
  413: 'request_too_large',
  429: 'rate_limit_error',
  503: 'overloaded_error',
  504: 'timeout_error',
};

/** Anthropic's error envelope, with our `code` and `param` beside its own fields. */
export function encodeAnthropicError(
  { message, status, param, code, fields, envelope }: GatewayError,
  requestId: string,
): object {
  const type = TYPES[status] ?? (status < 500 ? 'invalid_request_error' : 'api_error');
  return {
    ...envelope,
    type: 'error',
    error: { type, message, code, param: param ?? null, ...fields },
    request_id: requestId,
  };
}
