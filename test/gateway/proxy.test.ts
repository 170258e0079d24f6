import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer, type Server } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { type AddressInfo, connect } from 'node:net';
import { join } from 'node:path';
import type { TLSSocket } from 'node:tls';
import OpenAI, { toFile } from 'openai';
import { expect, onTestFinished, test } from 'vitest';
import { MB } from '../../src/core/units.js';
import { Proxies } from '../../src/media/sources/proxies.js';
import { UrlFetcher } from '../../src/media/sources/url-fetcher.js';
import { MemoryBlobCache } from '../../src/storage/expiring/blob-cache.js';
import { startMock } from '../mocks/index.js';
import { scratchDirectory, serveCli } from '../support/cli.js';
import { png } from '../support/fixtures.js';
import { hasProgram } from '../support/optional.js';

const NO_PROXY = '<-loopback>';

async function listen(server: Server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return (server.address() as AddressInfo).port;
}

/** Wants a password, and joins every tunnel to a loopback port. */
async function startProxy() {
  const tunnels: string[] = [];
  let carried = '';
  const server = createServer().on('connect', ({ url = '', headers }, near) => {
    if (headers['proxy-authorization'] !== `Basic ${btoa('me:p@ss')}`) return void near.end('HTTP/1.1 407 No\r\n\r\n');
    tunnels.push(url);
    const far = connect(Number(url.split(':').at(-1)), '127.0.0.1', () => near.write('HTTP/1.1 200 OK\r\n\r\n'));
    near.on('data', (chunk) => {
      carried += chunk;
    });
    near
      .on('error', () => far.destroy())
      .pipe(far.on('error', () => near.destroy()))
      .pipe(near);
  });
  return { url: `http://me:p%40ss@127.0.0.1:${await listen(server)}`, tunnels, carried: () => carried };
}

async function serve(config: object, env: object) {
  const cwd = scratchDirectory();
  writeFileSync(join(cwd, 'modalgate.yaml'), JSON.stringify(config));
  const { url, stop } = await serveCli([], { cwd, env: { NO_PROXY, ...env } });
  onTestFinished(async () => void (await stop()));
  const ask = (model: string, part: object) =>
    fetch(`${url}/v1/chat/completions`, {
      method: 'POST',
      body: JSON.stringify({ model, messages: [{ role: 'user', content: [part] }] }),
    });
  return { ask, openai: new OpenAI({ baseURL: `${url}/v1`, apiKey: 'unused' }) };
}

test.each([
  ['https://api.example.com', '', 'secure'],
  ['http://api.example.com', '', 'plain'],
  ['https://api.example.com', 'other.org, example.com', undefined],
  ['https://api.example.com', '.example.com', undefined],
  ['https://notexample.com', 'example.com', 'secure'],
  ['https://example.com', 'example.com:8443', 'secure'],
  ['https://example.com', '*', undefined],
  ['http://10.1.2.3', '10.0.0.0/8', undefined],
  ['http://localhost:11434', '', undefined],
  ['http://[::1]', '', undefined],
])('the proxy for %s with NO_PROXY=%j is %s', (url, exceptions, expected) => {
  const proxies = new Proxies({ HTTPS_PROXY: 'http://secure:1', http_proxy: 'plain:1', NO_PROXY: exceptions });
  expect(proxies.proxyFor(new URL(url))?.hostname).toBe(expected);
});

test('a proxy of another kind is a config error that hides the password', () => {
  expect(() => new Proxies({ HTTPS_PROXY: 'socks5://me:secret@proxy' })).toThrow(/^HTTPS_PROXY must be(?!.*secret)/);
});

test('model calls and file uploads go through the proxy', async () => {
  const [proxy, mock] = await Promise.all([startProxy(), startMock('anthropic')]);
  onTestFinished(() => mock.close());
  const config = { providers: { anthropic: mock.settings }, media: { uploadThresholdBytes: 0 } };
  const { ask, openai } = await serve(config, { HTTP_PROXY: proxy.url });
  const { id } = await openai.files.create({ file: await toFile(await png(), 'a.png'), purpose: 'user_data' });
  expect((await ask('anthropic/claude-sonnet-5-5', { type: 'file', file: { file_id: id } })).status).toBe(200);
  expect(proxy.carried()).toContain('POST /v1/files');
  expect(proxy.carried()).toContain('POST /v1/messages');
});

test('a media fetch tunnels to the address that was checked, and to no other', async () => {
  const proxy = await startProxy();
  const port = await listen(createServer(({ headers }, response) => response.end(headers.host)));
  const get = (allowHosts: string[], HTTP_PROXY = proxy.url) => {
    const proxies = new Proxies({ HTTP_PROXY, NO_PROXY });
    const settings = { allowHosts, maxBytes: MB, timeoutSeconds: 5, maxRedirects: 0, proxies };
    const fetcher = new UrlFetcher(settings, new MemoryBlobCache(MB), async () => [
      { address: '127.0.0.1', family: 4 },
    ]);
    onTestFinished(() => fetcher.close());
    return fetcher.fetch(`http://files.test:${port}/a`, {
      tenant: 'a',
      signal: new AbortController().signal,
      spend() {},
    });
  };
  await expect(get([])).rejects.toMatchObject({ code: 'media_url_blocked' });
  await expect(get(['files.test'], proxy.url.replace('me:', 'you:'))).rejects.toThrow('PROXY_407');
  expect(proxy.tunnels).toEqual([]);
  expect(String(await (await get(['files.test'])).payload.bytes())).toBe(`files.test:${port}`);
  expect(proxy.tunnels).toEqual([`127.0.0.1:${port}`]);
});

test.runIf(hasProgram('openssl'))('TLS in a tunnel is for the name, not the address', async () => {
  const [key, cert] = ['key', 'cert'].map((name) => join(scratchDirectory(), name)) as [string, string];
  const options = '-x509 -newkey rsa:2048 -nodes -subj /CN=localhost -addext subjectAltName=DNS:localhost'.split(' ');
  execFileSync('openssl', ['req', ...options, '-keyout', key, '-out', cert], { stdio: 'ignore' });
  const names: unknown[] = [];
  const origin = createSecureServer({ key: readFileSync(key), cert: readFileSync(cert) }, ({ socket }, response) => {
    names.push((socket as TLSSocket).servername);
    response.end('Some words.');
  });
  const [proxy, port] = await Promise.all([startProxy(), listen(origin)]);
  const media = { fetch: { allowHosts: ['127.0.0.1'] } };
  const { ask } = await serve({ media }, { HTTPS_PROXY: proxy.url, NODE_EXTRA_CA_CERTS: cert });
  const get = (host: string) =>
    ask('preview/anthropic/claude-sonnet-5-5', { type: 'file', file: { file_url: `https://${host}:${port}/a.txt` } });
  expect((await get('localhost')).status).toBe(200);
  expect([names, proxy.tunnels]).toEqual([['localhost'], [`127.0.0.1:${port}`]]);
  expect(await (await get('127.0.0.1')).text()).toContain('ERR_TLS_CERT_ALTNAME_INVALID');
});
