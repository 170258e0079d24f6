import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, rmSync, statSync, truncateSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { scratchDirectory } from '../support/cli.js';
import { startGateway, type TestGateway } from '../support/gateway.js';

const MAX_BYTES = 1_000_000;
const FORM = { 'content-type': 'multipart/form-data; boundary=edge' };
const END = '--edge--\r\n';
const field = (name: string, value: string) =>
  `--edge\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${value}\r\n`;
const filePart = (content: string, parameters = 'name="file"; filename="a.txt"') =>
  `--edge\r\nContent-Disposition: form-data; ${parameters}\r\n\r\n${content}\r\n`;
const PURPOSE = field('purpose', 'user_data');
const FILE = filePart('hello');

let gateway: TestGateway;
let dir: string;
beforeEach(async () => {
  dir = scratchDirectory();
  const keys = ['first', 'second'].map((name) => ({ name, key: name }));
  gateway = await startGateway({ keys, storage: { dir, maxFileBytes: MAX_BYTES } }, 'first');
});
afterEach(() => {
  vi.useRealTimers();
  return gateway.close();
});

const upload = (content: string | Buffer<ArrayBuffer>, name = 'a.txt', rest = {}) =>
  gateway.openai.files.create({ file: new File([content], name), purpose: 'user_data', ...rest });
const onDisk = () =>
  readdirSync(dir, { recursive: true, encoding: 'utf8' })
    .map((name) => join(dir, name))
    .filter((path) => statSync(path, { throwIfNoEntry: false })?.isFile());
const openRequest = (headers = {}) =>
  request(`${gateway.url}/v1/files`, { method: 'POST', headers: { ...FORM, 'x-api-key': 'first', ...headers } });

test('a file is uploaded, retrieved, downloaded and deleted', async () => {
  const { files } = gateway.openai;
  const bytes = randomBytes(MAX_BYTES);
  const file = await upload(bytes, 'noise.bin');
  expect(file).toMatchObject({ object: 'file', bytes: MAX_BYTES, filename: 'noise.bin', purpose: 'user_data' });
  expect(await files.waitForProcessing(file.id)).toEqual(file);
  const download = await files.content(file.id);
  expect(download.headers.get('content-length')).toBe(String(MAX_BYTES));
  expect(bytes.equals(Buffer.from(await download.arrayBuffer()))).toBe(true);
  const head = await fetch(download.url, { method: 'HEAD', headers: { 'x-api-key': 'first' } });
  expect(head.headers.get('content-length')).toBe(String(MAX_BYTES));
  expect(await files.delete(file.id)).toEqual({ id: file.id, object: 'file', deleted: true });
  await expect(files.retrieve(file.id)).rejects.toMatchObject({ status: 404, code: 'file_not_found' });
});

test('lists page in either order and by purpose', async () => {
  const ids: string[] = [];
  for (const purpose of ['vision', 'batch', 'vision', 'batch', 'vision'])
    ids.push((await upload('x', 'a', { purpose })).id);
  const listed = async (query: object) => {
    const found: string[] = [];
    for await (const file of gateway.openai.files.list(query)) found.push(file.id);
    return found;
  };
  expect(await listed({ limit: 2 })).toEqual(ids.toReversed());
  expect(await listed({ limit: 2, order: 'asc', after: ids[0] })).toEqual(ids.slice(1));
  expect(await listed({ limit: 1, purpose: 'batch' })).toEqual([ids[3], ids[1]]);
  for (const query of [{ limit: 0 }, { limit: 'x' }, { order: 'up' }, { purpose: 'x' }]) {
    await expect(listed(query)).rejects.toMatchObject({ status: 400, param: Object.keys(query)[0] });
  }
});

test("another tenant's ids and malformed ids find nothing", async () => {
  await upload('older');
  const { id } = await upload('private');
  const { files } = gateway.openai.withOptions({ apiKey: 'second' });
  for (const wrong of [id, '../../format.json', 'file-\0', 'é']) {
    for (const action of ['retrieve', 'content', 'delete'] as const) {
      await expect(files[action](wrong)).rejects.toMatchObject({ status: 404, code: 'file_not_found' });
    }
  }
  expect((await files.list({ after: id })).data).toEqual([]);
  await expect(files.list({ after: '../x' })).rejects.toMatchObject({ status: 404 });
  expect(await (await gateway.openai.files.content(id)).text()).toBe('private');
});

test('a file is gone when it expires', async () => {
  const file = await upload('brief', 'a.txt', { expires_after: { anchor: 'created_at', seconds: 3600 } });
  expect(file.expires_at).toBe(file.created_at + 3600);
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 3_601_000 });
  await expect(gateway.openai.files.content(file.id)).rejects.toMatchObject({ status: 404 });
  expect((await gateway.openai.files.list()).data).toEqual([]);
});

test.each(['報告書 📄.txt', 'تقرير.txt', `a "b"; it's 100%.txt`])('the name %s survives', async (name) => {
  const file = await upload('hello', name);
  expect(file.filename).toBe(name);
  const header = (await gateway.openai.files.content(file.id)).headers.get('content-disposition');
  const exact = /^attachment; filename="[^"]+"; filename\*=UTF-8''([\w%.-]+)$/.exec(header ?? '')?.[1];
  expect(decodeURIComponent(exact ?? '')).toBe(name);
});

test.each([
  [`filename*=UTF-8''%C3%A9.txt`, 'é.txt'],
  [`filename=e.txt; filename*=UTF-8''%C3%A9.txt`, 'é.txt'],
  // The parser reads no further than a quoted name, which is the exact one too when .NET has encoded it.
  [`filename="e.txt"; filename*=UTF-8''%C3%A9.txt`, 'e.txt'],
  [`filename="=?utf-8?B?w6kudHh0?="; filename*=utf-8''%C3%A9.txt`, 'é.txt'],
  ['filename="=?utf-8?B?5L2/55SoLnR4dA==?="', '使用.txt'],
  ['filename="=?utf-8?B?Li4vw6kudHh0?="', 'é.txt'],
  ['filename="../../up.txt"', 'up.txt'],
  ['filename="a%0D%0Ab"', 'a__b'],
  ['filename=".."', 'file'],
])('%s is named %s', async (parameter, filename) => {
  const response = await gateway.post('/v1/files', PURPOSE + filePart('x', `name="file"; ${parameter}`) + END, FORM);
  expect(await response.json()).toMatchObject({ filename });
});

test.each([
  ['a.html', '<!doctype html><html><script>alert(1)</script></html>', 'application/octet-stream'],
  ['a.svg', '<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1"/>', 'application/octet-stream'],
  ['a.xml', '<?xml version="1.0"?><a/>', 'application/octet-stream'],
  ['a.txt', 'Plain words.', 'text/plain'],
])('a browser will not run %s', async (name, content, type) => {
  const { headers } = await gateway.openai.files.content((await upload(content, name)).id);
  expect(Object.fromEntries(headers)).toMatchObject({
    'content-type': type,
    'x-content-type-options': 'nosniff',
    'content-security-policy': expect.stringContaining('sandbox'),
  });
});

test.each([
  ['no file', PURPOSE + END, /file must be a file/],
  ['no body', '', /file must be a file/],
  ['an empty file', filePart('') + PURPOSE + END, /file is empty/],
  ['no purpose', FILE + END, /purpose/],
  ['a bad purpose after the file', FILE + field('purpose', 'fun') + END, /purpose.*user_data/],
  ['half an expiry', FILE + PURPOSE + field('expires_after[anchor]', 'created_at') + END, /expires_after.seconds/],
  ['an unreadable expiry', FILE + PURPOSE + field('expires_after', '3600') + END, /expires_after/],
  ['two files', PURPOSE + FILE + FILE + END, /more than one file/],
  ['a file in another field', PURPOSE + filePart('x', 'name="doc"; filename="a"') + END, /belongs in "file"/],
  ['a long name', PURPOSE + filePart('x', `name="file"; filename="${'n'.repeat(256)}"`) + END, /255/],
  ['a long field', FILE + field('note', 'x'.repeat(70_000)) + END, /"note" is over 64 KB/],
  ['too many fields', FILE + PURPOSE.repeat(100) + END, /more than 64 fields/],
  ['a cut in the file', PURPOSE + filePart('x'.repeat(200_000)), /cut short/],
  ['a cut after the file', FILE + PURPOSE, /cut short/],
  ['a cut in a header', `${PURPOSE + FILE}--edge\r\nContent-Dis`, /cut short/],
  ['another boundary', (PURPOSE + FILE + END).replaceAll('edge', 'other'), /boundary/],
])('a form with %s is refused and leaves nothing', async (_name, body, message) => {
  const before = onDisk();
  const response = await gateway.post('/v1/files', body, FORM);
  expect(response.status).toBe(400);
  expect(await response.json()).toMatchObject({ error: { message: expect.stringMatching(message) } });
  expect(onDisk()).toEqual(before);
});

test.each(['application/json', 'multipart/form-data'])('a body labelled only %s is refused', async (type) => {
  expect((await gateway.post('/v1/files', {}, { 'content-type': type })).status).toBe(400);
});

test.each(['keep-alive', 'close'])(
  'a %s client can finish sending an oversized file, and read why',
  async (connection) => {
    const before = onDisk();
    const sending = openRequest({ connection });
    sending.end(PURPOSE + filePart('x'.repeat(20 * MAX_BYTES)) + END);
    const [[response]] = await Promise.all([once(sending, 'response'), once(sending, 'finish')]);
    expect(await json(response)).toMatchObject({ error: { code: 'request_too_large' } });
    expect(onDisk()).toEqual(before);
  },
);

test('a client that leaves halfway leaves nothing', async () => {
  const before = onDisk();
  const sending = openRequest().on('error', () => undefined);
  sending.write(PURPOSE + filePart('x'.repeat(300_000)));
  await vi.waitFor(() => expect(onDisk()).not.toEqual(before));
  sending.destroy();
  await vi.waitFor(() => expect(onDisk()).toEqual(before));
});

test('damaged content breaks the download, and missing content is an ordinary error', async () => {
  const { id } = await upload(randomBytes(500_000));
  const blob = onDisk().find((path) => statSync(path).size === 500_000) as string;
  truncateSync(blob, 200_000);
  await expect(gateway.openai.files.content(id).then((response) => response.arrayBuffer())).rejects.toThrow();
  truncateSync(blob, 0);
  await expect(gateway.openai.files.content(id)).rejects.toMatchObject({ status: 503, code: 'overloaded' });
  rmSync(blob);
  await expect(gateway.openai.files.content(id)).rejects.toMatchObject({ status: 404 });
});
