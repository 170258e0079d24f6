import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { toFile } from 'openai';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { type Mock, startMock } from '../mocks/index.js';
import { store as storeResponse } from '../mocks/responses/store.js';
import { scratchDirectory } from '../support/cli.js';
import { startGateway, type TestGateway } from '../support/gateway.js';
import { keysIn, writeObject } from '../support/stored-objects.js';

const { writtenAt, ids, copies, objects } = JSON.parse(
  readFileSync(new URL('../fixtures/release-store/store.json', import.meta.url), 'utf8'),
);
const CLAUDE = 'anthropic/claude-sonnet-5-5';
const PATIENT = { timeout: 30_000 };
const DAY_MS = 24 * 3600_000;
const RECORDS = /^cache\/\w+\/(response|item)-/;
const CONVERSIONS = /^cache\/\w+\/\w+\//;

let dir: string;
let anthropic: Mock;
let openai: Mock;
let gateway: TestGateway;

beforeEach(async () => {
  vi.useFakeTimers({ toFake: ['Date'], now: writtenAt, shouldAdvanceTime: true });
  dir = scratchDirectory();
  for (const key in objects) writeObject(dir, key, Buffer.from(objects[key], 'base64'));
  [anthropic, openai] = await Promise.all([startMock('anthropic'), startMock('openai')]);
  for (const id in copies) anthropic.files.set(id, copies[id]);
  storeResponse(ids.response, [{ role: 'user', content: 'Hello' }], []);
});
afterEach(async () => {
  await Promise.all([gateway.close(), anthropic.close(), openai.close()]);
  vi.useRealTimers();
});

async function start({ usd = 10, storedBytes = 1e9 } = {}) {
  const keys = [
    { name: 'acme', key: 'acme', budget: { usd, per: 'month' } },
    { name: 'other', key: 'other' },
  ];
  const providers = { anthropic: anthropic.settings, openai: openai.settings };
  const storage = { dir, sweepSeconds: 0.05, quotaBytes: 1e6 };
  gateway = await startGateway({ providers, keys, storage, media: { cache: { storedBytes } } }, 'acme');
  return gateway.openai;
}
const read = async (id: string) => (await gateway.openai.files.content(id)).text();
const hasBeenIndexed = () => expect.poll(() => keysIn(dir, /^expiry-backfill\//), PATIENT).toHaveLength(1);

test('files, an unfinished upload and a copy at a provider carry over, and a conversion is made again', async () => {
  const { files, uploads, chat } = await start();
  expect((await files.list()).data.map(({ id }) => id)).toEqual([ids.scan, ids.report, ids.expiring, ids.notes]);
  expect(await read(ids.notes)).toBe('Notes.');

  const part = await uploads.parts.create(ids.upload, { data: await toFile(Buffer.from('cd')) });
  const { file } = await uploads.complete(ids.upload, { part_ids: [ids.part, part.id] });
  expect(await read(String(file?.id))).toBe('abcd');

  const content = [{ type: 'file' as const, file: { file_id: ids.scan } }];
  await chat.completions.create({ model: CLAUDE, messages: [{ role: 'user', content }] });
  await expect.poll(() => JSON.stringify(gateway.logs), PATIENT).toContain('"cache":"miss"');

  expect(anthropic.files.size).toBe(1);
  await files.delete(ids.report);
  await expect.poll(() => anthropic.files.size, PATIENT).toBe(0);
  expect(keysIn(dir, /^damaged\//)).toEqual([]);
  expect(readFileSync(join(dir, 'format.json'), 'base64')).toBe(objects['format.json']);
});

test('response ids and kept items stay their tenant’s, through an eviction of the whole cache', async () => {
  const client = await start({ storedBytes: 0 });
  await hasBeenIndexed();
  await expect.poll(() => keysIn(dir, CONVERSIONS), PATIENT).toEqual([]);

  const next = { model: 'openai/gpt-5.5', input: 'And?', previous_response_id: ids.response };
  await expect(client.withOptions({ apiKey: 'other' }).responses.create(next)).rejects.toMatchObject({ status: 400 });
  await client.responses.create(next);
  const input = [
    { role: 'user' as const, content: 'Hello' },
    { type: 'item_reference' as const, id: ids.item },
    { role: 'user' as const, content: 'And?' },
  ];
  await client.responses.create({ model: CLAUDE, input });
  expect(anthropic.last.seen.text).toContain('A kept answer.');
});

test('new records have the keys and the header that an old replica reads and sweeps by', async () => {
  const before = keysIn(dir, RECORDS);
  await (await start()).responses.create({ model: 'openai/gpt-5.5', input: 'Hello' });
  const added = keysIn(dir, RECORDS).filter((key) => !before.includes(key));
  expect(added).not.toEqual([]);
  const old = Buffer.from(objects[String(before.find((key) => key.includes('response-')))], 'base64');
  for (const key of added) {
    const record = readFileSync(join(dir, key));
    expect([record.subarray(0, 4), record.subarray(12)]).toEqual([old.subarray(0, 4), old.subarray(12)]);
    expect(record.readDoubleBE(4)).toBeGreaterThan(Date.now() + 29 * DAY_MS);
  }
});

test('what was spent still counts', async () => {
  const spent = keysIn(dir, /^spend\//).reduce((sum, key) => sum + Number(readFileSync(join(dir, key))), 0) / 1e9;
  expect(spent).toBeGreaterThan(0);
  const { chat } = await start({ usd: spent });
  const call = chat.completions.create({ model: CLAUDE, max_tokens: 1, messages: [{ role: 'user', content: 'Hi' }] });
  await expect(call).rejects.toMatchObject({ code: 'budget_exceeded' });
});

test('all of it is swept in its time, with what an old replica wrote during the upgrade', async () => {
  await start();
  await hasBeenIndexed();
  const [record = ''] = keysIn(dir, /^cache\/\w+\/response-/);
  writeObject(dir, `${record}0`, Buffer.from(objects[record], 'base64'));

  vi.setSystemTime(writtenAt + 3 * 3600_000);
  await expect.poll(() => keysIn(dir, new RegExp(`/item-|/uploads/|${ids.expiring}`)), PATIENT).toEqual([]);
  expect(keysIn(dir, CONVERSIONS)).toHaveLength(1);
  expect(keysIn(dir, RECORDS)).toContain(record);

  vi.setSystemTime(writtenAt + 31 * DAY_MS);
  await expect.poll(() => keysIn(dir, /^(cache|expiry|due|damaged)\/|\/copies\//), PATIENT).toEqual([]);
  expect([anthropic.files.size, await read(ids.notes)]).toEqual([0, 'Notes.']);
});
