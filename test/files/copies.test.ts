import { createHash } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { toFile } from 'openai';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { startMock } from '../mocks/index.js';
import { scratchDirectory } from '../support/cli.js';
import { dataUrl, noiseBytes, pdf, picture, png, wav } from '../support/fixtures.js';
import { startGateway, type TestGateway } from '../support/gateway.js';

const MODELS = {
  anthropic: 'claude-sonnet-5-5',
  gemini: 'gemini-3.8-flash',
  openai: 'gpt-5.5',
  xai: 'grok-4.7',
  bedrock: 'us.amazon.nova-2-lite-v1:0',
  vertex: 'gemini-3.8-flash',
};
type Type = keyof typeof MODELS;

const sha = (bytes: Buffer) => createHash('sha256').update(bytes).digest('hex');
/** Over the threshold: a comment after the end makes it heavy and leaves it valid. */
const heavyPdf = async (text = 'Report') =>
  Buffer.concat([await pdf({ text }), Buffer.from(`\n%${'x'.repeat(300_000)}\n%%EOF\n`)]);
const byId = (id: string) => ({ type: 'file', file: { file_id: id } });

let mock: Awaited<ReturnType<typeof startMock>>;
let gateway: TestGateway;
let dir: string;
let model: string;

async function start(type: Type, { settings = {}, storage = {}, ...config }: Record<string, object> = {}) {
  const staging =
    type === 'bedrock' || type === 'vertex' ? { stagingBucket: 'staging', stagingEndpoint: mock.url } : {};
  const providers = { [type]: { ...mock.settings, ...staging, ...settings } };
  model = `${type}/${MODELS[type]}`;
  gateway = await startGateway({ providers, storage: { dir, sweepSeconds: 0.05, ...storage }, ...config }, 'a');
}
async function setUp(type: Type, config?: Record<string, object>) {
  mock = await startMock(type);
  await start(type, config);
}
beforeEach(() => {
  dir = scratchDirectory();
});
afterEach(async () => {
  vi.useRealTimers();
  await Promise.all([gateway.close(), mock.close()]);
});

async function upload(bytes: Buffer, extra = {}, key = 'a') {
  const headers = { authorization: `Bearer ${key}` };
  return (
    await gateway.openai.files.create(
      { file: await toFile(bytes, 'a file'), purpose: 'user_data', ...extra },
      { headers },
    )
  ).id;
}
const ask = (parts: object[], extra = {}, key = 'a') =>
  gateway.post(
    '/v1/chat/completions',
    { model, messages: [{ role: 'user', content: parts }], ...extra },
    { authorization: `Bearer ${key}` },
  );
const stored = () =>
  readdirSync(dir, { recursive: true, withFileTypes: true }).filter(
    (entry) => entry.isFile() && entry.name !== 'format.json',
  );

describe.each(Object.keys(MODELS) as Type[])('on %s', (type) => {
  test('a stored file is uploaded once, made again when lost, and deleted with its last id', async () => {
    await setUp(type);
    const report = await heavyPdf();
    const [first, second] = [await upload(report), await upload(report)];
    const statuses = await Promise.all([first, second, first].map(async (id) => (await ask([byId(id)])).status));
    expect([statuses, mock.uploads]).toEqual([[200, 200, 200], 1]);
    expect(mock.last.raw.length).toBeLessThan(2000);
    expect(mock.last.seen.media).toMatchObject([{ sha256: sha(report) }]);

    mock.files.clear();
    expect([(await ask([byId(first)])).status, mock.uploads]).toEqual([200, 2]);

    await gateway.openai.files.delete(first);
    expect([(await ask([byId(first)])).status, (await ask([byId(second)])).status, mock.files.size]).toEqual([
      404, 200, 1,
    ]);
    await gateway.openai.files.delete(second);
    expect(mock.files.size).toBe(0);
  });
});

test('a small file goes inline, by id in an image_url too, and is converted like any other', async () => {
  await setUp('anthropic');
  const id = await upload(await picture().tiff().toBuffer());
  expect((await ask([{ type: 'image_url', image_url: { url: id } }])).status).toBe(200);
  expect([mock.uploads, mock.last.seen.media[0]?.mime]).toEqual([0, expect.stringMatching(/png|jpeg/)]);

  expect(stored().some((entry) => entry.parentPath.includes('/cache/'))).toBe(true);
  await gateway.openai.files.delete(id);
  expect(stored()).toEqual([]);
});

test('tenants and credentials each get their own copy, and a restart uploads nothing', async () => {
  const keys = ['a', 'b'].map((name) => ({ name, key: name }));
  await setUp('anthropic', { keys });
  const report = await heavyPdf();
  const [ofA, ofB] = [await upload(report), await upload(report, {}, 'b')];
  expect((await ask([byId(ofA)], {}, 'b')).status).toBe(404);
  await ask([byId(ofA)]);
  await ask([byId(ofB)], {}, 'b');
  expect((await ask([byId([...mock.files.keys()][0] as string)])).status).toBe(404);

  await gateway.close();
  await start('anthropic', { keys });
  expect([(await ask([byId(ofA)])).status, mock.uploads]).toEqual([200, 2]);

  await gateway.close();
  mock.acceptKey('rotated');
  await start('anthropic', { keys, settings: { apiKey: 'rotated' } });
  expect([(await ask([byId(ofA)])).status, mock.uploads]).toEqual([200, 3]);
});

test('nothing is uploaded for an invalid request, an explanation, or under upload: never', async () => {
  await setUp('anthropic');
  const part = byId(await upload(await heavyPdf()));
  const tool = { type: 'function', function: { name: 'twice' } };
  expect((await ask([part, { type: 'input_audio', input_audio: { data: wav().toString('base64') } }])).status).toBe(
    400,
  );
  expect((await ask([part], { tools: [tool, tool] })).status).toBe(400);
  const plan = await (
    await gateway.post('/v1/explain', { model, messages: [{ role: 'user', content: [part] }] })
  ).json();
  expect(plan.parts).toMatchObject([{ delivery: 'upload', steps: [{ action: 'upload' }] }]);

  await gateway.close();
  await start('anthropic', { media: { upload: 'never' } });
  expect([(await ask([part])).status, mock.uploads]).toEqual([200, 0]);
});

test('inline media is promoted only as far as the limits demand, and expires by itself', async () => {
  await setUp('gemini');
  const photo = await png({ width: 1800, height: 1800, noise: true });
  const part = { type: 'image_url', image_url: dataUrl('image/png', photo) };
  expect((await ask([part, part])).status).toBe(200);
  expect(mock.last.seen.media.map(({ uri, fileId, bytes }) => [Boolean(uri ?? fileId), sha(bytes as Buffer)])).toEqual([
    [false, sha(photo)],
    [true, sha(photo)],
  ]);

  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 25 * 3600_000, shouldAdvanceTime: true });
  await vi.waitFor(() => expect([mock.files.size, stored()]).toEqual([0, []]), { timeout: 10_000 });
});

test('a copy that is still processing is awaited; one that fails names the part', async () => {
  await setUp('gemini');
  mock.fileFaults = { processingPolls: 2 };
  expect((await ask([byId(await upload(await heavyPdf()))])).status).toBe(200);
  mock.fileFaults = { processingPolls: 1, failProcessing: true };
  const { error } = await (await ask([byId(await upload(await heavyPdf('Other')))])).json();
  expect(error).toMatchObject({ code: 'invalid_media', param: 'messages[0].content[0]' });
});

test('a deletion is retried when the provider is back', async () => {
  await setUp('anthropic');
  const id = await upload(await heavyPdf());
  await ask([byId(id)]);
  mock.fileFaults = { status: 503 };
  await gateway.openai.files.delete(id);
  expect(mock.files.size).toBe(1);
  mock.fileFaults = {};
  await vi.waitFor(() => expect([mock.files.size, stored()]).toEqual([0, []]), { timeout: 10_000 });
});

test('an expired file is gone from chat at once, and then swept with its copy', async () => {
  await setUp('anthropic');
  const id = await upload(await heavyPdf(), { expires_after: { anchor: 'created_at', seconds: 3600 } });
  await ask([byId(id)]);
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 3601_000, shouldAdvanceTime: true });
  expect((await ask([byId(id)])).status).toBe(404);
  await vi.waitFor(() => expect([mock.files.size, stored()]).toEqual([0, []]), { timeout: 10_000 });
});

test('a quota counts shared bytes once, holds under concurrent uploads, and is freed by deleting', async () => {
  await setUp('anthropic', { storage: { quotaBytes: 2500 } });
  const file = (seed: number) => Buffer.concat([Buffer.from([seed]), noiseBytes(999)]);
  const ids = [await upload(file(0)), await upload(file(0))];
  const outcomes = await Promise.allSettled([1, 2, 3].map((seed) => upload(file(seed))));
  expect(outcomes.filter(({ status }) => status === 'fulfilled')).toHaveLength(1);
  await expect(upload(file(4))).rejects.toMatchObject({ status: 413, code: 'storage_quota_exceeded' });
  for (const id of ids) await gateway.openai.files.delete(id);
  await expect(upload(file(4))).resolves.toMatch(/^file-/);
});
