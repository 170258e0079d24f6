import { afterAll, expect, test, vi } from 'vitest';
import { GatewayError } from '../../src/core/errors.js';
import { BytesPayload } from '../../src/core/payload.js';
import { KB, MB } from '../../src/core/units.js';
import { decodeText } from '../../src/media/formats/text/decode.js';
import { inspect } from '../../src/media/inspect/inspect.js';
import { MediaPipeline } from '../../src/media/pipeline.js';
import { jsonBytesOf } from '../../src/media/run/text-size.js';
import { WorkCache } from '../../src/media/run/work-cache.js';
import { MemoryBlobCache } from '../../src/storage/expiring/blob-cache.js';
import { asking, filePart } from '../behaviour/media.js';
import { dataUrl, picture, wav } from '../support/fixtures.js';
import { startGateway } from '../support/gateway.js';
import { seeded } from '../support/seeded-integers.js';
import { workContext } from '../support/work-context.js';

const gateway = await startGateway();
afterAll(() => gateway.close());

/** What the media of one request takes from its lease, which has room for `limit`. */
async function taken(data: string, limit = Infinity) {
  let bytes = 0;
  const take = (more: number) => {
    bytes += more;
    if (bytes > limit) throw new GatewayError('request_too_large', 'There is no room.');
  };
  const { open } = MediaPipeline.prototype;
  const spy = vi.spyOn(MediaPipeline.prototype, 'open').mockImplementation(function (request, context) {
    return open.call(this, request, { ...context, memory: { take, keepUntil() {} } });
  });
  const body = { model: 'preview/anthropic/claude-sonnet-5-5', messages: asking(filePart(data)) };
  const response = await gateway.post('/v1/chat/completions', body, { 'x-modalgate-on-error': 'placeholder' });
  spy.mockRestore();
  await response.text();
  return { bytes, status: response.status };
}

const text = (content: string) => dataUrl('text/plain', Buffer.from(content));
const plain = 'a'.repeat(100 * KB);

test.each([
  ['as bytes, as a string and in the body', text(plain), 3],
  ['at two bytes a character', text(`\u2019${plain}`), 5],
  ['as JSON spells it', text('\x07'.repeat(100 * KB)), 8],
  ['when its base64 is wrapped', text(plain).replace('YWFh', 'YWFh\n'), 3.3],
])('a text file is counted %s', async (_, data, times) => {
  const { bytes, status } = await taken(data);
  expect(status).toBe(200);
  expect(bytes / plain.length).toBeCloseTo(times, 0);
});

test('a file for which there is no memory is no placeholder', async () => {
  expect((await taken(text(plain), KB)).status).toBe(413);
});

test('a result is counted whether it is made or found', async () => {
  const data = dataUrl('image/tiff', await picture({ width: 300, height: 300, noise: true }).tiff().toBuffer());
  const made = await taken(data);
  expect(made.bytes).toBeGreaterThan(10 * KB);
  expect(await taken(data)).toEqual(made);
});

test("shared work keeps its first caller's lease until it ends", async () => {
  const works = new WorkCache(new MemoryBlobCache(MB), 1000);
  const [leaving, ended] = [new AbortController(), vi.fn()];
  const memory = { take() {}, keepUntil: (work: Promise<unknown>) => void work.then(ended) };
  let finish = (_: unknown) => {};
  const result = new Promise((resolve) => {
    finish = resolve;
  });
  const first = works.get('key', workContext({ signal: leaving.signal, memory }), () => result);
  const second = works.get('key', workContext(), () => result);
  leaving.abort();
  await expect(first).rejects.toThrow();
  expect(ended).not.toHaveBeenCalled();
  finish({ meta: 1, blobs: [] });
  await second;
  expect(ended).toHaveBeenCalled();
});

test('the size of a request is that of its JSON', () => {
  const random = seeded(5);
  const letters = ['a', '"', '\n', '\x01', 'é', '\u2019', '😀', '\ud83d'];
  const word = () => Array.from({ length: random(5) }, () => letters[random(letters.length)]).join('');
  const value = (depth: number): unknown => {
    const list = () => Array.from({ length: random(4) }, () => value(depth - 1));
    const object = () => Object.fromEntries(list().map((item) => [word(), item]));
    const kinds = [word, () => random(999) / 7, () => null, () => undefined, () => true, list, object, list, object];
    return kinds[random(depth > 0 ? kinds.length : 5)]();
  };
  for (const each of [[`a${'😀'.repeat(40_000)}`], ...Array.from({ length: 1000 }, () => [value(3)])]) {
    expect(jsonBytesOf(each)).toBe(Buffer.byteLength(JSON.stringify(each)));
  }
});

test('stray bytes are mended without harm to a character that lies across two pieces', async () => {
  const start = `${'é '.repeat(2000)}`.padEnd(128 * KB - 2001, 'a');
  const bytes = Buffer.concat([Buffer.from(`${start}é caf`), Buffer.from([0xe9])]);
  expect(await decodeText(new BytesPayload(bytes), { encoding: 'utf-8' })).toBe(`${start}é café`);
});

test('a JPEG of many tiny picture indexes costs what its size does', async () => {
  const index = Buffer.from('ffe200104d50460049492a0008000000ffff', 'hex');
  const file = Buffer.concat([Buffer.from('ffd8', 'hex'), ...Array(90_000).fill(index)]);
  await expect(inspect(new BytesPayload(file), {}, vi.fn())).rejects.toThrow('truncated');
});

test('a recording of over 32 MB is inspected by ranges', async () => {
  const file = new File([wav({ seconds: 1100 })], 'a.wav');
  const model = 'preview/openai/whisper-1';
  const transcript = await gateway.openai.audio.transcriptions.create({ file, model, response_format: 'verbose_json' });
  expect(transcript.duration).toBe(1100);
});
