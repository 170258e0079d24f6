const STATUS_BY_CODE = {
  invalid_request: 400,
  invalid_media: 400,
  unsupported_media: 400,
  media_too_large: 400,
  media_url_blocked: 400,
  media_fetch_failed: 400,
  provider_not_configured: 400,
  context_length_exceeded: 400,
  invalid_api_key: 401,
  model_not_allowed: 403,
  origin_not_allowed: 403,
  model_not_found: 404,
  file_not_found: 404,
  route_not_found: 404,
  request_timeout: 408,
  request_too_large: 413,
  storage_quota_exceeded: 413,
  rate_limit_exceeded: 429,
  budget_exceeded: 429,
  client_closed: 499,
  internal_error: 500,
  upstream_error: 502,
  overloaded: 503,
  upstream_timeout: 504,
} as const;

export type ErrorCode = keyof typeof STATUS_BY_CODE;

/** Why the gateway itself could not serve a request. It is logged, and is a metric's label. */
export type OverloadReason =
  | 'memory_budget'
  | 'memory_pressure'
  | 'converter_queue'
  | 'converter_unavailable'
  | 'temporary_folder'
  | 'storage'
  | 'storage_full'
  | 'draining';

export interface ErrorDetails {
  /** The place in the caller's request, such as `messages[2].content[1]`. */
  param?: string;
  retryAfterMs?: number;
  /** Whether a client should not retry: it cannot help, or the gateway has done so already. */
  isFinal?: boolean;
  reason?: OverloadReason;
  /** Further members of the envelope's `error`, which take the place of ours of the same name. */
  fields?: Record<string, unknown>;
  /** Further members of the envelope itself. */
  envelope?: Record<string, unknown>;
  /** Only for a provider's refusal that is relayed. */
  status?: number;
  cause?: unknown;
}

/** An error whose message is written for the caller: the cause, the figures and the way out. */
export class GatewayError extends Error {
  readonly status: number;
  readonly param?: string;
  readonly retryAfterMs?: number;
  readonly reason?: OverloadReason;
  readonly fields?: Record<string, unknown>;
  readonly envelope?: Record<string, unknown>;
  isFinal?: boolean;

  constructor(
    readonly code: ErrorCode,
    message: string,
    details: ErrorDetails = {},
  ) {
    super(message, { cause: details.cause });
    this.status = details.status ?? STATUS_BY_CODE[code];
    this.param = details.param;
    this.retryAfterMs = details.retryAfterMs;
    this.reason = details.reason;
    this.fields = details.fields;
    this.envelope = details.envelope;
    this.isFinal = details.isFinal;
  }

  /** The same error, naming the part that it is about. */
  at(param: string): GatewayError {
    if (this.param) return this;
    return new GatewayError(this.code, `${param}: ${this.message}`, { ...this, param, cause: this.cause });
  }
}

export function invalidRequest(param: string, problem: string): GatewayError {
  return new GatewayError('invalid_request', `${param} ${problem}`, { param });
}

/** A 503 for the gateway's own trouble, as opposed to a provider's. */
export function overloaded(reason: OverloadReason, message: string, details: ErrorDetails = {}): GatewayError {
  return new GatewayError('overloaded', message, { retryAfterMs: 1000, ...details, reason });
}

/** One or more mistakes in the config, a line each. */
export class ConfigError extends Error {}
