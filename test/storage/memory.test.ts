import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { createStorageServices } from '../../src/app/storage-services.js';
import { BytesPayload } from '../../src/core/payload.js';
import type { OutgoingFile } from '../../src/core/remote-files.js';
import { KB, MB } from '../../src/core/units.js';
import { STALL_MS } from '../../src/files/upload-progress.js';
import { readConfigText } from '../../src/index.js';
import { CollectedBytes } from '../../src/media/sources/collected-bytes.js';
import { openStore } from '../../src/storage/objects/open-store.js';
import { writeBufferBytes } from '../../src/storage/objects/write-buffers.js';
import { scratchDirectory } from '../support/cli.js';

const GB = 1024 * MB;
afterEach(() => void vi.useRealTimers());

/** A bucket that starts and ends multipart uploads, and leaves the other calls to `onCall`. */
async function bucket(onCall: RequestListener, maxFileBytes = GB) {
  const calls: string[] = [];
  const server = createServer((request, response) => {
    const { method, url = '' } = request;
    calls.push(`${method} ${url}`);
    if (method === 'POST') response.end('<Result><UploadId>id</UploadId></Result>');
    else if (method === 'DELETE') response.writeHead(204).end();
    else onCall(request, response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const endpoint = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const s3 = {
    bucket: 'b',
    endpoint,
    region: 'us-east-1',
    forcePathStyle: true,
    accessKeyId: 'a',
    secretAccessKey: 'a',
  };
  const settings = { dir: '', s3, maxFileBytes };
  const store = openStore(settings);
  onTestFinished(async () => {
    await store.close();
    server.close().closeAllConnections();
  });
  return { store, settings, calls };
}

test('a bucket that stalls on a part is sent no more than is reserved, and is given up', async () => {
  let onPart = () => {};
  const partArrived = new Promise<void>((resolve) => {
    onPart = resolve;
  });
  const { store, settings, calls } = await bucket(() => onPart());
  let taken = 0;
  async function* endless() {
    for (;;) {
      taken += 64 * KB;
      yield Buffer.alloc(64 * KB);
    }
  }
  await store.delete('warm-up');
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'], shouldAdvanceTime: true });
  const outcome = store.put('a', endless()).catch((error) => error);
  await partArrived;
  vi.advanceTimersByTime(60_000);
  expect(await outcome).toMatchObject({ status: 503, reason: 'storage' });
  expect(taken).toBeLessThanOrEqual(writeBufferBytes(settings, undefined));
  expect(calls.at(-1)).toMatch(/^DELETE .*uploadId=id/);
  expect(writeBufferBytes(settings, 10 * KB)).toBeLessThan(64 * KB);
});

test('an object over 5 GB is moved in parts that cover it exactly', async () => {
  const size = 6 * GB + 1;
  const ranges: number[][] = [];
  const { store, calls } = await bucket(({ method, headers }, response) => {
    if (method === 'HEAD') return void response.writeHead(200, { 'content-length': size }).end();
    ranges.push(String(headers['x-amz-copy-source-range']).match(/\d+/g)?.map(Number) ?? []);
    response.end('<CopyPartResult><ETag>e</ETag></CopyPartResult>');
  }, 10 * GB);
  expect(await store.move('from', 'to')).toBe(true);
  let next = 0;
  for (const [start = -1, end = -1] of ranges.sort(([a = 0], [b = 0]) => a - b)) {
    expect([start, end - start < 5 * GB]).toEqual([next, true]);
    next = end + 1;
  }
  expect(next).toBe(size);
  expect(calls.slice(-2)).toEqual([
    expect.stringMatching(/^POST \/b\/to\?uploadId/),
    expect.stringMatching(/^DELETE \/b\/from/),
  ]);
});

test('a file size that no bucket takes is refused at start', () => {
  const config = { storage: { s3: { bucket: 'b' }, maxFileBytes: 6 * 1024 * GB } };
  expect(() => readConfigText(JSON.stringify(config), {})).toThrow(/maxFileBytes.*5 TB/);
});

test('an upload that its caller has left keeps the lease while it moves, and ends when it stands still', async () => {
  const config = readConfigText(JSON.stringify({ storage: { dir: scratchDirectory() } }), {});
  const services = createStorageServices(config, { remoteOf: () => undefined, onError() {}, onRedisChange() {} });
  onTestFinished(() => services.close());
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  let onUpload = (_upload: [OutgoingFile, AbortSignal]) => {};
  const begun = new Promise<[OutgoingFile, AbortSignal]>((resolve) => {
    onUpload = resolve;
  });
  const upload = async (file: OutgoingFile, signal: AbortSignal) => {
    onUpload([file, signal]);
    await once(signal, 'abort');
    throw signal.reason;
  };
  const kept: Promise<unknown>[] = [];
  const caller = new AbortController();
  const waiting = services.copies.obtain(
    {
      tenant: 'a',
      remote: { via: 'upload', credentialId: 'c', upload, remove: async () => {} },
      payload: new BytesPayload(Buffer.alloc(MB)),
      memory: { take() {}, keepUntil: (work) => void kept.push(work) },
      mime: 'audio/wav',
      origin: 'f'.repeat(64),
      isStored: false,
    },
    caller.signal,
  );
  const [{ payload }, signal] = await begun;
  caller.abort(new Error('Left.'));
  await expect(waiting).rejects.toThrow('Left.');

  let turns = 0;
  for await (const _ of payload.chunks()) {
    vi.advanceTimersByTime(STALL_MS - 1);
    if (++turns === 3) break;
  }
  expect([signal.aborted, kept.length]).toEqual([false, 1]);
  vi.advanceTimersByTime(1);
  await expect(kept[0]).rejects.toMatchObject({ code: 'upstream_timeout' });
});

test('a download keeps none of the chunks that it came in', () => {
  const collected = new CollectedBytes();
  const hash = createHash('sha256');
  const reused = Buffer.alloc(300 * KB);
  for (let n = 0; n < 5000; n++) {
    const chunk = reused.subarray(0, n % 1000 === 999 ? reused.length : n % 3).fill(n);
    collected.add(chunk);
    hash.update(chunk);
  }
  expect(createHash('sha256').update(collected.joined()).digest('hex')).toBe(hash.digest('hex'));
});
