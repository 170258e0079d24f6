import { createHash } from 'node:crypto';
import type { HostHeaders } from '../../config/fetch-settings.js';
import { BytesPayload } from '../../core/payload.js';
import type { BlobCache } from '../../storage/expiring/blob-cache.js';
import { type Download, Downloader, type DownloadLimits } from './download.js';
import { type FetchContext, type Fetched, mediaTypeOf } from './fetched.js';
import { cacheHeadersOf, forbidsStoring, freshForMs, type ResponseHeaders } from './freshness.js';
import { HostGuard, type ResolveHost } from './host-guard.js';
import { OriginError } from './origin-error.js';
import type { Proxies } from './proxies.js';
import { downloadFormOf } from './share-links.js';
import { SharedDownload } from './shared-download.js';

export interface UrlFetcherSettings extends DownloadLimits {
  allowHosts: readonly string[];
  headers?: readonly HostHeaders[];
  proxies?: Proxies;
}

export interface FetchedUrl extends Fetched {
  /** A hit is any answer whose bytes came from the cache, revalidated or not. */
  cache: 'hit' | 'miss';
  /** The origin no longer gives the file, so this is the tenant's earlier copy. */
  stale: boolean;
}

interface CopyRecord {
  freshUntil: number;
  /** The key of the URL that gave the bytes, after redirects. The validators belong to that URL alone. */
  source: string;
  headers: ResponseHeaders;
  declaredType?: string;
  filename?: string;
}

interface Copy {
  record: CopyRecord;
  body: Buffer;
}

const KEPT_PAST_FRESHNESS_MS = 24 * 3600_000;
const EXPIRED_SIGNATURE_STATUSES = new Set([400, 401, 403, 410]);

/** Fetches callers' http(s) URLs, keeping each tenant's copies as the origin's cache headers allow. */
export class UrlFetcher {
  private readonly guard: HostGuard;
  private readonly downloader: Downloader;
  private readonly running = new Map<string, SharedDownload<FetchedUrl>>();

  constructor(
    private readonly settings: UrlFetcherSettings,
    private readonly cache: BlobCache,
    resolveHost?: ResolveHost,
  ) {
    this.guard = new HostGuard(settings.allowHosts, resolveHost);
    this.downloader = new Downloader(settings, this.guard, settings.proxies);
  }

  /** The checks that need no connection. */
  check(url: string): void {
    this.guard.check(url);
  }

  /** Whether only the gateway would get the file: from a share link, or a host that it has headers for. */
  needsGateway(url: string, tenant: string): boolean {
    return downloadFormOf(url) !== undefined || this.headersFor(new URL(url), tenant) !== undefined;
  }

  async fetch(url: string, context: FetchContext & { tenant: string }): Promise<FetchedUrl> {
    this.check(url);
    context.signal.throwIfAborted();
    const id = JSON.stringify([context.tenant, url]);
    const download =
      this.running.get(id) ??
      new SharedDownload(
        (signal, hold) => this.load(context.tenant, url, signal, hold),
        () => this.running.delete(id),
      );
    this.running.set(id, download);
    return download.join(context);
  }

  close(): Promise<void> {
    return this.downloader.close();
  }

  private headersFor({ origin }: URL, tenant: string): Record<string, string> | undefined {
    const applies = ({ host, tenants }: HostHeaders): boolean =>
      host === origin && (tenants.includes(tenant) || tenants.includes('*'));
    return this.settings.headers?.find(applies)?.send;
  }

  private async load(
    tenant: string,
    url: string,
    signal: AbortSignal,
    hold: (total: number) => void,
  ): Promise<FetchedUrl> {
    const key = keyOf(url);
    const entry = await this.cache.get(tenant, key, hold);
    const cached = entry?.blobs[0] && { record: entry.meta as CopyRecord, body: entry.blobs[0] };
    if (cached) hold(cached.body.length);
    if (cached && cached.record.freshUntil > Date.now()) return resultOf(cached, 'hit');
    const forget = (): Promise<void> => this.cache.set(tenant, key, { meta: null, blobs: [] }, 0);

    let received = 0;
    const onBytes = (bytes: number): void => {
      received += bytes;
      hold(received);
    };
    let download: Download;
    try {
      download = await this.downloader.get(url, {
        signal,
        onBytes,
        conditionsFor: (hop) => conditionsOf(cached, hop),
        headersFor: (hop) => this.headersFor(hop, tenant),
        // The copy will do in the meantime.
        mayRetry: !cached,
      });
    } catch (error) {
      if (!cached || !(error instanceof OriginError)) throw error;
      if (excusesStaleCopy(url, error.originStatus)) return { ...resultOf(cached, 'hit'), stale: true };
      await forget();
      throw error;
    }

    const copy = copyOf(download, cached);
    const responses = [download, ...download.redirects];
    if (responses.some(({ headers }) => forbidsStoring(headers))) await forget();
    else {
      const ttlMs = copy.record.freshUntil - Date.now() + KEPT_PAST_FRESHNESS_MS;
      await this.cache.set(tenant, key, { meta: copy.record, blobs: [copy.body] }, ttlMs);
    }
    return resultOf(copy, download.body ? 'miss' : 'hit');
  }
}

/** Hashed, so that no signature or password rests in a cache key. */
function keyOf(url: string): string {
  return `url-${createHash('sha256').update(url).digest('hex')}`;
}

function conditionsOf(cached: Copy | undefined, url: string): Record<string, string> | undefined {
  if (cached?.record.source !== keyOf(url)) return undefined;
  const { etag, 'last-modified': modified } = cached.record.headers;
  if (etag) return { 'if-none-match': etag };
  return modified ? { 'if-modified-since': modified } : undefined;
}

/** An origin in trouble, or a signature that has run out; not a file that was taken away. */
function excusesStaleCopy(url: string, status: number | undefined): boolean {
  if (status === undefined || status >= 500 || status === 408 || status === 429) return true;
  return EXPIRED_SIGNATURE_STATUSES.has(status) && new URL(url).search !== '';
}

function copyOf(download: Download, cached: Copy | undefined): Copy {
  const now = Date.now();
  const earlier = download.body ? undefined : cached;
  const body = download.body ?? earlier?.body;
  if (!body) throw new Error('A download was revalidated without a cached copy.');
  const headers = { ...earlier?.record.headers, ...download.headers };
  // A redirect may lead elsewhere next time, unless it is permanent and sets no limit of its own.
  const limiting = download.redirects.filter(
    (hop) => (hop.status !== 301 && hop.status !== 308) || hop.headers['cache-control'] || hop.headers.expires,
  );
  const record: CopyRecord = {
    freshUntil: now + Math.min(freshForMs(headers, now), ...limiting.map((hop) => freshForMs(hop.headers, now))),
    source: keyOf(download.finalUrl),
    headers: cacheHeadersOf(headers),
    declaredType: earlier ? earlier.record.declaredType : mediaTypeOf(headers['content-type']),
    filename: earlier ? earlier.record.filename : download.filename,
  };
  return { record, body };
}

function resultOf({ record, body }: Copy, cache: FetchedUrl['cache']): FetchedUrl {
  const { declaredType, filename } = record;
  return { payload: new BytesPayload(body), declaredType, filename, cache, stale: false };
}
