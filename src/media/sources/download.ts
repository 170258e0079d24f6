import { type Readable, Transform, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { createBrotliDecompress, createUnzip } from 'node:zlib';
import type { Dispatcher } from 'undici';
import { untilAborted } from '../../core/concurrency.js';
import { GatewayError } from '../../core/errors.js';
import { CollectedBytes } from './collected-bytes.js';
import { mediaTypeOf, tooLarge } from './fetched.js';
import type { ResponseHeaders } from './freshness.js';
import type { HostGuard } from './host-guard.js';
import { failedDownload, OriginError, refusedBy } from './origin-error.js';
import type { Proxies } from './proxies.js';
import { type HeadersFor, RedirectChain } from './redirect-chain.js';
import { filenameOf, requestTarget } from './url-text.js';

export interface DownloadLimits {
  maxBytes: number;
  timeoutSeconds: number;
  maxRedirects: number;
  userAgent?: string;
}

export interface DownloadOptions {
  signal: AbortSignal;
  /** Told of bytes before they are kept. It may throw. */
  onBytes(bytes: number): void;
  /** The headers that ask whether a cached copy of this URL, which may lie behind a redirect, is still good. */
  conditionsFor(url: string): Record<string, string> | undefined;
  headersFor: HeadersFor;
  mayRetry: boolean;
}

export interface Download {
  finalUrl: string;
  headers: ResponseHeaders;
  redirects: { status: number; headers: ResponseHeaders }[];
  filename?: string;
  /** Absent when the cached copy is still good. */
  body?: Buffer;
}

const USER_AGENT = 'modalgate (media fetcher)';
const REQUEST_HEADERS = { accept: '*/*', 'accept-encoding': 'identity' };
const REDIRECTS = new Set([301, 302, 303, 307, 308]);
/** Before each further try, unless the host asks for longer. */
const RETRY_WAITS_MS = [200, 800];
const MAX_ENCODINGS = 2;
const DECODERS = new Map<string, () => Transform>([
  ['gzip', createUnzip],
  ['x-gzip', createUnzip],
  ['deflate', createUnzip],
  ['br', createBrotliDecompress],
]);

/** One GET, tried again after a passing fault, bounded in time, bytes and redirects, with the guard at every hop. */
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
    const endsAt = performance.now() + timeoutSeconds * 1000;
    let passingFault: OriginError | undefined;
    const expire = (): void =>
      deadline.abort(passingFault ?? new OriginError(`${host} did not send it within ${timeoutSeconds} s`));
    const timer = setTimeout(expire, timeoutSeconds * 1000);
    const signal = AbortSignal.any([options.signal, deadline.signal]);
    try {
      for (let attempt = 0; ; attempt++) {
        try {
          return await untilAborted(this.follow(url, { ...options, signal }), signal);
        } catch (error) {
          const fault = error instanceof GatewayError ? error : failedDownload(host, error);
          if (!(fault instanceof OriginError && fault.isWorthRetrying && options.mayRetry)) throw fault;
          const waitMs = Math.max(RETRY_WAITS_MS[attempt] ?? Number.POSITIVE_INFINITY, fault.retryAfterMs ?? 0);
          if (performance.now() + waitMs >= endsAt) throw fault;
          passingFault = fault;
          await sleep(waitMs, undefined, { signal });
        }
      }
    } catch (error) {
      throw signal.aborted ? signal.reason : error;
    } finally {
      clearTimeout(timer);
    }
  }

  close(): Promise<void> {
    return this.dispatcher.destroy();
  }

  private async follow(start: string, options: DownloadOptions): Promise<Download> {
    const redirects: Download['redirects'] = [];
    const chain = new RedirectChain(start, this.guard, options.headersFor);
    const { userAgent = USER_AGENT, maxRedirects } = this.limits;
    for (;;) {
      const { text, url } = chain;
      const conditions = options.conditionsFor(text);
      const response = await this.dispatcher.request({
        method: 'GET',
        origin: url.origin,
        path: requestTarget(text),
        headers: { ...REQUEST_HEADERS, 'user-agent': userAgent, ...chain.headers, ...conditions },
        signal: options.signal,
      });
      const status = response.statusCode;
      const fault = { originStatus: status };
      const headers = joinRepeated(response.headers);
      try {
        const answer = { finalUrl: text, headers, redirects };
        if (status === 304 && conditions) return answer;
        if (status === 200 || status === 203) {
          if (isSignInPage(chain, headers)) {
            throw new OriginError(
              `${url.host} gave a page in place of the shared file, so it may not be shared with anyone who has the link`,
              fault,
            );
          }
          const body = await this.readBody(response.body, headers, options);
          if (body.length === 0) throw new OriginError(`${url.host} answered ${status} with an empty body`, fault);
          return { ...answer, body, filename: filenameOf(url, headers['content-disposition']) };
        }
        if (!REDIRECTS.has(status) || !headers.location) throw refusedBy(url, status, headers);
        if (redirects.push({ status, headers }) > maxRedirects) {
          throw new OriginError(`it redirects more than ${maxRedirects} times`, fault);
        }
        chain.follow(headers.location, response.headers['set-cookie']);
      } finally {
        // Dropping an unread body raises an abort error, which is of no interest.
        response.body.on('error', () => {}).destroy();
      }
    }
  }

  private async readBody(body: Readable, headers: ResponseHeaders, options: DownloadOptions): Promise<Buffer> {
    const { maxBytes } = this.limits;
    const announced = Number(headers['content-length']);
    if (announced > maxBytes) throw tooLarge(maxBytes, announced);
    // Like browsers, pass over names that are no compression: buckets often serve `Content-Encoding: utf-8`.
    const encodings = (headers['content-encoding'] ?? '').toLowerCase().split(',').reverse();
    const decoders = encodings.flatMap((name) => DECODERS.get(name.trim()) ?? []);
    if (decoders.length > MAX_ENCODINGS)
      throw new OriginError(`it is compressed ${decoders.length} times over`, { originStatus: 200 });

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

/** Where a share link needs a login, its host answers with a page to sign in on. */
function isSignInPage({ isShareLink, url }: RedirectChain, headers: ResponseHeaders): boolean {
  const isPage = mediaTypeOf(headers['content-type']) === 'text/html' && !headers['content-disposition'];
  return isShareLink && isPage && !/\.html?$/i.test(url.pathname);
}

function joinRepeated(headers: Dispatcher.ResponseData['headers']): ResponseHeaders {
  return Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, [value].flat().join(', ')]));
}
