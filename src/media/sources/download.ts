import { STATUS_CODES } from 'node:http';
import { type Readable, Transform, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createBrotliDecompress, createUnzip } from 'node:zlib';
import type { Dispatcher } from 'undici';
import { untilAborted } from '../../core/concurrency.js';
import { GatewayError } from '../../core/errors.js';
import { CollectedBytes } from './collected-bytes.js';
import { failureName, mediaTypeOf, tooLarge } from './fetched.js';
import type { ResponseHeaders } from './freshness.js';
import type { HostGuard } from './host-guard.js';
import type { Proxies } from './proxies.js';
import { basicAuthorization, filenameOf, redirectTarget, requestTarget } from './url-text.js';

export interface DownloadLimits {
  maxBytes: number;
  timeoutSeconds: number;
  maxRedirects: number;
}

export interface DownloadOptions {
  signal: AbortSignal;
  /** Told of bytes before they are kept. It may throw. */
  onBytes(bytes: number): void;
  /** The headers that ask whether a cached copy of this URL, which may lie behind a redirect, is still good. */
  conditionsFor(url: string): Record<string, string> | undefined;
}

export interface Download {
  finalUrl: string;
  headers: ResponseHeaders;
  redirects: { status: number; headers: ResponseHeaders }[];
  filename?: string;
  /** Absent when the cached copy is still good. */
  body?: Buffer;
}

/** The origin did not give the file. */
export class OriginError extends GatewayError {
  constructor(
    problem: string,
    /** Absent when no complete answer came. */
    readonly originStatus?: number,
  ) {
    super('media_fetch_failed', `The URL could not be fetched: ${problem}. Check the URL, or send the file inline.`);
  }
}

const REQUEST_HEADERS = { 'user-agent': 'modalgate (media fetcher)', accept: '*/*', 'accept-encoding': 'identity' };
const REDIRECTS = new Set([301, 302, 303, 307, 308]);
const MAX_ENCODINGS = 2;
const DECODERS = new Map<string, () => Transform>([
  ['gzip', createUnzip],
  ['x-gzip', createUnzip],
  ['deflate', createUnzip],
  ['br', createBrotliDecompress],
]);

/** One GET, bounded in time, bytes and redirects, with the guard at every hop. */
export class Downloader {
  private readonly dispatcher: Dispatcher;

  constructor(
    private readonly limits: DownloadLimits,
    private readonly guard: HostGuard,
    proxies?: Proxies,
  ) {
    this.dispatcher = guard.createDispatcher(proxies);
  }

  async get(url: string, options: DownloadOptions): Promise<Download> {
    const { timeoutSeconds } = this.limits;
    const { host } = new URL(url);
    const deadline = new AbortController();
    const expire = (): void => deadline.abort(new OriginError(`${host} did not send it within ${timeoutSeconds} s`));
    const timer = setTimeout(expire, timeoutSeconds * 1000);
    const signal = AbortSignal.any([options.signal, deadline.signal]);
    try {
      return await untilAborted(this.follow(url, { ...options, signal }), signal);
    } catch (error) {
      if (signal.aborted) throw signal.reason;
      if (error instanceof GatewayError) throw error;
      throw new OriginError(`the download from ${host} failed (${failureName(error)})`);
    } finally {
      clearTimeout(timer);
    }
  }

  close(): Promise<void> {
    return this.dispatcher.destroy();
  }

  private async follow(start: string, options: DownloadOptions): Promise<Download> {
    const redirects: Download['redirects'] = [];
    let text = start;
    let url = this.guard.check(text);
    let authorization = basicAuthorization(url);
    for (;;) {
      const conditions = options.conditionsFor(text);
      const response = await this.dispatcher.request({
        method: 'GET',
        origin: url.origin,
        path: requestTarget(text),
        headers: { ...REQUEST_HEADERS, ...conditions, authorization },
        signal: options.signal,
      });
      const status = response.statusCode;
      const headers = joinRepeated(response.headers);
      try {
        const answer = { finalUrl: text, headers, redirects };
        if (status === 304 && conditions) return answer;
        if (status === 200 || status === 203) {
          const body = await this.readBody(response.body, headers, options);
          if (body.length === 0) throw new OriginError(`${url.host} answered ${status} with an empty body`, status);
          return { ...answer, body, filename: filenameOf(url, headers['content-disposition']) };
        }
        if (!REDIRECTS.has(status) || !headers.location) throw refusal(url, status, headers);
        if (redirects.push({ status, headers }) > this.limits.maxRedirects) {
          throw new OriginError(`it redirects more than ${this.limits.maxRedirects} times`, status);
        }
        text = redirectTarget(headers.location, url);
        const next = this.checkRedirect(text, url);
        authorization = next.origin === url.origin ? (basicAuthorization(next) ?? authorization) : undefined;
        url = next;
      } finally {
        // Dropping an unread body raises an abort error, which is of no interest.
        response.body.on('error', () => {}).destroy();
      }
    }
  }

  private checkRedirect(text: string, from: URL): URL {
    try {
      return this.guard.check(text);
    } catch (error) {
      const reason = (error as GatewayError).message;
      throw new GatewayError('media_url_blocked', `${from.host} redirected to a URL that is refused. ${reason}`);
    }
  }

  private async readBody(body: Readable, headers: ResponseHeaders, options: DownloadOptions): Promise<Buffer> {
    const { maxBytes } = this.limits;
    const announced = Number(headers['content-length']);
    if (announced > maxBytes) throw tooLarge(maxBytes, announced);
    // Like browsers, pass over names that are no compression: buckets often serve `Content-Encoding: utf-8`.
    const encodings = (headers['content-encoding'] ?? '').toLowerCase().split(',').reverse();
    const decoders = encodings.flatMap((name) => DECODERS.get(name.trim()) ?? []);
    if (decoders.length > MAX_ENCODINGS) throw new OriginError(`it is compressed ${decoders.length} times over`, 200);

    const collected = new CollectedBytes();
    const collect = new Writable({
      write(chunk: Buffer, _encoding, done): void {
        collected.add(chunk);
        done();
      },
    });
    // A decoder keeps a window of what it has put out, so the output of each is counted.
    const counted = (): Transform => bounded(maxBytes, options.onBytes);
    const stages =
      decoders.length > 0 ? [bounded(maxBytes), ...decoders.flatMap((create) => [create(), counted()])] : [counted()];
    await pipeline([body, ...stages, collect], { signal: options.signal });
    return collected.joined();
  }
}

function bounded(maxBytes: number, onBytes?: (bytes: number) => void): Transform {
  let total = 0;
  return new Transform({
    transform(chunk: Buffer, _encoding, done): void {
      total += chunk.length;
      try {
        if (total > maxBytes) throw tooLarge(maxBytes);
        onBytes?.(chunk.length);
      } catch (error) {
        done(error as Error);
        return;
      }
      done(null, chunk);
    },
  });
}

function refusal(url: URL, status: number, headers: ResponseHeaders): OriginError {
  const type = mediaTypeOf(headers['content-type']);
  const answer = [status, STATUS_CODES[status], type && `(${type})`].filter(Boolean).join(' ');
  return new OriginError(`${url.host} answered ${answer}`, status);
}

function joinRepeated(headers: Dispatcher.ResponseData['headers']): ResponseHeaders {
  return Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, [value].flat().join(', ')]));
}
