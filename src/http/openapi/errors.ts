import { type ErrorCode, GatewayError } from '../../core/errors.js';

/** `client_closed` goes only in the log, since nobody is left to receive it. */
const MEANINGS: Readonly<Record<Exclude<ErrorCode, 'client_closed'>, string>> = {
  invalid_request: 'The request is malformed, or the provider refused it',
  invalid_media: 'A file is corrupt, locked, empty or not base64',
  unsupported_media: 'A file cannot be turned into anything that the model takes',
  media_too_large: 'A file cannot be made small enough',
  media_url_blocked: 'A URL is not allowed',
  media_fetch_failed: 'A URL did not give a file',
  provider_not_configured: "The gateway has no credentials for the model's provider",
  context_length_exceeded: 'The prompt is too long for the model',
  invalid_api_key: 'The client key is missing or wrong',
  model_not_allowed: 'The key may not use this model',
  origin_not_allowed: 'A foreign `Host` or `Origin`, on a gateway without keys',
  model_not_found: 'No such model',
  file_not_found: 'The tenant has no such file',
  route_not_found: 'No such route',
  request_timeout: 'The body came too slowly',
  request_too_large: 'The body or the file is over its limit',
  storage_quota_exceeded: "The tenant's storage is full",
  rate_limit_exceeded: "The key's or the provider's rate limit was reached",
  budget_exceeded: "The key's budget is spent, or held for its calls in flight",
  internal_error: 'A fault in the gateway; the log has it under the request id',
  upstream_error: "The provider failed, or refused the gateway's own key",
  overloaded: 'The gateway or the provider has no room now',
  upstream_timeout: 'The provider stayed silent for too long',
};

export const ERROR_TABLE = [
  '| Status | Code | Cause |',
  '| --- | --- | --- |',
  ...Object.entries(MEANINGS).map(
    ([code, cause]) => `| ${new GatewayError(code as ErrorCode, cause).status} | \`${code}\` | ${cause} |`,
  ),
].join('\n');
