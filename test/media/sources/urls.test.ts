import { writeFileSync } from 'node:fs';
import type { ServerResponse } from 'node:http';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test, vi } from 'vitest';
import { asking, digest, digestsOf, filePart, imagePart, mediaClient, useOrigin } from '../../behaviour/media.js';
import { scratchDirectory } from '../../support/cli.js';
import { jpeg, pdf, png } from '../../support/fixtures.js';
import { modelsThat, useProviders } from '../../support/providers.js';

const CLAUDE = 'anthropic/claude-sonnet-5-5';
const NOVA = 'bedrock/us.amazon.nova-2-lite-v1:0';
const [photo, logo, report] = await Promise.all([jpeg(), png(), pdf()]);
const [PHOTO, REPORT] = [digest('image/jpeg', photo), digest('application/pdf', report)];

const origin = useOrigin();
const forbidden = useOrigin();

describe('fetching', () => {
  const providers = useProviders(() => ({
    keys: [
      { name: 'first', key: 'unused' },
      { name: 'second', key: 'second-key' },
    ],
    media: { fetch: { allowHosts: [origin.host], maxBytes: 100_000 } },
  }));
  const { deliver, refuse } = mediaClient(providers);
  const SECOND_TENANT = { authorization: 'Bearer second-key' };
  const show = async (url: string, headers?: Record<string, string>) =>
    digestsOf((await deliver(CLAUDE, asking(imagePart(url)), headers)).seen);

  test.each(modelsThat('image'))('a URL becomes bytes for %s', async (model) => {
    const { seen } = await deliver(model, asking(imagePart(origin.serve('/photo.png', photo))));
    expect(digestsOf(seen)).toEqual([PHOTO]);
  });

  test('a URL may stand in any field that holds a file', async () => {
    const url = origin.serve('/report', report);
    const parts = [
      filePart(url),
      { type: 'file', file: { file_id: url, format: 'application/pdf' } },
      { type: 'input_file', file_url: url },
      { type: 'document_url', document_url: url },
      imagePart(url),
    ];
    expect(digestsOf((await deliver(CLAUDE, asking(...parts))).seen)).toEqual(parts.map(() => REPORT));
  });

  test("a signed URL's query is sent untouched and never logged, and the bytes give the type", async () => {
    const query = "?X-Sig=hush%2Fa%2bb+c&name='x'&empty=&z=1&a=2";
    const url = origin.serve('/signed', photo, { 'content-type': 'binary/octet-stream' });
    expect(await show(url + query)).toEqual([PHOTO]);
    expect(origin.requests[0]?.url).toBe(`/signed${query}`);

    const error = await refuse(CLAUDE, asking(imagePart(`${url}-missing${query}`)));
    expect(error).toMatchObject({ code: 'media_fetch_failed', message: expect.stringContaining('404') });
    await vi.waitFor(() => expect(providers.gateway.logs.length).toBeGreaterThanOrEqual(2));
    expect(JSON.stringify([error, providers.gateway.logs])).not.toContain('hush');
  });

  test("a host gets a User-Agent and none of the caller's credentials, and its redirect is followed", async () => {
    const location = origin.serve('/moved', photo);
    expect(await show(origin.route('/old', (response) => response.writeHead(302, { location }).end()))).toEqual([
      PHOTO,
    ]);
    expect(origin.requests.map(({ headers }) => [Boolean(headers['user-agent']), headers.authorization])).toEqual([
      [true, undefined],
      [true, undefined],
    ]);
  });

  test('a host that is not allowed is never contacted, directly or by a redirect', async () => {
    const location = forbidden.serve('/private.jpg', photo);
    for (const url of [location, origin.route('/bounce', (response) => response.writeHead(307, { location }).end())]) {
      const error = await refuse(CLAUDE, asking(imagePart(url)));
      expect(error).toMatchObject({ code: 'media_url_blocked', param: 'messages[0].content[0]' });
    }
    expect(forbidden.requests).toHaveLength(0);
  });

  test('a file: URL or a local path is refused before anything is fetched', async () => {
    const path = join(scratchDirectory(), 'photo.jpg');
    writeFileSync(path, photo);
    for (const local of [pathToFileURL(path).href, path]) {
      const error = await refuse(CLAUDE, asking(imagePart(origin.serve('/unread', photo)), imagePart(local)));
      expect(error).toMatchObject({ code: 'media_url_blocked', param: 'messages[0].content[1]' });
    }
    expect(origin.requests).toHaveLength(0);
  });

  test('a login page, a redirect loop and an oversized file each say what happened', async () => {
    const page = origin.serve('/login', '<!doctype html><html><body>Sign in</body></html>', {
      'content-type': 'text/html',
    });
    const loop = origin.route('/loop', (response) => response.writeHead(302, { location: '/loop' }).end());
    const large = origin.serve('/large', await png({ width: 300, height: 300, noise: true }));
    for (const [url, code, says] of [
      [page, 'media_fetch_failed', /HTML/],
      [loop, 'media_fetch_failed', /redirect/],
      [large, 'media_too_large', /KB/],
    ] as const) {
      expect(await refuse(CLAUDE, asking(imagePart(url)))).toMatchObject({
        code,
        message: expect.stringMatching(says),
      });
    }
  });

  test('URLs are fetched at the same time, and keep their order', async () => {
    const files = await Promise.all([40, 50, 60, 70].map((width) => png({ width })));
    const waiting = new Map<ServerResponse, Buffer>();
    const urls = files.map((file, index) =>
      origin.route(`/together/${index}`, (response) => {
        // Nobody is answered until everybody has asked.
        if (waiting.set(response, file).size < files.length) return;
        for (const [held, bytes] of [...waiting].reverse()) held.end(bytes);
      }),
    );
    const { seen } = await deliver(CLAUDE, asking(...urls.map((url) => imagePart(url))));
    expect(digestsOf(seen)).toEqual(files.map((file) => digest('image/png', file)));
  });

  test('a fresh copy serves its own tenant and no other', async () => {
    const url = origin.serve('/fresh', photo, { 'cache-control': 'max-age=600' });
    await show(url);
    origin.serve('/fresh', logo);
    expect(await show(url)).toEqual([PHOTO]);
    expect(await show(url, SECOND_TENANT)).toEqual([digest('image/png', logo)]);
    expect(origin.requests).toHaveLength(2);
  });

  test('no-store is honoured', async () => {
    await show(origin.serve('/camera', logo, { 'cache-control': 'no-store' }));
    expect(await show(origin.serve('/camera', photo))).toEqual([PHOTO]);
  });

  test("an expired signed URL falls back to the tenant's own copy", async () => {
    const url = `${origin.serve('/expiring', photo, { 'cache-control': 'max-age=0' })}?X-Amz-Expires=1&X-Amz-Signature=abc`;
    await show(url);
    origin.route('/expiring', (response) => response.writeHead(403).end());
    expect(await show(url)).toEqual([PHOTO]);
    expect(origin.requests).toHaveLength(2);
    expect((await refuse(CLAUDE, asking(imagePart(url)), SECOND_TENANT)).code).toBe('media_fetch_failed');
  });
});

describe('media.urls: forward', () => {
  const { deliver } = mediaClient(
    useProviders(() => ({ media: { urls: 'forward', fetch: { allowHosts: [origin.host] } } })),
  );

  test.each([
    CLAUDE,
    'openai/gpt-5.5',
    'xai/grok-4.7',
    'mistral/mistral-medium-latest',
    'cohere/command-a-vision-07-2025',
  ])('%s is handed the URL', async (model) => {
    // The origin speaks no TLS, so a fetch would fail.
    const uri = `https://${origin.host}/photo.jpg?sig=a%2Fb`;
    expect((await deliver(model, asking(imagePart(uri)))).seen.media).toMatchObject([{ kind: 'image', uri }]);
  });

  test('Bedrock, which takes no URL, still gets bytes', async () => {
    expect(digestsOf((await deliver(NOVA, asking(imagePart(origin.serve('/photo.jpg', photo))))).seen)).toEqual([
      PHOTO,
    ]);
  });
});

describe('buckets', () => {
  const { deliver, refuse } = mediaClient(
    useProviders(() => {
      const endpoint = `http://${origin.host}`;
      const s3 = { endpoint, region: 'us-east-1', forcePathStyle: true, accessKeyId: 'id', secretAccessKey: 'secret' };
      const allowBuckets = ['s3://media/open', 'gs://media/open'];
      return { media: { fetch: { allowBuckets, s3, gcs: { endpoint, accessToken: 'token' } } } };
    }),
  );

  test.each([
    [NOVA, 's3://media/open/clip.mp4', 'video'],
    [NOVA, 's3://media/open/photo.jpg', 'image'],
    ['vertex/gemini-3.1-pro-preview', 'gs://media/open/clip.mp4', 'video'],
    ['vertex/gemini-3.1-pro-preview', 'gs://media/open/report.pdf', 'document'],
  ])('%s reads %s for itself', async (model, uri, kind) => {
    const { seen } = await deliver(model, asking({ type: 'file', file: { file_id: uri } }));
    expect(seen.media).toMatchObject([{ kind, uri }]);
    expect(origin.requests).toHaveLength(0);
  });

  test.each([CLAUDE, 'vertex/gemini-3.1-pro-preview'])('s3:// is read for %s', async (model) => {
    origin.serve('/media/open/report', report, { etag: '"1"' });
    expect(digestsOf((await deliver(model, asking(filePart('s3://media/open/report')))).seen)).toEqual([REPORT]);
    expect(origin.requests[0]?.headers.authorization).toMatch(/^AWS4-HMAC-SHA256 Credential=id\//);
  });

  test.each([CLAUDE, NOVA])('gs:// is read for %s', async (model) => {
    origin.route('/storage/v1/b/media/o/open%2Fphoto.jpg', (response, { url }) =>
      response.end(url?.includes('alt=media') ? photo : JSON.stringify({ size: `${photo.length}`, generation: '1' })),
    );
    expect(digestsOf((await deliver(model, asking(imagePart('gs://media/open/photo.jpg')))).seen)).toEqual([PHOTO]);
    expect(origin.requests[0]?.headers.authorization).toBe('Bearer token');
  });

  test.each(['s3://other/open/a.jpg', 's3://media/opened/a.jpg', 's3://media/open/../a.jpg', 'gs://media/a.jpg'])(
    '%s is neither read nor passed on',
    async (uri) => {
      for (const model of [CLAUDE, NOVA])
        expect((await refuse(model, asking(imagePart(uri)))).code).toBe('media_url_blocked');
      expect(origin.requests).toHaveLength(0);
    },
  );

  test('a missing object is a failed fetch', async () => {
    expect((await refuse(CLAUDE, asking(imagePart('s3://media/open/none.jpg')))).code).toBe('media_fetch_failed');
  });
});
