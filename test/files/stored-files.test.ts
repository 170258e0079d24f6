import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { toFile } from 'openai';
import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { KB } from '../../src/core/units.js';
import { startMock } from '../mocks/index.js';
import { scratchDirectory } from '../support/cli.js';
import { pdf, png } from '../support/fixtures.js';
import { startGateway, type TestGateway } from '../support/gateway.js';
import { bytesIn, keysIn, writeObject } from '../support/stored-objects.js';

const PATIENT = { timeout: 30_000 };
const OVER_QUOTA = { status: 413, code: 'storage_quota_exceeded' };

let dir: string;
let gateway: TestGateway;
beforeEach(() => {
  dir = scratchDirectory();
});
afterEach(() => void vi.useRealTimers());

async function start(storage = {}, config = {}) {
  const started = await startGateway({ storage: { dir, ...storage }, ...config });
  onTestFinished(() => started.close());
  gateway = started;
  return started.openai;
}
async function mockOf(type: 'anthropic' | 'openai') {
  const mock = await startMock(type);
  onTestFinished(() => mock.close());
  return mock;
}
const upload = async (bytes: Buffer, rest = {}) =>
  (await gateway.openai.files.create({ file: await toFile(bytes, 'a'), purpose: 'user_data', ...rest })).id;
const download = async (id: string) => Buffer.from(await (await gateway.openai.files.content(id)).arrayBuffer());
const begin = async (bytes: number, client = gateway.openai) =>
  (await client.uploads.create({ bytes, filename: 'a', mime_type: 'text/plain', purpose: 'user_data' })).id;
const addPart = async (id: string, bytes: number) =>
  (await gateway.openai.uploads.parts.create(id, { data: await toFile(randomBytes(bytes)) })).id;

describe('a quota', () => {
  test('is reserved by unfinished uploads, on every replica, until they end', async () => {
    const other = await start({ quotaBytes: 1000 });
    const { uploads, files } = await start({ quotaBytes: 1000 });
    const outcomes = await Promise.allSettled(Array.from({ length: 12 }, () => begin(400)));
    const [first = '', second = '', ...more] = outcomes.flatMap((each) => ('value' in each ? each.value : []));
    expect([second.length > 0, more]).toEqual([true, []]);
    await expect(begin(400, other)).rejects.toMatchObject(OVER_QUOTA);
    await expect(upload(randomBytes(400))).rejects.toMatchObject(OVER_QUOTA);

    const { file } = await uploads.complete(first, { part_ids: [await addPart(first, 400)] });
    await expect(begin(201)).rejects.toMatchObject(OVER_QUOTA);
    await begin(200);
    await uploads.cancel(second);
    await begin(400);
    await files.delete(String(file?.id));
    await expect(begin(401)).rejects.toMatchObject(OVER_QUOTA);
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 3601_000, shouldAdvanceTime: true });
    await begin(1000);
  });

  test('bounds the cache of one picture under twelve query strings', async () => {
    const picture = await png({ width: 300, height: 300, noise: true });
    const origin = createServer((_, response) => response.setHeader('cache-control', 'max-age=600').end(picture));
    await once(origin.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => origin.close().closeAllConnections());
    const quotaBytes = 3 * picture.length;
    const { chat } = await start({ quotaBytes }, { media: { fetch: { allowHosts: ['127.0.0.1'] } } });
    for (let n = 0; n < 12; n++) {
      const url = `http://127.0.0.1:${(origin.address() as AddressInfo).port}/a.png?${n}`;
      const content = [{ type: 'image_url' as const, image_url: { url } }];
      await chat.completions.create({ model: 'preview/openai/gpt-5.5', messages: [{ role: 'user', content }] });
    }
    await expect.poll(() => bytesIn(dir), PATIENT).toBeLessThanOrEqual(quotaBytes);
    expect(bytesIn(dir)).toBeGreaterThan(picture.length);
  });

  test('counts parts past the declared size', async () => {
    await start({ quotaBytes: 1000 });
    const id = await begin(600);
    await addPart(id, 600);
    await expect(addPart(id, 500)).rejects.toMatchObject(OVER_QUOTA);
    await addPart(id, 300);
    await expect(begin(101)).rejects.toMatchObject(OVER_QUOTA);
    expect(bytesIn(dir, /\/parts\//)).toBe(900);
  });

  test('bounds the files that are still arriving', async () => {
    await start({ quotaBytes: 500 * KB });
    const headers = { 'content-type': 'multipart/form-data; boundary=edge' };
    const slow = request(`${gateway.url}/v1/files`, { method: 'POST', headers }).on('error', () => {});
    onTestFinished(() => void slow.destroy());
    slow.write('--edge\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\n');
    slow.write(Buffer.alloc(400 * KB));
    await expect.poll(() => bytesIn(dir, /^~tmp/), PATIENT).toBeGreaterThan(300 * KB);
    await expect(upload(randomBytes(300 * KB))).rejects.toMatchObject(OVER_QUOTA);
    slow.destroy();
    await expect.poll(() => keysIn(dir, /^~tmp/), PATIENT).toEqual([]);
    await upload(randomBytes(300 * KB));
  });
});

describe('a damaged blob', () => {
  function damage(how: (bytes: Buffer) => Buffer) {
    const path = join(dir, String(keysIn(dir, /\/blobs\//)[0]));
    writeFileSync(path, how(readFileSync(path)));
  }
  const zeroed = (bytes: Buffer) => bytes.fill(0, bytes.length - 9 * KB, bytes.length - 5 * KB);

  test.each([
    ['zeroed', 10 * KB, zeroed],
    ['zeroed', 512 * KB, zeroed],
    ['cut short', 512 * KB, (bytes: Buffer) => bytes.subarray(1)],
    ['grown', 512 * KB, (bytes: Buffer) => Buffer.concat([bytes, bytes])],
  ])('(%s, %i bytes) is never downloaded whole, and a fresh copy mends both ids', async (_, size, how) => {
    await start();
    const bytes = randomBytes(size);
    const id = await upload(bytes);
    damage(how);
    await expect(download(id)).rejects.toThrow();
    for (const each of [await upload(bytes), id]) expect(bytes.equals(await download(each))).toBe(true);
    expect(keysIn(dir, /\/blobs\//)).toHaveLength(1);
  });

  test.each([
    ['inline', () => png({ width: 200, height: 200, noise: true })],
    ['as an upload', async () => Buffer.concat([await pdf(), Buffer.from(`\n%${'x'.repeat(300_000)}\n%%EOF\n`)])],
    ['as text', async () => Buffer.from('text '.repeat(40_000))],
  ])('is not sent to a model %s', async (_, make) => {
    const mock = await mockOf('anthropic');
    const { chat } = await start({}, { providers: { anthropic: mock.settings } });
    const bytes = await make();
    const content = [{ type: 'file' as const, file: { file_id: await upload(bytes) } }];
    const ask = () =>
      chat.completions.create({ model: 'anthropic/claude-sonnet-5-5', messages: [{ role: 'user', content }] });
    damage(zeroed);
    await expect(ask()).rejects.toMatchObject({ status: 503, message: expect.stringContaining('damaged copy') });
    expect(mock.uploads).toBe(0);
    await upload(bytes);
    await ask();

    // Its facts are known by now, so the damage shows only as it is sent. A provider's copy is still good.
    damage(zeroed);
    if (mock.uploads > 0) await ask();
    else await expect(ask()).rejects.toMatchObject({ status: 503, message: expect.stringContaining('damaged copy') });
  });
});

test('objects that cannot be understood are set aside and logged, and block nothing', async () => {
  const { files } = await start({ sweepSeconds: 0.05 });
  const [damaged, whole] = [await upload(randomBytes(9)), await upload(randomBytes(9))];
  const expiring = await upload(randomBytes(9), { expires_after: { anchor: 'created_at', seconds: 3600 } });
  const junk = {
    'due/00000/000/001-a': '{"type":"del',
    'due/00000/000/002-a': '{"type":"unheard-of"}',
    'due/00000/000/003-a': '{"type":"upload","tenant":"a","id":"../x"}',
    'due/00000/000/004-a': 'null',
    'due/.DS_Store': '',
    'expiry/00000/000/001-format_djson': '',
    [String(keysIn(dir, new RegExp(`files/${damaged}`))[0])]: '\0\0\0',
  };
  for (const [key, content] of Object.entries(junk)) writeObject(dir, key, content);
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 3601_000, shouldAdvanceTime: true });

  expect((await files.list()).data.map(({ id }) => id)).toEqual([whole]);
  await expect.poll(() => keysIn(dir, new RegExp(`${expiring}|^due/|^expiry/`)), PATIENT).toEqual([]);
  for (const key of Object.keys(junk)) {
    await expect.poll(() => JSON.stringify(gateway.logs), PATIENT).toContain(`damaged/${key}`);
  }
  expect(keysIn(dir, /^damaged\//)).toHaveLength(Object.keys(junk).length);
});

test('a missing directory is named, is never taken for an unknown id, and is used again when it is back', async () => {
  const config = { providers: { openai: (await mockOf('openai')).settings } };
  const { id } = await (await start({}, config)).responses.create({ model: 'openai/gpt-5.5', input: 'Hello' });
  const { responses, files } = await start({}, config);
  const file = await upload(randomBytes(9));
  const calls = [
    () => responses.create({ model: 'openai/gpt-5.5', input: 'And?', previous_response_id: id }),
    () => responses.create({ model: 'openai/gpt-5.5', input: 'Hello' }),
    () => files.retrieve(file),
    () => files.list(),
    () => upload(randomBytes(9)),
  ];
  renameSync(dir, `${dir}-away`);
  for (const call of calls) {
    await expect(call()).rejects.toMatchObject({ status: 503, message: expect.stringContaining('is missing') });
  }
  renameSync(`${dir}-away`, dir);
  for (const call of calls) await call();
});
