import { STATUS_CODES } from 'node:http';
import { GatewayError } from '../../core/errors.js';
import { failureName, mediaTypeOf } from './fetched.js';
import type { ResponseHeaders } from './freshness.js';

const PASSING_STATUSES = new Set([408, 429, 502, 503, 504]);
const PASSING_FAILURES = new Set([
  'ECONNRESET',
  'EPIPE',
  'ETIMEDOUT',
  'EAI_AGAIN',
  'UND_ERR_SOCKET',
  'UND_ERR_RES_CONTENT_LENGTH_MISMATCH',
]);
/** One that SDKs retry, and that does not pass for the gateway's own rate limit. */
const BAD_GATEWAY = 502;

interface Fault {
  /** Absent when no complete answer came. */
  originStatus?: number;
  /** Whether the same URL is likely to work soon. */
  isPassing?: boolean;
  retryAfterMs?: number;
}

/** The origin did not give the file. */
export class OriginError extends GatewayError {
  readonly originStatus?: number;
  readonly isWorthRetrying: boolean;

  constructor(problem: string, { originStatus, isPassing = false, retryAfterMs }: Fault = {}) {
    const wayOut = `${isPassing ? 'Try again' : 'Check the URL'}, or send the file inline.`;
    const details = isPassing ? { status: BAD_GATEWAY, retryAfterMs } : {};
    super('media_fetch_failed', `The URL could not be fetched: ${problem}. ${wayOut}`, details);
    this.originStatus = originStatus;
    // A 500 may be a slip, but one that is repeated is a broken URL.
    this.isWorthRetrying = isPassing || originStatus === 500;
  }
}

export function refusedBy(url: URL, originStatus: number, headers: ResponseHeaders): OriginError {
  const type = mediaTypeOf(headers['content-type']);
  const answer = [originStatus, STATUS_CODES[originStatus], type && `(${type})`].filter(Boolean).join(' ');
  const wait = headers['retry-after'] ?? '';
  const waitMs = /^\d+$/.test(wait) ? Number(wait) * 1000 : Date.parse(wait) - Date.now();
  const retryAfterMs = waitMs > 0 && Number.isSafeInteger(waitMs) ? waitMs : undefined;
  return new OriginError(`${url.host} answered ${answer}`, {
    originStatus,
    isPassing: PASSING_STATUSES.has(originStatus),
    retryAfterMs,
  });
}

export function failedDownload(host: string, error: unknown): OriginError {
  const name = failureName(error);
  return new OriginError(`the download from ${host} failed (${name})`, { isPassing: PASSING_FAILURES.has(name) });
}
