import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { type IncomingMessage, request } from 'node:http';
import { connect, type Socket } from 'node:net';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { flood } from '../../bench/rig/floods.js';
import { machineMemoryBytes } from '../../src/core/process-memory.js';
import { writeJson } from '../../src/core/spliced-json.js';
import { KB, MB } from '../../src/core/units.js';
import { cgroupUsage } from '../../src/http/admission/cgroup-usage.js';
import { MemoryBudget } from '../../src/http/admission/memory-budget.js';
import { ChunkJoiner } from '../../src/http/body/chunk-joiner.js';
import { scratchDirectory } from '../support/cli.js';
import { readMetric, startGateway } from '../support/gateway.js';
import { markedJpeg } from '../support/marked-bytes.js';
import { type RawCall, startRawProvider } from '../support/raw-provider.js';
import { startRelay } from '../support/relay.js';
import { startS3 } from '../support/s3.js';

const CHAT = '/v1/chat/completions';
const FORM = { 'content-type': 'multipart/form-data; boundary=b' };
const keys = ['a', 'b'].map((name) => ({ name, key: `key-${name}` }));
const as = (tenant: string) => ({ authorization: `Bearer key-${tenant}` });
const words = (bytes: number) => 'word '.repeat(bytes / 5);
const chat = (content: unknown, more = {}) => ({
  model: 'anthropic/claude-sonnet-5-5',
  messages: [{ role: 'user', content }],
  ...more,
});
const patiently = <T>(check: () => T) => vi.waitFor(check, { timeout: 30_000 });

/** The provider reads each call, and holds it unless it has the word "quick". */
async function start(server: object, more: object = {}, reply = 'ok') {
  const held: RawCall[] = [];
  const provider = await startRawProvider(async (call) => {
    if ((await call.read()) === 'cut') return;
    if (call.received().includes('quick')) call.answer(reply);
    else held.push(call);
  });
  onTestFinished(provider.close);
  const gateway = await startGateway({ server, keys, providers: { anthropic: provider.settings }, ...more }, 'key-a');
  onTestFinished(gateway.close);
  const inFlight = async () => (await readMetric(gateway.url, 'modalgate_bytes_in_flight')) as number;
  return { ...gateway, held, inFlight };
}

async function rawRequest(url: string, path: string, headers: Record<string, string | number>) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1').on('error', () => {});
  onTestFinished(() => void socket.destroy());
  await once(socket, 'connect');
  const lines = Object.entries({ host: 'localhost', ...headers }).map(([name, value]) => `${name}: ${value}\r\n`);
  socket.write(`POST ${path} HTTP/1.1\r\n${lines.join('')}\r\n`);
  return socket;
}

const statusOf = async (socket: Socket) => String((await once(socket, 'data'))[0]).slice(9, 12);

describe('what is counted', () => {
  const picture = { type: 'image_url', image_url: { url: `data:image/jpeg;base64,${markedJpeg('AAAAmine', MB)}` } };
  const escaped = JSON.stringify(chat(`It’s ${words(MB)}`)).replace('’', '\\u2019');

  test.each([
    ['base64, which stays bytes', chat([picture]), 1],
    ['plain text', chat(words(MB)), 2],
    ['text that looks like base64', chat('word'.repeat(MB / 4)), 2],
    ['text with one curly apostrophe', chat(`It’s ${words(MB)}`), 4],
    ['the same, escaped', escaped, 4],
  ])('a megabyte of %s', async (_name, body, megabytes) => {
    const gateway = await start({});
    const answer = gateway.post(CHAT, body);
    await patiently(() => expect(gateway.held).toHaveLength(1));
    expect((await gateway.inFlight()) / MB).toBeCloseTo(megabytes, 1);
    gateway.held[0].answer();
    expect((await answer).status).toBe(200);
    await patiently(async () => expect(await gateway.inFlight()).toBe(0));
  });

  test('small values count for more than their few bytes', async () => {
    const gateway = await start({});
    void gateway.post(CHAT, chat('Hi', { rows: Array(40_000).fill({}) })).catch(() => {});
    await patiently(() => expect(gateway.held).toHaveLength(1));
    expect(await gateway.inFlight()).toBeGreaterThan(4 * MB);
  });

  test('a body in one-byte chunks is kept in about its own size', async () => {
    const kept: Buffer[] = [];
    const joiner = new ChunkJoiner((chunk) => kept.push(chunk));
    for (let count = 0; count < 400_000; count++) joiner.write(Buffer.of(count));
    joiner.end();
    expect(kept.length).toBeLessThan(30);

    const gateway = await start({});
    const socket = await rawRequest(gateway.url, CHAT, { ...as('a'), 'transfer-encoding': 'chunked' });
    const text = words(400_000);
    socket.write(`${JSON.stringify(chat(text)).replace(/./g, '1\r\n$&\r\n')}0\r\n\r\n`);
    await patiently(() => expect(gateway.held).toHaveLength(1));
    expect(gateway.held[0].received().includes(text)).toBe(true);
  });

  test('joining chunks changes no byte', () => {
    const sizes = fc.array(fc.oneof(fc.nat(5), fc.nat(40_000)), { maxLength: 30 });
    const isSame = (lengths: number[]) => {
      const [given, kept]: Buffer[][] = [lengths.map((length, index) => Buffer.alloc(length, index + 1)), []];
      const joiner = new ChunkJoiner((chunk) => kept.push(chunk));
      for (const chunk of given) joiner.write(chunk);
      joiner.end();
      return Buffer.concat(kept).equals(Buffer.concat(given));
    };
    fc.assert(fc.property(sizes, isSame), { seed: 20261220 });
  });

  test.each(['', 'a'])('long text goes out in pieces that split no character (%j first)', async (first) => {
    const value = first + '😀'.repeat(200_000);
    const pieces = [];
    for await (const piece of writeJson(value).chunks()) pieces.push(piece);
    expect(pieces.length).toBeGreaterThan(1);
    expect(Buffer.concat(pieces).toString() === JSON.stringify(value)).toBe(true);
  });

  test('uploads to a bucket that stalls on parts hold no more than the budget', async () => {
    const s3 = await startS3();
    const relay = await startRelay(s3.settings.endpoint);
    onTestFinished(async () => void (await Promise.all([relay.close(), s3.close()])));
    const storage = { s3: { ...s3.settings, endpoint: relay.url } };
    const gateway = await start({ maxBytesInFlight: 32 * MB, queueSeconds: 0.2 }, { storage });
    relay.hold(/partNumber=/);
    const statuses: number[] = [];
    const uploads = Array.from({ length: 12 }, async (_, index) => {
      const file = new File([Buffer.alloc(7 * MB, index)], 'a.bin');
      const stored = gateway.openai.files.create({ file, purpose: 'user_data' });
      statuses.push(await stored.then(() => 200).catch((error) => error.status));
    });
    await patiently(() => expect(relay.waiting() + statuses.length).toBeGreaterThanOrEqual(12));
    expect(relay.waiting()).toBeLessThanOrEqual(5);
    expect(await gateway.inFlight()).toBeGreaterThanOrEqual(relay.waiting() * 5 * MB);
    relay.restore();
    await Promise.all(uploads);
    expect(new Set(statuses)).toEqual(new Set([200, 503]));
    await patiently(async () => expect(await gateway.inFlight()).toBe(0));
  });

  test('bytes stay counted until the last holder lets go', async () => {
    const budget = new MemoryBudget(MB, 0);
    const lease = budget.open('a', () => {});
    lease.take(1000);
    const work = sleep(1).then(() => Promise.reject(new Error('It failed.')));
    lease.keepUntil(work);
    lease.end();
    expect(budget.used).toBe(1000);
    await work.catch(() => {});
    expect(budget.used).toBe(0);
  });
});

describe('shares', () => {
  test.each([0, 40 * KB])('requests that declare much and send %i bytes keep nobody out', async (sent) => {
    const gateway = await start({ maxBytesInFlight: 64 * MB });
    for (let count = 0; count < 135; count++) {
      const length = count < 8 ? 100 * MB : MB;
      (await rawRequest(gateway.url, CHAT, { ...as('a'), 'content-length': length })).write(' '.repeat(sent));
    }
    expect((await gateway.post(CHAT, chat('quick'), as('b'))).status).toBe(200);
    expect((await gateway.post(CHAT, chat(`quick ${words(4 * MB)}`), as('b'))).status).toBe(200);
    expect((await gateway.post(CHAT, chat('quick'), as('a'))).status).toBe(200);
    expect(await gateway.inFlight()).toBeLessThanOrEqual(135 * sent);
  });

  test.each([
    ['large', 900 * KB, 12],
    ['small', 60 * KB, 160],
  ])('a tenant with %s requests may use nearly all, and gives way to another', async (_name, bytes, count) => {
    const gateway = await start({ maxBytesInFlight: 16 * MB, queueSeconds: 1 });
    const statuses: number[] = [];
    const answers = [];
    for (let sent = 1; sent <= count && statuses.length === 0; sent++) {
      answers.push(gateway.post(CHAT, chat(words(bytes))).then(({ status }) => statuses.push(status)));
      await vi.waitFor(() => expect(gateway.held.length + statuses.length).toBe(sent), {
        timeout: 30_000,
        interval: 2,
      });
    }
    expect(statuses).toEqual([503]);
    expect(await gateway.inFlight()).toBeGreaterThan(12 * MB);

    const questions = Array.from({ length: 20 }, () => gateway.post(CHAT, chat('quick'), as('b')));
    expect((await Promise.all(questions)).map(({ status }) => status)).toEqual(Array(20).fill(200));
    expect(statuses).toHaveLength(1);

    expect((await gateway.post(CHAT, chat(`quick ${words(2 * MB)}`), as('b'))).status).toBe(200);
    for (const call of gateway.held) call.answer();
    await Promise.all(answers);
    const displaced = statuses.filter((status) => status === 503).length - 1;
    expect(displaced).toBeGreaterThan(0);
    expect(displaced).toBeLessThan(answers.length / 2);
    expect(await readMetric(gateway.url, 'modalgate_shed_requests_total', 'memory_budget')).toBe(displaced + 1);
    await patiently(async () => expect(await gateway.inFlight()).toBe(0));
  });

  test('bodies that do not fit together are served in turn', async () => {
    const gateway = await start({ maxBytesInFlight: 16 * MB, queueSeconds: 50 });
    const body = Buffer.from(JSON.stringify(chat(`quick ${words(3 * MB)}`)));
    expect(await flood(8, gateway.url + CHAT, body, { headers: as('a') })).toEqual({ 200: 8 });
  });

  test('bodies that have filled the budget between them do not all wait for each other', async () => {
    const gateway = await start({ maxBytesInFlight: 16 * MB, queueSeconds: 2 });
    const body = Buffer.from(JSON.stringify(chat(`quick ${words(3 * MB)}`)));
    const sockets = [];
    for (let count = 1; count <= 4; count++) {
      sockets.push(await rawRequest(gateway.url, CHAT, { ...as('a'), 'content-length': body.length }));
      sockets.at(-1).write(body.subarray(0, -1));
      await patiently(async () => expect(await gateway.inFlight()).toBe(count * (body.length - 1)));
    }
    const answers = sockets.map(async (socket) => {
      socket.write(body.subarray(-1));
      return statusOf(socket);
    });
    const statuses = await Promise.all(answers);
    expect([statuses[0], statuses[3]]).toEqual(['200', '503']);
  });
});

describe('displacement and turns', () => {
  test('many small takes displace no more requests than one large take', () => {
    const displacedBy = (takes: number) => {
      const budget = new MemoryBudget(256 * MB, 0);
      let displaced = 0;
      for (let count = 0; count < 235; count++) budget.open('a', () => displaced++).take(MB);
      const newcomer = budget.open('b', () => {});
      for (let count = 0; count < takes; count++) newcomer.take((33 * MB) / takes);
      return displaced;
    };
    expect(displacedBy(1)).toBe(12);
    expect(displacedBy(11)).toBe(12);
  });

  test.each([{ 'transfer-encoding': 'chunked' }, {}])('slow bodies that fit are all served: %j', async (framing) => {
    const gateway = await start({ maxBytesInFlight: 32 * MB, queueSeconds: 0.2 });
    const body = JSON.stringify(chat(`quick ${words(200 * KB)}`));
    const isChunked = 'transfer-encoding' in framing;
    const frame = (text: string) => (isChunked ? `${text.length.toString(16)}\r\n${text}\r\n` : text);
    const headers = { ...as('a'), ...(isChunked ? framing : { 'content-length': body.length }) };
    const sockets = await Promise.all(Array.from({ length: 100 }, () => rawRequest(gateway.url, CHAT, headers)));
    const answers = sockets.map(statusOf);
    for (const socket of sockets) socket.write(frame(body.slice(0, 40 * KB)));
    await patiently(async () => expect(await gateway.inFlight()).toBe(100 * 40 * KB));
    for (const [index, socket] of sockets.entries()) {
      socket.write(frame(body.slice(40 * KB)) + frame(''));
      expect(await answers[index]).toBe('200');
    }
  });

  test('a form that has stalled gives way too', async () => {
    const gateway = await start({ maxBytesInFlight: 16 * MB, queueSeconds: 1 });
    const field = `--b\r\ncontent-disposition: form-data; name="x"\r\n\r\n${'x'.repeat(60 * KB)}\r\n`;
    const answers = [];
    for (let count = 0; count < 5; count++) {
      const socket = await rawRequest(gateway.url, '/v1/files', { ...as('a'), ...FORM, 'content-length': 9 * MB });
      socket.write(field.repeat(24));
      answers.push(statusOf(socket));
    }
    await patiently(async () => expect(await gateway.inFlight()).toBeGreaterThan(13 * MB));
    expect((await gateway.post(CHAT, chat(`quick ${words(MB)}`), as('b'))).status).toBe(200);
    expect(await answers.at(-1)).toBe('503');
  });
});

describe('small inputs that would cost much', () => {
  test('keys that are numbers count for the arrays that copies of them get', async () => {
    const gateway = await start({});
    const parameters = `{"type":"object","examples":[${Array(1000).fill('{"\\u0031000":0}')}]}`;
    const tools = [{ type: 'function', function: { name: 'f', parameters: 'HERE' } }];
    void gateway.post(CHAT, JSON.stringify(chat('Hi', { tools })).replace('"HERE"', parameters)).catch(() => {});
    await patiently(() => expect(gateway.held).toHaveLength(1));
    expect(await gateway.inFlight()).toBeGreaterThan(12e6);
  });

  test('a very long key is refused, in the body and in arguments', async () => {
    const gateway = await start({});
    const object = { ['k'.repeat(16_400)]: 1 };
    const call = { id: 'c', type: 'function', function: { name: 'f', arguments: JSON.stringify(object) } };
    for (const body of [chat('Hi', object), { ...chat(''), messages: [{ role: 'assistant', tool_calls: [call] }] }]) {
      expect((await (await gateway.post(CHAT, body)).json()).error.message).toContain('has a key of more than');
    }
  });

  test('a form field that is labelled as JSON is held to the limits of a body', async () => {
    const gateway = await start({});
    const part = (name: string, rest: string) => `--b\r\ncontent-disposition: form-data; name="${name}"${rest}\r\n`;
    const json = (name: string, text: string) => part(name, `\r\ncontent-type: application/json\r\n\r\n${text}`);
    const upload = (expiry: string) => {
      const parts = [json('purpose', '"user_data"'), json('expires_after', expiry)];
      return gateway.post('/v1/files', `${parts.join('')}${part('file', '; filename="a.txt"\r\n\r\nHi')}--b--`, FORM);
    };
    const deep = await upload('['.repeat(30_000) + ']'.repeat(30_000));
    expect([deep.status, (await deep.json()).error.message]).toEqual([400, expect.stringContaining('levels deep')]);
    const file = await (await upload('{"anchor":"created_at","seconds":3600}')).json();
    expect([file.purpose, file.expires_at - file.created_at]).toEqual(['user_data', 3600]);
  });

  test('a connection that pipelines far ahead is closed', async () => {
    const gateway = await start({});
    const body = JSON.stringify(chat('Hi'));
    const socket = await rawRequest(gateway.url, CHAT, { ...as('a'), 'content-length': body.length });
    const head = `POST ${CHAT} HTTP/1.1\r\nhost: localhost\r\nauthorization: Bearer key-a\r\n`;
    socket.resume().write(body + `${head}content-length: ${body.length}\r\n\r\n${body}`.repeat(200));
    await patiently(() => expect(socket.destroyed).toBe(true));
    expect(gateway.held.length).toBeLessThanOrEqual(33);
    await patiently(async () => expect(await gateway.inFlight()).toBe(0));
  });
});

test('a sender that asked for the connection to close can finish writing, and then reads its refusal', async () => {
  const gateway = await start({});
  const socket = await rawRequest(gateway.url, CHAT, { connection: 'close', 'content-length': 20 * MB });
  expect(await new Promise((resolve) => socket.write(Buffer.alloc(20 * MB, ' '), resolve))).toBeFalsy();
  expect(await statusOf(socket)).toBe('401');
});

describe('measured pressure', () => {
  test('sheds large requests first, and then the busiest tenant’s small ones', async () => {
    const gateway = await start({ queueSeconds: 0.1 });
    const rss = vi.spyOn(process.memoryUsage, 'rss');
    onTestFinished(() => rss.mockRestore());
    const fill = async (share: number) => {
      rss.mockReturnValue(machineMemoryBytes() * share);
      await patiently(async () =>
        expect(await readMetric(gateway.url, 'modalgate_memory_pressure')).toBeCloseTo(share),
      );
    };
    const status = async (bytes: number, tenant = 'a') =>
      (await gateway.post(CHAT, chat(`quick ${words(bytes)}`), as(tenant))).status;
    for (let count = 0; count < 2; count++) void gateway.post(CHAT, chat('Hi')).catch(() => {});
    await patiently(() => expect(gateway.held).toHaveLength(2));

    await fill(0.85);
    expect([await status(5 * MB), await status(5)]).toEqual([503, 200]);
    await fill(0.95);
    expect([await status(5), await status(5, 'b')]).toEqual([503, 200]);
    await fill(0.5);
    expect([await status(5 * MB), await status(5)]).toEqual([200, 200]);
    expect(await readMetric(gateway.url, 'modalgate_shed_requests_total', 'memory_pressure')).toBe(2);
  });

  test.each([
    ['0::/pod/app', 'pod/app/memory.max', 'anon 700\nfile 9000\nshmem 20\nanon_thp 5\n'],
    ['0::/', 'memory.max', 'anon 700\nfile 9000\nshmem 20\n'],
    [
      '4:memory:/docker/x\n0::/',
      'memory/memory.limit_in_bytes',
      'rss 1\ntotal_cache 9000\ntotal_rss 700\ntotal_shmem 20\n',
    ],
  ])('is read from the cgroup %j, without its page cache', (membership, limitFile, stat) => {
    const root = scratchDirectory();
    const limit = join('sys/fs/cgroup', limitFile);
    const files = { 'proc/self/cgroup': membership, [limit]: '4096\n', [join(dirname(limit), 'memory.stat')]: stat };
    for (const [path, text] of Object.entries(files)) {
      mkdirSync(dirname(join(root, path)), { recursive: true });
      writeFileSync(join(root, path), text);
    }
    expect(cgroupUsage(4096, root)?.()).toBe(720);
    expect(cgroupUsage(8192, root)).toBeUndefined();
  });
});

test('a large reply that is read steadily may outlast the client timeout', async () => {
  const gateway = await start({ clientTimeoutSeconds: 1 }, {}, words(25 * MB));
  const sending = request(gateway.url + CHAT, { method: 'POST', headers: as('a'), agent: false });
  sending.end(JSON.stringify(chat('quick')));
  const [response] = (await once(sending, 'response')) as [IncomingMessage];
  let length = 0;
  for await (const chunk of response) {
    if (Math.floor((length + chunk.length) / MB) > Math.floor(length / MB)) await sleep(120);
    length += chunk.length;
  }
  expect(length).toBe(Number(response.headers['content-length']));
  await patiently(() => expect(gateway.logs.at(-1)).toMatchObject({ status: 200 }));
});
