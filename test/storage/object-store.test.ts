import { randomBytes, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtemp, readdir, rm, utimes, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it, vi } from 'vitest';
import { ConfigError } from '../../src/config/problems.js';
import { sha256Of } from '../../src/core/payload.js';
import { MB } from '../../src/core/units.js';
import { MemoryBlobCache } from '../../src/storage/expiring/blob-cache.js';
import { CacheSpace } from '../../src/storage/expiring/cache-space.js';
import { ExpiryIndex } from '../../src/storage/expiring/expiry-index.js';
import { StoredBlobCache } from '../../src/storage/expiring/stored-blob-cache.js';
import { ensureFormat } from '../../src/storage/objects/format.js';
import type { ListOptions, ObjectStore } from '../../src/storage/objects/object-store.js';
import { openStore } from '../../src/storage/objects/open-store.js';
import { StoredPayload } from '../../src/storage/objects/stored-payload.js';
import { Quarantine } from '../../src/storage/quarantine.js';
import { MemoryCache } from '../../src/storage/shared-state/memory-cache.js';
import { startS3 } from '../support/s3.js';

const OVERLOADED = { code: 'overloaded', status: 503 };
const entry = { meta: { text: 'é\n' }, blobs: [Buffer.from('one\n'), Buffer.alloc(0), Buffer.from('three')] };
const text = (value: string) => Buffer.from(value);

let s3: Awaited<ReturnType<typeof startS3>>;
let dir: string;
let store: ObjectStore;
beforeAll(async () => {
  s3 = await startS3();
});
beforeEach(async () => {
  dir = await mkdtemp(join(tmpdir(), 'modalgate-store-'));
});
afterEach(async () => {
  vi.restoreAllMocks();
  await store.close();
  await rm(dir, { recursive: true });
});
afterAll(() => s3.close());

async function keys(prefix = '', options?: ListOptions) {
  const found = [];
  for await (const { key } of store.list(prefix, options)) found.push(key);
  return found;
}

async function* inPieces(bytes: Buffer, failure?: Error) {
  for (let at = 0; at < bytes.length; at += 100_000) yield bytes.subarray(at, at + 100_000);
  if (failure) throw failure;
}

const unexpected = (error: unknown): void => expect.unreachable(String(error));
const expiryIndex = () => new ExpiryIndex(store, new Quarantine(store, unexpected));

function replica(onError = unexpected, deadlineMs?: number) {
  const expiries = expiryIndex();
  const space = new CacheSpace({
    store,
    cache: new MemoryCache(),
    expiries,
    maxBytes: MB,
    quotaOf: () => undefined,
    onError,
  });
  return new StoredBlobCache({ memory: new MemoryBlobCache(MB), store, expiries, space, onError, deadlineMs });
}

describe.each(['disk', 's3'])('the %s store', (kind) => {
  beforeEach(() => {
    store = openStore({ dir, s3: kind === 's3' ? { ...s3.settings, prefix: `/${randomUUID()}/` } : undefined });
  });

  it('puts, replaces, moves and deletes', async () => {
    await store.check();
    await store.put('a/b', text('old'));
    await store.put('a/b', text('newer'), { durable: false });
    expect(await store.stat('a/b')).toEqual({ size: 5, modifiedAt: expect.any(Date) });
    for (const key of ['a', 'a/c', 'a/b/c']) {
      expect([await store.get(key), await store.stat(key), await store.stream(key)]).toEqual([
        undefined,
        undefined,
        undefined,
      ]);
    }
    expect([await store.move('a/b', 'c/d/e'), await store.move('a/b', 'c/d/e')]).toEqual([true, false]);
    expect(await store.get('c/d/e')).toEqual(text('newer'));
    await store.delete('c/d/e');
    await store.delete('c/d/e');
    expect(await keys()).toEqual([]);
  });

  it.each([0, 11 * MB])('streams %i bytes in and out', async (size) => {
    const bytes = randomBytes(size);
    await store.put('big', inPieces(bytes));
    expect(await new StoredPayload(store, 'big', size).sha256()).toBe(await sha256Of([bytes]));
  });

  it.each([10, 11 * MB])('keeps the old object when the source breaks after %i bytes', async (size) => {
    await store.put('a', text('old'));
    const failure = new Error('The client left.');
    await expect(store.put('a', inPieces(Buffer.alloc(size), failure))).rejects.toBe(failure);
    expect(await store.get('a')).toEqual(text('old'));
    if (kind === 'disk') expect(await readdir(join(dir, '~tmp'))).toEqual([]);
  });

  it('reads ranges', async () => {
    await store.put('a', text('0123456789'));
    const read = async (offset: number, length: number) =>
      String(await buffer((await store.stream('a', { offset, length })) ?? expect.unreachable()));
    expect([await read(2, 3), await read(8, 9), await read(3, 0), await read(10, 1)]).toEqual(['234', '89', '', '']);
    expect(await new StoredPayload(store, 'a', 10).read(7, 100)).toEqual(text('789'));
    await expect(new StoredPayload(store, 'a', 11).bytes()).rejects.toThrow('damaged');
    await expect(new StoredPayload(store, 'b', 1).bytes()).rejects.toMatchObject({ code: 'file_not_found' });
  });

  it('lists in key order, from any point', async () => {
    const all = ['a-b', 'a.b/c', 'a/1', 'a/b/c', 'a/c', 'a0', 'b/a'];
    await Promise.all(all.map((key) => store.put(key, text(key))));
    expect(await keys()).toEqual(all);
    expect(await keys('a/')).toEqual(all.slice(2, 5));
    expect(await keys('a', { after: 'a/1' })).toEqual(all.slice(3, 6));
    for (const [at, after] of all.entries())
      expect(await keys('', { after, limit: 2 })).toEqual(all.slice(at + 1, at + 3));
  });

  it.each(['', '../a', 'a/../b', '/a', 'a/', 'a//b', 'a\\b', 'a b', '~tmp/a', 'a\n'])(
    'refuses the key %j',
    async (key) => {
      await expect(store.put(key, text('x'))).rejects.toThrow(TypeError);
      await expect(store.get(key)).rejects.toThrow(TypeError);
    },
  );

  it('marks its format, and refuses a newer one', async () => {
    await ensureFormat(store);
    await ensureFormat(store);
    expect(JSON.parse(String(await store.get('format.json')))).toEqual({ version: 1 });
    await store.put('format.json', text('{"version":2}'));
    await expect(ensureFormat(store)).rejects.toThrow(ConfigError);
  });

  it('shares cached entries between replicas, and not between tenants', async () => {
    const cache = replica();
    for (const key of ['aa/1', 'aa/2', 'ab/1']) await cache.set('acme', key, entry, 60_000);
    await cache.set('other', 'aa/1', entry, 60_000);
    expect(await replica().get('acme', 'aa/1')).toEqual(entry);
    expect(await replica().get('Acme', 'aa/1')).toBeUndefined();
    await cache.forget('acme', 'aa/');
    const held = [cache.get('acme', 'aa/1'), cache.get('acme', 'ab/1'), cache.get('other', 'aa/1')];
    expect(await Promise.all(held)).toEqual([undefined, entry, entry]);
    expect([await keys('cache/'), await keys('expiry/')]).toMatchObject([{ length: 2 }, { length: 2 }]);
  });

  it('misses and sweeps expired entries', async () => {
    await replica().set('t', 'short', entry, 60_000);
    await replica().set('t', 'long', entry, 600_000);
    vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 61_000);
    expect(await replica().get('t', 'short')).toBeUndefined();
    await Promise.all([expiryIndex().sweep(), expiryIndex().sweep()]);
    expect(await keys()).toEqual([expect.stringMatching(/^cache.*long$/), expect.stringMatching(/^expiry.*long$/)]);
  });

  it('misses a damaged entry', async () => {
    await replica().set('t', 'k', entry, 60_000);
    const [key = ''] = await keys();
    const record = (await store.get(key)) as Buffer;
    for (const damaged of [
      record.subarray(0, 5),
      record.subarray(0, -1),
      Buffer.from(record).fill(0, record.length - 1),
    ]) {
      await store.put(key, damaged);
      expect(await replica().get('t', 'k')).toBeUndefined();
    }
  });
});

describe('faults', () => {
  it('loses no put to deletes in the same folder', async () => {
    store = openStore({ dir });
    const churn = async (key: string) => {
      for (let round = 0; round < 25; round++) {
        await store.put(key, text(key), { durable: false });
        expect(await store.get(key)).toEqual(text(key));
        await store.delete(key);
      }
    };
    await Promise.all(['x/y/z/1', 'x/y/z/2', 'x/y/3'].map(churn));
  });

  it('clears old temporary files and empty folders from the disk', async () => {
    store = openStore({ dir });
    await store.put('a/b/c', text('x'));
    await store.delete('a/b/c');
    for (const name of ['old', 'new']) await writeFile(join(dir, '~tmp', name), 'x');
    await utimes(join(dir, '~tmp', 'old'), 0, 0);
    expect(await store.clearAbandoned(60_000)).toBe(1);
    expect(await readdir(dir, { recursive: true })).toEqual(['~tmp', join('~tmp', 'new')]);
  });

  it('aborts its own old multipart uploads, and no others', async () => {
    // fauxqs cannot list unfinished uploads.
    const aborted: unknown[] = [];
    const upload = (key: string, time: number) =>
      `<Upload><Key>${key}</Key><UploadId>id</UploadId><Initiated>${new Date(time).toISOString()}</Initiated></Upload>`;
    const server = createServer(({ method, url = '' }, response) => {
      if (method === 'DELETE') aborted.push(url.split('?')[0]);
      const page = url.includes('key-marker=next')
        ? upload('ours/old', 0)
        : `<IsTruncated>true</IsTruncated><NextKeyMarker>next</NextKeyMarker>${upload('ours/new', Date.now())}${upload('theirs/old', 0)}`;
      response.end(method === 'GET' ? `<ListMultipartUploadsResult>${page}</ListMultipartUploadsResult>` : '');
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const endpoint = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
    store = openStore({ dir, s3: { ...s3.settings, endpoint, prefix: 'ours' } });
    expect(await store.clearAbandoned(60_000).finally(() => server.close())).toBe(1);
    expect(aborted).toEqual(['/modalgate/ours/old']);
  });

  it('gives a 503 for a directory that cannot be written, or a bucket that is not there', async () => {
    await writeFile(join(dir, 'file'), '');
    for (const settings of [undefined, { ...s3.settings, bucket: 'missing' }]) {
      store = openStore({ dir: join(dir, 'file'), s3: settings });
      await expect(store.check()).rejects.toMatchObject(OVERLOADED);
      await expect(store.put('a', inPieces(text('x')))).rejects.toMatchObject(OVERLOADED);
    }
  });

  it('gives a 503 when S3 is down, while the cache goes on from memory', async () => {
    const down = await startS3();
    store = openStore({ dir, s3: down.settings });
    await down.close();
    await expect(store.get('a')).rejects.toMatchObject(OVERLOADED);
    const onError = vi.fn();
    const cache = replica(onError);
    expect(await cache.get('t', 'k')).toBeUndefined();
    await cache.set('t', 'k', entry, 60_000);
    expect(await cache.get('t', 'k')).toEqual(entry);
    expect(onError).toHaveBeenCalledOnce();
    await expect(cache.forget('t', 'k')).rejects.toMatchObject(OVERLOADED);
  });

  it('does not wait for a store that hangs, and tries it again later', async () => {
    store = openStore({ dir });
    const get = vi.spyOn(store, 'get').mockReturnValue(new Promise(() => {}));
    const cache = replica(() => {}, 10);
    expect([await cache.get('t', 'k'), await cache.get('t', 'k')]).toEqual([undefined, undefined]);
    expect(get).toHaveBeenCalledOnce();
    vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 6000);
    await cache.get('t', 'k');
    expect(get).toHaveBeenCalledTimes(2);
  });
});
