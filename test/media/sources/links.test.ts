import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { readConfigText } from '../../../src/index.js';
import { downloadFormOf } from '../../../src/media/sources/share-links.js';
import { UrlFetcher } from '../../../src/media/sources/url-fetcher.js';
import { MemoryBlobCache } from '../../../src/storage/expiring/blob-cache.js';
import { startGateway } from '../../support/gateway.js';
import { serve } from '../../support/origin.js';

async function gatewayWith(fetch = {}) {
  const keys = ['a', 'b'].map((name) => ({ name, key: name }));
  const gateway = await startGateway({ keys, media: { fetch: { allowHosts: ['127.0.0.1'], ...fetch } } });
  onTestFinished(() => gateway.close());
  const ask = async (url: string, more = {}, key = 'a') => {
    const content = [{ type: 'file', file: { file_data: url, ...more } }];
    const body = { model: 'anthropic/claude-sonnet-5-5', messages: [{ role: 'user', content }] };
    const response = await gateway.post('/v1/explain', body, { authorization: `Bearer ${key}` });
    const { error, request } = await response.json();
    return { status: response.status, headers: response.headers, error, sent: JSON.stringify(request) };
  };
  return { ask, logs: gateway.logs };
}

describe('share links', () => {
  test.each([
    ['https://github.com/o/r/blob/main/docs/a%20b.pdf?plain=1#L3', 'https://github.com/o/r/raw/main/docs/a%20b.pdf'],
    ['https://github.com/blob/blob/blob/v1/blob/x.py', 'https://github.com/blob/blob/raw/v1/blob/x.py'],
    ['https://gist.github.com/ann/0a1b2c3d4e', 'https://gist.github.com/ann/0a1b2c3d4e/raw'],
    ['https://gitlab.com/g/sub/r/-/blob/main/a.csv?ref_type=heads', 'https://gitlab.com/g/sub/r/-/raw/main/a.csv'],
    ['https://bitbucket.org/o/r/src/main/a.txt', 'https://bitbucket.org/o/r/raw/main/a.txt'],
    [
      'https://huggingface.co/datasets/o/r/blob/main/a.parquet',
      'https://huggingface.co/datasets/o/r/resolve/main/a.parquet',
    ],
    ['https://commons.wikimedia.org/wiki/File:Cat.jpg', 'https://commons.wikimedia.org/wiki/Special:FilePath/Cat.jpg'],
    ['https://www.dropbox.com/scl/fi/x/a.pdf?rlkey=k&dl=0', 'https://www.dropbox.com/scl/fi/x/a.pdf?rlkey=k&dl=1'],
    [
      'https://acme.sharepoint.com/:w:/g/personal/ann/Ex1?e=k',
      'https://acme.sharepoint.com/:w:/g/personal/ann/Ex1?e=k&download=1',
    ],
    [
      'https://drive.google.com/file/d/1a-B_c/view?usp=sharing&resourcekey=0-k',
      'https://drive.usercontent.google.com/download?id=1a-B_c&export=download&confirm=t&resourcekey=0-k',
    ],
    [
      'https://drive.google.com/open?id=1a',
      'https://drive.usercontent.google.com/download?id=1a&export=download&confirm=t',
    ],
    ['https://docs.google.com/document/d/1a/edit?tab=t.0', 'https://docs.google.com/document/d/1a/export?format=docx'],
    [
      'https://docs.google.com/spreadsheets/u/1/d/1a/edit#gid=0',
      'https://docs.google.com/spreadsheets/d/1a/export?format=xlsx',
    ],
    ['https://docs.google.com/presentation/d/1a', 'https://docs.google.com/presentation/d/1a/export?format=pptx'],
  ])('%s', (link, download) => expect(downloadFormOf(link)).toBe(download));

  test.each([
    'https://github.com/o/r/tree/main/blob/x',
    'https://github.com.example.org/o/r/blob/main/a.pdf',
    'https://example.org/github.com/r/blob/main/a.pdf',
    'https://docs.google.com/document/d/e/2PACX/pub',
    'https://docs.google.com/spreadsheets/d/1a/export?format=csv',
    'https://drive.google.com/drive/folders/1a',
  ])('%s is left alone', (link) => expect(downloadFormOf(link)).toBeUndefined());

  test('no path or query leads to a host of its choosing', () => {
    const start = fc.constantFrom(
      'github.com/o/r/blob/',
      'drive.google.com/file/d/',
      'drive.google.com/open?id=',
      'gitlab.com//-/blob/',
    );
    const property = fc.property(start, fc.string({ unit: fc.constantFrom(...'/\\@:.?#%a$1') }), (known, rest) => {
      const link = `https://${known}${rest}`;
      expect([new URL(link).host, 'drive.usercontent.google.com']).toContain(
        new URL(downloadFormOf(link) ?? link).host,
      );
    });
    fc.assert(property, { seed: 15, numRuns: 500 });
  });

  test('the download form is fetched, behind a short link too, and through the guard', async () => {
    const origin = await serve(({ url }, response) => {
      if (url === '/short') response.writeHead(302, { location: `${site}/o/r/blob/main/a.txt` }).end();
      else if (url === '/o/r/raw/main/a.txt') response.end('the file');
      else response.setHeader('content-type', 'text/html').end('<html>Sign in</html>');
    });
    const site = `http://github.com:${origin.port}`;
    /** Every name resolves to loopback. */
    const fetchWith = (allowHosts: string[], url: string) => {
      const settings = { allowHosts, maxBytes: 1000, timeoutSeconds: 5, maxRedirects: 2 };
      const fetcher = new UrlFetcher(settings, new MemoryBlobCache(1e6), async () => [
        { address: '127.0.0.1', family: 4 },
      ]);
      onTestFinished(() => fetcher.close());
      return fetcher.fetch(url, { tenant: 'a', signal: new AbortController().signal, spend() {} });
    };
    for (const url of [`${site}/o/r/blob/main/a.txt`, `${origin.url}/short`]) {
      expect(String(await (await fetchWith(['127.0.0.1'], url)).payload.bytes())).toBe('the file');
    }
    await expect(fetchWith(['127.0.0.1'], `${site}/o/private/blob/main/a`)).rejects.toThrow(/may not be shared/);
    await expect(
      fetchWith(['drive.google.com'], `http://drive.google.com:${origin.port}/open?id=1`),
    ).rejects.toMatchObject({ code: 'media_url_blocked' });
  });
});

describe('a passing fault', () => {
  test.each([503, 429, 500, 'reset', 'reset in the body'])('%s is tried again', async (fault) => {
    const origin = await serve((_, response) => {
      if (origin.seen.length > 1) response.end('the file');
      else if (typeof fault === 'number') response.writeHead(fault).end();
      else if (fault === 'reset') response.destroy();
      else response.write('the', () => response.destroy());
    });
    expect((await (await gatewayWith()).ask(origin.url)).sent).toContain('\\nthe file\\n');
  });

  test('that lasts gives a status that SDKs retry, and no URL in the log', async () => {
    const origin = await serve((_, response) => response.writeHead(503).end());
    const { ask, logs } = await gatewayWith();
    const { status, headers, error } = await ask(`${origin.url}/a`);
    expect([status, error.code, error.param]).toEqual([502, 'media_fetch_failed', 'messages[0].content[0]']);
    expect(headers.get('x-should-retry')).not.toBe('false');
    expect(origin.seen).toHaveLength(3);
    await expect.poll(() => logs.at(-1)).toMatchObject({ status: 502 });
    expect(JSON.stringify(logs)).not.toContain(`:${origin.port}`);
  });

  test('is not waited for past the deadline, and a 404 is not tried again', async () => {
    const origin = await serve(({ url }, response) =>
      response.writeHead(Number(url?.slice(1)), { 'retry-after': '120' }).end(),
    );
    const { ask } = await gatewayWith();
    const busy = await ask(`${origin.url}/429`);
    expect([busy.status, busy.headers.get('retry-after')]).toEqual([502, '120']);
    expect((await ask(`${origin.url}/404`)).status).toBe(400);
    expect(origin.seen).toHaveLength(2);
  });
});

test('cookies live for one chain, and go only to their own host', async () => {
  const other = await serve((_, response) => response.writeHead(302, { location: `${origin.url}/file` }).end());
  const origin = await serve(({ url, headers }, response) => {
    const cookies = [
      'guest=a=b; Path=/; Domain=127.0.0.1',
      'deep=1; Path=/files',
      'safe=1; Secure',
      'old=1; Expires=Thu, 01 Jan 1970 00:00:00 GMT',
    ];
    if (url === '/share') response.writeHead(302, { location: other.url, 'set-cookie': cookies }).end();
    else response.setHeader('cache-control', 'no-store').end(`cookie: ${headers.cookie}.`);
  });
  const { ask } = await gatewayWith();
  expect((await ask(`${origin.url}/share`)).sent).toContain('cookie: guest=a=b.');
  expect(other.seen[0]?.headers.cookie).toBeUndefined();
  expect((await ask(`${origin.url}/file`)).sent).toContain('cookie: undefined.');
});

test('a page is refused where the caller or the URL named a file, and read where neither did', async () => {
  const origin = await serve(({ url }, response) =>
    url === '/login'
      ? response.setHeader('content-type', 'text/html').end('<html><p>Sign in</p></html>')
      : response.writeHead(302, { location: '/login' }).end(),
  );
  const { ask } = await gatewayWith();
  for (const [path, labels] of [
    ['/a.pdf', {}],
    ['/a', { format: 'application/pdf' }],
    ['/a', { filename: 'a.csv' }],
  ] as const) {
    expect((await ask(origin.url + path, labels)).error).toMatchObject({
      code: 'media_fetch_failed',
      message: expect.stringContaining('HTML page'),
    });
  }
  expect((await ask(`${origin.url}/a`)).sent).toContain('Sign in');
});

describe('headers for a named host', () => {
  test('go to it for its tenants, and not past a redirect to another host', async () => {
    const other = await serve((_, response) => response.writeHead(302, { location: `${wiki.url}/back` }).end());
    const next: Record<string, string> = { '/start': '/away', '/away': other.url };
    const wiki = await serve(({ url = '' }, response) =>
      next[url] ? response.writeHead(302, { location: next[url] }).end() : response.end('the file'),
    );
    const headers = [{ host: wiki.url, tenants: ['a'], send: { 'X-Token': 'hush' } }];
    const { ask, logs } = await gatewayWith({ userAgent: 'acme-bot (ops@example.org)', headers });
    const { sent } = await ask(`${wiki.url}/start`);
    await ask(`${wiki.url}/page`, {}, 'b');
    expect(wiki.seen.map(({ headers }) => headers['x-token'])).toEqual(['hush', 'hush', undefined, undefined]);
    expect(other.seen[0]?.headers).toMatchObject({ 'user-agent': 'acme-bot (ops@example.org)' });
    expect(JSON.stringify([other.seen[0]?.headers, sent, logs])).not.toContain('hush');
  });

  test('are for https unless the host says otherwise, and a wrong entry is named', () => {
    const read = (entry: object) =>
      readConfigText(
        JSON.stringify({
          media: { fetch: { headers: [{ host: 'Wiki.example.com', tenants: ['*'], send: {}, ...entry }] } },
        }),
        {},
      );
    expect(read({}).media.fetch.headers[0]?.host).toBe('https://wiki.example.com');
    expect(() => read({ host: '*.example.com' })).toThrow(/must be one host/);
    expect(() => read({ tenants: undefined })).toThrow(/tenants/);
    expect(() => read({ send: { a: 'b\r\nc: d' } })).toThrow(/printable ASCII/);
  });
});
