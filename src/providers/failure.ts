import { GatewayError } from '../core/errors.js';
import { isObject, type JsonObject } from '../core/json.js';
import type { ReplyHeaders } from './headers.js';

/** Why a provider did not answer, in terms that are the same for all of them. */
export type FailureKind =
  | 'invalid'
  /** It could not read, or would not take, a file. */
  | 'media'
  | 'context-length'
  | 'too-large'
  | 'no-model'
  | 'auth'
  /** The credential is good, but the account lacks a right, such as access to the model. The operator must act. */
  | 'forbidden'
  /** Credit or a spending limit has run out, so waiting does not help. */
  | 'billing'
  | 'rate-limit'
  | 'overloaded'
  | 'timeout'
  /** A 5xx, a lost connection, or a reply that was cut off or cannot be read. */
  | 'server'
  /** A copy in the provider's file store has expired or vanished. */
  | 'stale-file'
  /** Replayed reasoning was refused; the call can succeed without it. */
  | 'stale-reasoning';

export interface FailureDetails {
  /** Only where it differs from what the kind implies. */
  retryable?: boolean;
  retryAfterMs?: number;
  /** The place in our request body that the provider named, such as `messages.0.content.1`. */
  path?: string;
  /** For an error inside a stream, its frame. The transport sets it for any other. */
  body?: JsonObject;
  /** For a prompt that is too long, the figures, where the provider gives them. */
  overflow?: { tokens?: number; limit?: number };
}

const MAX_WORDING_CHARS = 4096;
const RETRYABLE_KINDS: ReadonlySet<FailureKind> = new Set(['rate-limit', 'overloaded', 'timeout', 'server']);

/** `message` is the provider's own text. The gateway cleans it before a caller or a log sees it. */
export class ProviderFailure extends Error {
  readonly retryable: boolean;
  readonly retryAfterMs?: number;
  readonly path?: string;
  readonly overflow?: FailureDetails['overflow'];
  body?: JsonObject;
  /** The HTTP status, set by the transport. */
  status?: number;
  /** The caller's part, when the call was about that alone. */
  param?: string;

  constructor(
    readonly kind: FailureKind,
    message: string,
    details: FailureDetails = {},
  ) {
    super(message);
    this.retryable = details.retryable ?? RETRYABLE_KINDS.has(kind);
    this.retryAfterMs = details.retryAfterMs;
    this.path = details.path;
    this.overflow = details.overflow;
    this.body = details.body;
  }
}

export const isAboutAccess = ({ kind }: ProviderFailure): boolean => kind === 'auth' || kind === 'forbidden';

/** The provider's own error object, which some put under `error` and some at the top of the body. */
export function errorObjectOf({ body = {} }: ProviderFailure): JsonObject {
  return isObject(body.error) ? body.error : body;
}

/** What a status means when the body says nothing more precise. */
export function kindOfStatus(status: number): FailureKind {
  if (status === 401) return 'auth';
  if (status === 403) return 'forbidden';
  if (status === 402) return 'billing';
  if (status === 404) return 'no-model';
  if (status === 408 || status === 504) return 'timeout';
  if (status === 413) return 'too-large';
  if (status === 429) return 'rate-limit';
  if (status === 503 || status === 529) return 'overloaded';
  return status >= 400 && status < 500 && status !== 409 ? 'invalid' : 'server';
}

/** The advice in `retry-after-ms`, `retry-after` and `x-should-retry`. */
export function retryAdvice(headers: ReplyHeaders): FailureDetails {
  const after = String(headers['retry-after']);
  const waits = [Number(headers['retry-after-ms']), Number(after) * 1000, Date.parse(after) - Date.now()];
  const shouldRetry = headers['x-should-retry'];
  return {
    retryAfterMs: waits.find((wait) => wait >= 0),
    retryable: shouldRetry === undefined ? undefined : shouldRetry === 'true',
  };
}

/** As much of a message as is searched for known wording. It may echo any amount of the caller's text. */
export function wordingOf(message: string): string {
  return message.slice(0, MAX_WORDING_CHARS);
}

/** Not retried: the caller has waited long enough, and the provider may still be working on the first call. */
export function timedOut(): ProviderFailure {
  return new ProviderFailure('timeout', 'It stayed silent for too long.', { retryable: false });
}

export function streamCutOff(): ProviderFailure {
  return new ProviderFailure('server', 'The stream ended before the reply was complete.');
}

/** What went wrong on the way to a provider or back. An error with no code is a decoder's, at a shape it did not expect. */
export function asFailure(error: unknown, signal?: AbortSignal): unknown {
  if (signal?.aborted) return signal.reason;
  if (error instanceof ProviderFailure || error instanceof GatewayError) return error;
  const { code } = error as NodeJS.ErrnoException;
  if (code === 'UND_ERR_HEADERS_TIMEOUT' || code === 'UND_ERR_BODY_TIMEOUT') return timedOut();
  return new ProviderFailure('server', code ? `The connection failed (${code}).` : 'The reply could not be read.');
}
