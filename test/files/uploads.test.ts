import { createHash, randomBytes } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { scratchDirectory } from '../support/cli.js';
import { startGateway, type TestGateway } from '../support/gateway.js';

let gateway: TestGateway;
let dir: string;
beforeEach(async () => {
  dir = scratchDirectory();
  const keys = ['first', 'second'].map((name) => ({ name, key: name }));
  gateway = await startGateway({ keys, storage: { dir, maxFileBytes: 1_000_000 } }, 'first');
});
afterEach(() => {
  vi.useRealTimers();
  return gateway.close();
});

const create = (bytes: number, rest = {}) =>
  gateway.openai.uploads.create({
    bytes,
    filename: 'données.txt',
    mime_type: 'text/plain',
    purpose: 'vision',
    ...rest,
  });
const addPart = async (id: string, content: string | Buffer<ArrayBuffer>, client = gateway.openai) =>
  (await client.uploads.parts.create(id, { data: new File([content], 'part') })).id;
const partsOnDisk = () =>
  readdirSync(dir, { recursive: true, encoding: 'utf8' }).filter((name) => name.includes('part_'));
const md5Of = (content: string | Buffer) => createHash('md5').update(content).digest('hex');

test('parts sent in parallel become one file, however often it is completed', async () => {
  const { uploads, files } = gateway.openai;
  const pieces = [300_000, 1, 200_000].map((size) => randomBytes(size));
  const whole = Buffer.concat(pieces);
  const upload = await create(whole.length, { expires_after: { anchor: 'created_at', seconds: 7200 } });
  expect(upload).toMatchObject({ object: 'upload', status: 'pending', expires_at: upload.created_at + 3600 });
  const part_ids = await Promise.all(pieces.map((piece) => addPart(upload.id, piece)));
  const complete = () => uploads.complete(upload.id, { part_ids, md5: md5Of(whole).toUpperCase() });
  const [done, again] = await Promise.all([complete(), complete()]);
  expect(again).toEqual(done);
  expect(done).toMatchObject({ status: 'completed', file: { filename: 'données.txt', bytes: whole.length } });
  expect(done.file?.expires_at).toBe(Number(done.file?.created_at) + 7200);
  expect((await files.list()).data).toEqual([done.file]);
  expect(whole.equals(Buffer.from(await (await files.content(String(done.file?.id))).arrayBuffer()))).toBe(true);
  expect(partsOnDisk()).toEqual([]);
  await expect(uploads.cancel(upload.id)).rejects.toThrow(/already completed/);
});

test('a refused completion makes no file and can be put right', async () => {
  const { uploads, files } = gateway.openai;
  const { id } = await create(4);
  const [cd, ab] = [await addPart(id, 'cd'), await addPart(id, 'ab')];
  const foreign = await addPart((await create(2)).id, 'cd');
  for (const [body, param] of [
    [{ part_ids: [] }, 'part_ids'],
    [{ part_ids: [ab] }, 'part_ids'],
    [{ part_ids: [ab, ab] }, 'part_ids[1]'],
    [{ part_ids: [ab, foreign] }, 'part_ids[1]'],
    [{ part_ids: ['../upload.json'] }, 'part_ids[0]'],
    [{ part_ids: [cd, ab], md5: md5Of('abcd') }, 'md5'],
  ] as [{ part_ids: string[] }, string][]) {
    await expect(uploads.complete(id, body)).rejects.toMatchObject({ status: 400, param });
  }
  expect((await files.list()).data).toEqual([]);
  const { file } = await uploads.complete(id, { part_ids: [ab, cd] });
  expect(await (await files.content(String(file?.id))).text()).toBe('abcd');
});

test('parts cannot pass twice the declared size, even in parallel', async () => {
  const { id } = await create(10);
  await expect(addPart(id, randomBytes(5_000_000))).rejects.toMatchObject({ status: 413 });
  await expect(addPart(id, '')).rejects.toThrow(/data is empty/);
  const results = await Promise.allSettled([1, 2, 3, 4].map(() => addPart(id, 'sixsix')));
  const kept = results.filter(({ status }) => status === 'fulfilled').length;
  expect(kept).toBeLessThanOrEqual(3);
  expect(partsOnDisk()).toHaveLength(kept);
});

test('a part that was sent twice does not keep the upload from finishing', async () => {
  const { id } = await create(4);
  await addPart(id, 'ab');
  const parts = [await addPart(id, 'ab'), await addPart(id, 'cd')];
  expect((await gateway.openai.uploads.complete(id, { part_ids: parts })).file?.bytes).toBe(4);
});

test('an upload is checked when it is created', async () => {
  await expect(create(1_000_001)).rejects.toMatchObject({ status: 413 });
  await expect(create(0)).rejects.toMatchObject({ status: 400, param: 'bytes' });
  await expect(create(1, { purpose: 'fun' })).rejects.toMatchObject({ status: 400, param: 'purpose' });
  expect(await create(1, { filename: 'C:\\docs\\a\ud800.txt' })).toMatchObject({ filename: 'a_.txt' });
});

test('cancelling removes the parts and ends the upload', async () => {
  const { uploads } = gateway.openai;
  const { id } = await create(4);
  const part_ids = [await addPart(id, 'ab')];
  expect(await uploads.cancel(id)).toMatchObject({ id, status: 'cancelled' });
  expect(await uploads.cancel(id)).toMatchObject({ id, status: 'cancelled' });
  await expect(addPart(id, 'cd')).rejects.toThrow(/already cancelled/);
  await expect(uploads.complete(id, { part_ids })).rejects.toThrow(/already cancelled/);
  expect(partsOnDisk()).toEqual([]);
});

test('an upload expires after an hour', async () => {
  const { id } = await create(2);
  const part_ids = [await addPart(id, 'ab')];
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 3_601_000 });
  await expect(addPart(id, 'cd')).rejects.toThrow(/expired/);
  await expect(gateway.openai.uploads.complete(id, { part_ids })).rejects.toThrow(/expired/);
});

test("another tenant's ids and malformed ids find nothing", async () => {
  const { id } = await create(2);
  const part_ids = [await addPart(id, 'ab')];
  const other = gateway.openai.withOptions({ apiKey: 'second' });
  for (const wrong of [id, '../files']) {
    await expect(addPart(wrong, 'x', other)).rejects.toMatchObject({ status: 404 });
    await expect(other.uploads.complete(wrong, { part_ids })).rejects.toMatchObject({ status: 404 });
    await expect(other.uploads.cancel(wrong)).rejects.toMatchObject({ status: 404 });
  }
  expect(await gateway.openai.uploads.complete(id, { part_ids })).toMatchObject({ status: 'completed' });
});
