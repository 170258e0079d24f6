import { GatewayError } from '../../core/errors.js';
import type { Payload } from '../../core/payload.js';
import { formatBytes } from '../../core/units.js';

export interface FetchContext {
  signal: AbortSignal;
  /** Told of bytes as they are taken in. It throws when the request's total is past its bound. */
  spend(bytes: number): void;
}

/** A file from a URL or a bucket. Its type and name are only hints. */
export interface Fetched {
  payload: Payload;
  declaredType?: string;
  filename?: string;
}

export function tooLarge(maxBytes: number, size?: number): GatewayError {
  const figure = size === undefined ? '' : `${formatBytes(size)}, `;
  return new GatewayError(
    'media_too_large',
    `The file is ${figure}over the gateway's download limit of ${formatBytes(maxBytes)}. Send a smaller file.`,
  );
}

/** The type in a Content-Type header, when it is well formed and so safe to repeat. */
export function mediaTypeOf(contentType: string | undefined): string | undefined {
  return /^([\w.+-]{1,40}\/[\w.+-]{1,100})\s*(?:;|$)/.exec(contentType ?? '')?.[1]?.toLowerCase();
}

/** A short name for a failure. The message of a library's error may hold a path or a query, so it is never used. */
export function failureName(error: unknown): string {
  const { code, name } = Object(error) as { code?: unknown; name?: unknown };
  const label = typeof code === 'string' ? code : name;
  return typeof label === 'string' && /^\w{1,60}$/.test(label) ? label : 'unknown error';
}
