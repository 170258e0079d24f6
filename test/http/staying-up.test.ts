import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer, type IncomingMessage, request, type ServerResponse } from 'node:http';
import { type AddressInfo, connect } from 'node:net';
import { join } from 'node:path';
import { json, text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { KB, MB } from '../../src/core/units.js';
import { MemoryBudget } from '../../src/http/admission/memory-budget.js';
import { scratchDirectory, serveCli } from '../support/cli.js';
import { startGateway } from '../support/gateway.js';
import { startRelay } from '../support/relay.js';
import { startS3 } from '../support/s3.js';

const CHAT = '/v1/chat/completions';
const PREVIEW = 'preview/anthropic/claude-sonnet-5-5';
const chat = (content: unknown, model = PREVIEW) => ({ model, messages: [{ role: 'user', content }] });
const streamed = (content = 'Hi') => ({ ...chat(content, 'local/model'), stream: true });
const frame = (content: string, finish_reason: string | null = null) =>
  `data: ${JSON.stringify({ id: 'c', choices: [{ index: 0, delta: { content }, finish_reason }] })}\n\n`;
const ENDING = `${frame('Goodbye', 'stop')}data: [DONE]\n\n`;

/** A provider whose streams stay open until a test ends them. It serves a file too. */
const streams: ServerResponse[] = [];
const upstream = createServer(async (incoming, response) => {
  await text(incoming);
  if (incoming.method === 'GET') return void response.end('words '.repeat(100 * KB));
  response.writeHead(200, { 'content-type': 'text/event-stream' }).write(frame('Hello'));
  streams.push(response);
});
let origin: string;
beforeEach(async () => {
  await once(upstream.listen(0, '127.0.0.1'), 'listening');
  origin = `http://127.0.0.1:${(upstream.address() as AddressInfo).port}`;
});
afterEach(() => {
  streams.length = 0;
  upstream.close().closeAllConnections();
});

const providers = () => ({ local: { type: 'openai-compatible', baseUrl: origin } });

async function start(server: object = {}, more: object = {}) {
  const gateway = await startGateway({ server, providers: providers(), ...more });
  onTestFinished(gateway.close);
  return gateway;
}

/** A request whose body the test writes. */
function open(url: string, headers: Record<string, string | number> = {}, method = 'POST') {
  const sending = request(url, { method, headers: { connection: 'keep-alive', ...headers }, agent: false });
  sending.on('error', () => {}).flushHeaders();
  onTestFinished(() => void sending.destroy());
  return { sending, answer: new Promise<IncomingMessage>((resolve) => sending.on('response', resolve)) };
}

describe('the byte budget', () => {
  const tight = { maxBytesInFlight: MB, queueSeconds: 0.05 };
  const large = 'words '.repeat(100 * KB);

  test('lets large requests in by order of arrival, and small ones past them', async () => {
    const budget = new MemoryBudget(800, 10_000);
    const [first, second, third, small] = [1, 2, 3, 4].map(() => budget.open('tenant', () => {}));
    const read = async (lease, bytes) => {
      await lease.awaitTurn(bytes, bytes);
      await lease.reserve(bytes);
    };
    await read(first, 500);
    const waits = [read(second, 650), read(third, 100)];
    await read(small, 10);
    expect([second.bytes, third.bytes, small.bytes]).toEqual([0, 0, 10]);
    second.stage = 'reading';
    first.end();
    await waits[0];
    expect([second.bytes, third.bytes]).toEqual([650, 0]);
    second.end();
    await Promise.all(waits);
    for (const each of [third, small]) each.end();
    expect(budget.used).toBe(0);
  });

  test('refuses bodies and downloads while it is full, serves small requests, and recovers', async () => {
    const gateway = await start(tight, { media: { onError: 'placeholder', fetch: { allowHosts: ['127.0.0.1'] } } });
    const byUrl = chat([{ type: 'file', file: { file_url: `${origin}/words.txt` } }]);
    const oversize = await gateway.post(CHAT, { ...streamed(), padding: large + large });
    expect(oversize.status).toBe(200);

    const refused = await gateway.post(CHAT, chat(large));
    expect([refused.status, refused.headers.get('retry-after')]).toEqual([503, '2']);
    expect(await refused.json()).toMatchObject({ error: { code: 'overloaded' } });
    const chunked = open(gateway.url + CHAT);
    chunked.sending.end(JSON.stringify(chat(large)));
    expect((await chunked.answer).statusCode).toBe(503);
    expect((await gateway.post(CHAT, byUrl)).status).toBe(503);
    expect((await gateway.post(CHAT, chat('Hi'))).status).toBe(200);

    await oversize.body?.cancel();
    await vi.waitFor(async () => expect((await gateway.post(CHAT, chat(large))).status).toBe(200));
    expect((await gateway.post(CHAT, byUrl)).status).toBe(200);
  });

  test('is given back by pipelined requests whose connection is lost', async () => {
    const gateway = await start({ ...tight, keepAliveSeconds: 0.1 });
    const socket = connect(Number(new URL(gateway.url).port), '127.0.0.1');
    for (const body of [streamed(), { ...streamed(), padding: large }].map((each) => JSON.stringify(each))) {
      socket.write(`POST ${CHAT} HTTP/1.1\r\nhost: localhost\r\ncontent-length: ${body.length}\r\n\r\n${body}`);
    }
    await vi.waitFor(() => expect(streams).toHaveLength(2));
    socket.destroy();
    await vi.waitFor(async () => expect((await gateway.post(CHAT, chat(large))).status).toBe(200));
  });
});

describe('slow clients', () => {
  const impatient = { clientTimeoutSeconds: 0.3 };
  const FORM = { 'content-type': 'multipart/form-data; boundary=b' };
  const FORM_START = '--b\r\ncontent-disposition: form-data; name="file"; filename="a.txt"\r\n\r\n';

  test('unfinished headers get a 408', async () => {
    const socket = connect(Number(new URL((await start(impatient)).url).port), '127.0.0.1');
    socket.write('GET /healthz HTTP/1.1\r\n');
    expect(await text(socket)).toContain(' 408 ');
  });

  test.each([
    [CHAT, {}, '{"model":"'],
    ['/v1/files', FORM, FORM_START],
  ])('a trickle to %s is refused', async (path, headers, beginning) => {
    const { sending, answer } = open((await start(impatient)).url + path, { ...headers, 'content-length': MB });
    sending.write(beginning);
    const trickle = setInterval(() => sending.write('a'), 40);
    const response = await answer;
    clearInterval(trickle);
    expect(await text(response)).toContain('came too slowly');
  });

  test('an upload that keeps pace may outlast the timeout', async () => {
    const { sending, answer } = open(`${(await start(impatient)).url}/v1/files`, FORM);
    sending.write(FORM_START);
    for (let sent = 0; sent < 20; sent++) await sleep(40, sending.write('a'.repeat(8 * KB)));
    sending.end('\r\n--b\r\ncontent-disposition: form-data; name="purpose"\r\n\r\nuser_data\r\n--b--\r\n');
    expect(await json(await answer)).toMatchObject({ bytes: 160 * KB });
  });

  test('a reader that stops holds the provider back, and then is dropped', async () => {
    const gateway = await start(impatient);
    const { sending, answer } = open(gateway.url + CHAT);
    sending.end(JSON.stringify(streamed()));
    await answer;
    const [stream] = streams as [ServerResponse];
    let written = 0;
    const pour = () => {
      do written += 64 * KB;
      while (stream.write(frame('a'.repeat(64 * KB))));
    };
    stream.on('drain', pour);
    pour();
    await once(stream, 'close');
    expect(written).toBeLessThan(64 * MB);
    expect(gateway.logs.at(-1)).toMatchObject({ status: 499 });
  });

  test('a silent stream gets comments', async () => {
    const response = await (await start({ keepAliveSeconds: 0.05 })).post(CHAT, streamed());
    let seen = '';
    for await (const chunk of response.body as AsyncIterable<Uint8Array>) {
      seen += Buffer.from(chunk);
      if (seen.endsWith('\n\n: keep-alive\n\n') && !streams[0]?.writableEnded) streams[0]?.end(ENDING);
    }
    expect(seen).toMatch(/Hello.*: keep-alive.*Goodbye.*\[DONE\]\n\n$/s);
  });
});

describe('probes and storage', () => {
  test.each([[[]], [[{ name: 'a', key: 'secret' }]]])(
    'probes need no key or host name, and leave no log',
    async (keys) => {
      const gateway = await start({}, { keys });
      const probe = async (path: string) =>
        json(await open(gateway.url + path, { host: 'pod.internal' }, 'GET').answer);
      expect(await probe('/healthz')).toEqual({ status: 'ok' });
      expect(await probe('/readyz')).toMatchObject({ status: 'ready', redis: 'unused' });
      expect(gateway.logs.map((line) => line.msg)).toEqual(['listening']);
    },
  );

  test.each([
    [1, 200],
    [2, 503],
  ])('a replica starts during an outage, and later answers format %i with %i', async (version, status) => {
    const s3 = await startS3();
    const relay = await startRelay(s3.settings.endpoint);
    onTestFinished(async () => void (await Promise.all([relay.close(), s3.close()])));
    await s3.client.putObject({ Bucket: s3.settings.bucket, Key: 'format.json', Body: JSON.stringify({ version }) });
    relay.cut();
    const redis = { url: relay.url.replace('http', 'redis') };
    const gateway = await start({}, { storage: { s3: { ...s3.settings, endpoint: relay.url } }, redis });
    await vi.waitFor(async () => {
      const ready = await fetch(`${gateway.url}/readyz`);
      expect([ready.status, await ready.json()]).toEqual([200, { status: 'ready', storage: 'down', redis: 'down' }]);
    }, 5000);
    expect((await gateway.post(CHAT, chat('Hi'))).status).toBe(200);
    expect((await fetch(`${gateway.url}/v1/files`)).status).toBe(503);
    relay.restore();
    expect((await fetch(`${gateway.url}/v1/files`)).status).toBe(status);
    if (version > 1) await expect(start({}, { storage: { s3: s3.settings } })).rejects.toThrow('format version 2');
  });
});

describe('CORS', () => {
  const page = 'https://app.example.com';
  const preflight = (url: string, from: string) =>
    fetch(url + CHAT, {
      method: 'OPTIONS',
      headers: { origin: from, 'access-control-request-method': 'POST', 'access-control-request-headers': 'x-a' },
    });

  test('a listed origin may read replies, streams and errors; no other may', async () => {
    const gateway = await start({ cors: { origins: [page] } });
    const allowed = await preflight(gateway.url, page);
    expect([allowed.status, allowed.headers.get('access-control-allow-headers')]).toEqual([204, 'x-a']);
    const replies = await Promise.all(
      [chat('Hi'), streamed(), {}].map((body) => gateway.post(CHAT, body, { origin: page })),
    );
    expect(replies.map(({ status }) => status)).toEqual([200, 200, 400]);
    for (const { headers } of [allowed, ...replies]) {
      expect(headers.get('access-control-allow-origin')).toBe(page);
      expect(headers.get('access-control-expose-headers')).toContain('x-modalgate-media');
    }
    const other = 'https://other.example.com';
    for (const refused of [await preflight(gateway.url, other), await gateway.post(CHAT, {}, { origin: other })]) {
      expect([refused.status, refused.headers.get('access-control-allow-origin')]).toEqual([403, null]);
    }
  });

  test('`*` needs keys, and an origin has no path', async () => {
    await expect(start({ cors: { origins: ['*'] } })).rejects.toThrow('no client keys');
    await expect(start({ cors: { origins: [`${page}/`] } })).rejects.toThrow('not an origin');
    const gateway = await start({ cors: { origins: ['*'] } }, { keys: [{ name: 'a', key: 'secret' }] });
    expect((await preflight(gateway.url, page)).status).toBe(204);
  });
});

describe('SIGTERM', () => {
  async function draining(drainSeconds: number) {
    const cwd = scratchDirectory();
    writeFileSync(join(cwd, 'modalgate.yaml'), JSON.stringify({ server: { drainSeconds }, providers: providers() }));
    const served = await serveCli([], { cwd });
    onTestFinished(() => void served.child.kill('SIGKILL'));
    const upload = open(served.url + CHAT, { 'content-length': 2 });
    const stream = await fetch(served.url + CHAT, { method: 'POST', body: JSON.stringify(streamed()) });
    served.child.kill('SIGTERM');
    await vi.waitFor(() => expect(served.output.stdout).toContain('draining'), 5000);
    return { ...served, stream, upload };
  }

  test('refuses new requests, lets those in flight finish, logs them and exits', async () => {
    const { url, stream, upload, exited } = await draining(60);
    const status = async (path: string) => (await open(url + path, {}, 'GET').answer).statusCode;
    expect(await Promise.all(['/healthz', '/readyz', '/v1/models'].map(status))).toEqual([200, 503, 503]);
    upload.sending.end('{}');
    expect((await upload.answer).statusCode).toBe(400);
    streams[0]?.end(ENDING);
    expect(await stream.text()).toMatch(/Goodbye.*\[DONE\]/s);
    expect(await exited).toMatchObject({ code: 0, stdout: expect.stringMatching(/chat_completion.*"status":200/) });
  });

  test('ends what outlasts the drain with an error', async () => {
    const { stream, upload, exited } = await draining(0.1);
    expect(await stream.text()).toMatch(/Hello.*data: \{"error".*shutting down/s);
    expect((await upload.answer).statusCode).toBe(503);
    expect((await exited).code).toBe(0);
  });

  test('a second signal exits at once', async () => {
    expect((await (await draining(60)).stop()).code).toBe(143);
  });
});
