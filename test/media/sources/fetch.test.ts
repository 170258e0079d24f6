import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import { gzipSync } from 'node:zlib';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { BucketReader } from '../../../src/media/sources/buckets.js';
import { freshForMs } from '../../../src/media/sources/freshness.js';
import { type BucketLocator, parseLocator } from '../../../src/media/sources/locator.js';
import { UrlFetcher, type UrlFetcherSettings } from '../../../src/media/sources/url-fetcher.js';
import { MemoryBlobCache } from '../../../src/storage/expiring/blob-cache.js';
import { serve } from '../../support/origin.js';

/** Every name resolves to loopback. */
function fetcherWith(settings: Partial<UrlFetcherSettings> = {}) {
  const fetcher = new UrlFetcher(
    { allowHosts: ['127.0.0.1'], maxBytes: 1000, timeoutSeconds: 5, maxRedirects: 2, ...settings },
    new MemoryBlobCache(1e6),
    async () => [{ address: '127.0.0.1', family: 4 }],
  );
  onTestFinished(() => fetcher.close());
  return fetcher;
}
const caller = (tenant = 'a', signal = new AbortController().signal) => ({ tenant, signal, spend: vi.fn() });

describe('fetching URLs', () => {
  it('sends the path and query untouched, through a redirect too', async () => {
    const target = `/a/../b%2f/c%20d.png?sig=a%2Bb'c"&x={}`;
    const origin = await serve((request, response) =>
      request.url === '/go'
        ? response.writeHead(302, { location: target }).end()
        : response.setHeader('content-type', 'Image/PNG; a=b').end('file'),
    );
    await fetcherWith().fetch(origin.url + target, caller());
    const result = await fetcherWith().fetch(`${origin.url}/go#part`, caller());
    expect(origin.seen.map((request) => request.url)).toEqual([target, '/go', target]);
    expect(origin.seen[0]?.headers['user-agent']).toContain('modalgate');
    expect(result).toMatchObject({ declaredType: 'image/png', filename: 'c d.png', cache: 'miss', stale: false });
  });

  it('refuses private addresses, written, resolved or redirected to, before connecting', async () => {
    const inner = await serve((_, response) => response.end('file'));
    const connected = vi.fn();
    inner.server.on('connection', connected);
    const outer = await serve((request, response) =>
      response.writeHead(302, { location: `http:/${request.url}` }).end(),
    );
    const fetcher = fetcherWith({ allowHosts: [`127.0.0.1:${outer.port}`] });
    for (const host of ['127.0.0.1', '0x7f.1', 'localhost', 'files.test']) {
      for (const start of ['http:/', outer.url]) {
        await expect(fetcher.fetch(`${start}/${host}:${inner.port}/`, caller())).rejects.toMatchObject({
          code: 'media_url_blocked',
        });
      }
    }
    expect(connected).not.toHaveBeenCalled();
    const allowed = await fetcherWith({ allowHosts: ['*.test'] }).fetch(`http://files.test:${inner.port}`, caller());
    expect(allowed.payload.size).toBe(4);
  });

  it('keeps credentials to their origin', async () => {
    const other = await serve((_, response) => response.end('file'));
    const first = await serve((request, response) =>
      response.writeHead(307, { location: request.url === '/' ? 'next' : other.url }).end(),
    );
    await fetcherWith().fetch(`http://u:p%40@127.0.0.1:${first.port}/`, caller());
    const basic = `Basic ${btoa('u:p@')}`;
    expect([...first.seen, ...other.seen].map(({ headers }) => headers.authorization)).toEqual([
      basic,
      basic,
      undefined,
    ]);
  });

  it.each<[string, string, (response: ServerResponse) => unknown]>([
    ['media_fetch_failed', '404 Not Found', (r) => r.writeHead(404).end('no')],
    ['media_fetch_failed', 'more than 2 times', (r) => r.writeHead(302, { location: '/secret' }).end()],
    ['media_fetch_failed', 'within 0.5 s', (r) => r.write('a')],
    ['media_fetch_failed', 'failed', (r) => r.write('a', () => r.destroy())],
    ['media_fetch_failed', 'Z_DATA_ERROR', (r) => r.setHeader('content-encoding', 'gzip').end('plain')],
    ['media_too_large', '2 KB', (r) => r.end(Buffer.alloc(2048))],
    ['media_too_large', 'is over', (r) => r.write(Buffer.alloc(2048))],
    ['media_too_large', '1000 B', (r) => r.setHeader('content-encoding', 'gzip').end(gzipSync(Buffer.alloc(1e5)))],
  ])('gives %s: %s', async (code, words, answer) => {
    const origin = await serve((_, response) => answer(response));
    const error = await fetcherWith({ timeoutSeconds: 0.5 })
      .fetch(`${origin.url}/secret?secret`, caller())
      .catch((e) => e);
    expect(error).toMatchObject({ code, message: expect.stringContaining(words) });
    expect(error.message).not.toContain('secret');
  });

  it('shares a download that outlives callers who leave or overspend', async () => {
    const origin = await serve((_, response) => response.write('fi'));
    const arrived = once(origin.server, 'request');
    const fetcher = fetcherWith();
    const leaving = new AbortController();
    const [poor, staying] = [caller(), caller()];
    poor.spend.mockImplementation(() => {
      throw new Error('spent');
    });
    const left = fetcher.fetch(origin.url, caller('a', leaving.signal));
    const stayed = fetcher.fetch(origin.url, staying);
    await expect(fetcher.fetch(origin.url, poor)).rejects.toThrow('spent');
    leaving.abort(new Error('left'));
    await expect(left).rejects.toThrow('left');
    (await arrived)[1].end('le');
    expect(String(await (await stayed).payload.bytes())).toBe('file');
    expect(staying.spend.mock.calls).toEqual([[2], [2]]);
    expect(origin.seen).toHaveLength(1);
  });

  it('hangs up when the last caller leaves', async () => {
    const origin = await serve(() => {});
    const leaving = new AbortController();
    const result = fetcherWith().fetch(origin.url, caller('a', leaving.signal));
    const [, response] = await once(origin.server, 'request');
    leaving.abort(new Error('left'));
    await expect(result).rejects.toThrow('left');
    await once(response, 'close');
  });
});

describe('caching', () => {
  it('keeps a fresh copy for one tenant, and charges for it', async () => {
    const origin = await serve((_, response) => response.setHeader('cache-control', 'max-age=60').end('file'));
    const fetcher = fetcherWith();
    const second = caller();
    const outcomes = [];
    for (const context of [caller(), second, caller('b')])
      outcomes.push((await fetcher.fetch(origin.url, context)).cache);
    expect(outcomes).toEqual(['miss', 'hit', 'miss']);
    expect(second.spend).toHaveBeenCalledWith(4);
    expect(origin.seen).toHaveLength(2);
  });

  it.each([
    ['no-cache', '', 304, 'revalidated'],
    ['max-age=0', '?sig=1', 403, 'stale'],
    ['max-age=0', '', 503, 'stale'],
    ['max-age=0', '', 403, 'media_fetch_failed'],
    ['max-age=0', '?sig=1', 404, 'media_fetch_failed'],
    ['no-store', '?sig=1', 403, 'media_fetch_failed'],
  ])('%s at /%s, then %i, is %s', async (control, query, status, outcome) => {
    let calls = 0;
    const origin = await serve((_, response) =>
      response.writeHead(calls++ ? status : 200, { 'cache-control': control, etag: '"1"' }).end('file'),
    );
    const fetcher = fetcherWith();
    await fetcher.fetch(origin.url + query, caller());
    const result = await fetcher.fetch(origin.url + query, caller()).then(
      ({ stale }) => (stale ? 'stale' : 'revalidated'),
      (error) => error.code,
    );
    expect(result).toBe(outcome);
    expect(origin.seen[1]?.headers['if-none-match']).toBe(control === 'no-store' ? undefined : '"1"');
  });

  const at = (seconds: number) => new Date(1e12 + seconds * 1000).toUTCString();
  it.each([
    [{ 'cache-control': 'Max-Age=60', age: '20', expires: at(5) }, 40],
    [{ expires: at(30), date: at(0) }, 30],
    [{ expires: '3600', 'last-modified': at(-100) }, 0],
    [{ 'last-modified': at(-100) }, 10],
    [{ 'last-modified': at(-1e6) }, 300],
    [{}, 0],
  ])('%j is fresh for %i s', (headers, seconds) => expect(freshForMs(headers, 1e12)).toBe(seconds * 1000));

  it('evicts the entry used least recently, and keeps none that is too large', async () => {
    const cache = new MemoryBlobCache(3000);
    const put = (key: string, bytes = 1000) => cache.set('t', key, { meta: key, blobs: [Buffer.alloc(bytes)] }, 60_000);
    await put('a');
    await put('b');
    await cache.get('t', 'a');
    await put('c');
    await put('d', 4000);
    const kept = await Promise.all([...'abcd'].map(async (key) => (await cache.get('t', key))?.meta));
    expect(kept).toEqual(['a', undefined, 'c', undefined]);
  });
});

describe.each(['s3', 'gs'])('%s buckets', (scheme) => {
  const object = (path: string) => parseLocator(`${scheme}://${path}`) as BucketLocator;

  async function setUp(maxBytes: number) {
    const state = { version: '1', stall: false };
    const content = Buffer.from('0123456789');
    const store = await serve(({ url = '', headers }, response) => {
      const { pathname, searchParams } = new URL(url, 'http://bucket');
      const pinned = headers['if-match'] ?? searchParams.get('ifGenerationMatch');
      if (!headers.authorization || !decodeURIComponent(pathname).endsWith('/in/a b.mp4'))
        return response.writeHead(404).end();
      if (pinned && pinned !== state.version) return response.writeHead(412).end();
      if (searchParams.has('fields'))
        return response.end(JSON.stringify({ size: '10', contentType: 'video/mp4', generation: state.version }));
      if (state.stall) return response.write('0');
      const [from = 0, to = 9] = headers.range?.match(/\d+/g)?.map(Number) ?? [];
      response.writeHead(headers.range ? 206 : 200, {
        etag: state.version,
        'content-type': 'video/mp4',
        'content-length': to - from + 1,
      });
      return response.end(content.subarray(from, to + 1));
    });
    const reader = new BucketReader({
      allowBuckets: [`${scheme}://media/in`, `${scheme}://open`],
      maxBytes,
      timeoutSeconds: 1,
      s3: { endpoint: store.url, region: 'us-east-1', forcePathStyle: true, accessKeyId: 'id', secretAccessKey: 'key' },
      gcs: { endpoint: store.url, accessToken: 'token' },
    });
    onTestFinished(() => reader.close());
    return { reader, store, state };
  }

  it('refuses what is outside the allowed prefixes before connecting', async () => {
    const { reader, store } = await setUp(100);
    for (const path of ['media/inner/a', 'open-2/a', 'media/in/../a', 'media/in/%2e%2e/a']) {
      await expect(reader.open(object(path), caller())).rejects.toMatchObject({ code: 'media_url_blocked' });
    }
    expect(store.seen).toEqual([]);
    await expect(reader.open(object('open/missing'), caller())).rejects.toThrow('no such object');
  });

  it('reads ranges of an object that is too large to read whole', async () => {
    const context = caller();
    const file = await (await setUp(5)).reader.open(object('media/in/a b.mp4'), context);
    expect(file).toMatchObject({ declaredType: 'video/mp4', filename: 'a b.mp4' });
    expect(String(await file.payload.read(7, 50))).toBe('789');
    await expect(file.payload.bytes()).rejects.toMatchObject({ code: 'media_too_large' });
    expect(context.spend).not.toHaveBeenCalled();
  });

  it('charges once for the whole, and notices a stall or a change', async () => {
    const { reader, state } = await setUp(100);
    const context = caller();
    const { payload } = await reader.open(object('media/in/a b.mp4'), context);
    expect(String(await payload.bytes())).toBe('0123456789');
    state.stall = true;
    await expect(payload.bytes()).rejects.toThrow('more than 1 s');
    state.version = '2';
    await expect(payload.bytes()).rejects.toThrow('changed');
    expect(context.spend.mock.calls).toEqual([[10]]);
  });
});
