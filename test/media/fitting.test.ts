import { createHash } from 'node:crypto';
import sharp from 'sharp';
import { afterAll, beforeAll, beforeEach, describe, expect, test, vi } from 'vitest';
import { startMock } from '../mocks/index.js';
import { scratchDirectory } from '../support/cli.js';
import { dataUrl, jpeg, mp4, pdf, picture, png, wav, webp } from '../support/fixtures.js';
import { startGateway, type TestGateway } from '../support/gateway.js';
import { hasProgram } from '../support/optional.js';

const TYPES = ['anthropic', 'gemini', 'bedrock', 'openai', 'xai', 'mistral', 'cohere'] as const;
const CLAUDE = 'anthropic/claude-sonnet-5-5';
const BEDROCK = 'bedrock/us.anthropic.claude-sonnet-5-5';
const NOVA = 'bedrock/us.amazon.nova-2-lite-v1:0';
const COHERE = 'cohere/command-a-vision-07-2025';
const BLIND = 'cohere/command-a-03-2025';
const hasFfmpeg = hasProgram('ffmpeg');

const mocks = {} as Record<(typeof TYPES)[number], Awaited<ReturnType<typeof startMock>>>;
const dir = scratchDirectory();
let providers: object;
let gateway: TestGateway;
let assisted: TestGateway;
const secondModels = { transcriber: 'openai/whisper-1', describer: 'gemini/gemini-3.8-flash', maskTranscripts: true };

beforeAll(async () => {
  for (const type of TYPES) mocks[type] = await startMock(type);
  providers = Object.fromEntries(TYPES.map((type) => [type, mocks[type].settings]));
  gateway = await startGateway({ providers });
  assisted = await startGateway({ providers, storage: { dir }, media: secondModels });
});
beforeEach(() => {
  for (const type of TYPES) mocks[type].reset();
});
afterAll(() => Promise.all([gateway, assisted, ...Object.values(mocks)].map((server) => server.close())));

const file = (bytes: Buffer, filename?: string, more = {}) => ({
  type: 'file',
  file: { file_data: dataUrl('application/octet-stream', bytes), filename, ...more },
});
const user = (...content: object[]) => ({ role: 'user', content: [...content, { type: 'text', text: 'Look.' }] });
const answer = { role: 'assistant', content: 'Seen.' };
const sha = (bytes?: Buffer) =>
  createHash('sha256')
    .update(bytes ?? '')
    .digest('hex');

async function send(
  model: string,
  messages: object[],
  { through = gateway, headers = {}, path = '/v1/chat/completions' } = {},
) {
  const response = await through.post(path, { model, messages }, headers);
  const body = await response.json();
  const seen = mocks[model.split('/')[0] as keyof typeof mocks].requests.at(-1)?.seen;
  const images = (seen?.media ?? []).filter((media) => media.kind === 'image');
  const sizes = await Promise.all(images.map((image) => sharp(image.bytes).metadata()));
  const steps = response.headers.get('x-modalgate-media');
  return {
    status: response.status,
    body,
    error: body.error,
    text: seen?.text,
    media: seen?.media ?? [],
    images,
    sizes,
    steps,
    response,
  };
}

describe('images', () => {
  test('a turned photo with GPS tags arrives upright, with no location', async () => {
    const { sizes, steps } = await send(CLAUDE, [
      user(file(await jpeg({ width: 120, height: 80, orientation: 6, gps: true }))),
    ]);
    expect(sizes).toMatchObject([{ width: 80, height: 120 }]);
    expect([sizes[0]?.exif, sizes[0]?.orientation]).toEqual([undefined, undefined]);
    expect(steps).toMatch(/rotate/);
  });

  test('metadata goes without a pixel changing, and stays when the operator says so', async () => {
    const photo = await jpeg({ gps: true, noise: true });
    const { images, sizes } = await send(CLAUDE, [user(file(photo))]);
    expect(sizes[0]?.exif).toBeUndefined();
    expect(sha(await sharp(images[0]?.bytes).raw().toBuffer())).toBe(sha(await sharp(photo).raw().toBuffer()));

    const keeping = await startGateway({ providers, media: { stripMetadata: false } });
    expect(sha((await send(CLAUDE, [user(file(photo))], { through: keeping })).images[0]?.bytes)).toBe(sha(photo));
    await keeping.close();
  });

  test('a transparent logo that must become JPEG is blended on white', async () => {
    const clear = await sharp({ create: { width: 64, height: 64, channels: 4, background: '#0000' } })
      .png()
      .toBuffer();
    const jpegOnly = await startGateway({ providers, catalog: { [CLAUDE]: { image: { types: ['jpg'] } } } });
    const { images } = await send(CLAUDE, [user(file(clear))], { through: jpegOnly });
    await jpegOnly.close();
    expect(images[0]?.mime).toBe('image/jpeg');
    expect((await sharp(images[0]?.bytes).stats()).channels[0]?.min).toBeGreaterThan(250);
  });

  test('one that is under the cap raw and over it as base64 is shrunk just enough', async () => {
    const heavy = await png({ width: 1200, height: 1200, noise: true });
    expect(heavy.length).toBeGreaterThan(3_932_160);
    expect(heavy.length).toBeLessThan(5_242_880);
    expect(await send(BEDROCK, [user(file(heavy))])).toMatchObject({ status: 200, sizes: [{ width: 1200 }] });
  });

  test.each([CLAUDE, 'gemini/gemini-3.8-flash', 'mistral/mistral-medium-latest', COHERE])(
    'a page capture is sliced for %s',
    async (model) => {
      const { sizes } = await send(model, [user(file(await png({ width: 1400, height: 8600 })))]);
      expect(sizes.length).toBeGreaterThan(3);
      for (const { width } of sizes) expect(width).toBeGreaterThan(1000);
    },
  );

  test('a tiny one is enlarged to the minimum', async () => {
    expect((await send('xai/grok-4.7', [user(file(await png({ width: 1, height: 1 })))])).status).toBe(200);
  });

  test('the 21st image shrinks a wide one, and only that', async () => {
    const [wide, small] = await Promise.all([png({ width: 2048, height: 800 }), png()]);
    const files = (count: number) => [user(file(wide), ...Array(count - 1).fill(file(small)))];
    expect((await send(CLAUDE, files(20))).sizes[0]?.width).toBe(2048);
    const { sizes, images } = await send(CLAUDE, files(21));
    expect([sizes.length, sizes[0]?.width, sha(images[1]?.bytes)]).toEqual([21, 2000, sha(small)]);
  });

  test('a dozen that fit alone and not together are shrunk, and a later turn leaves an earlier one alone', async () => {
    const photo = await png({ width: 900, height: 800, noise: true });
    const earlier = user(...Array(4).fill(file(photo)));
    const { status, images } = await send(BEDROCK, [earlier, answer, user(...Array(8).fill(file(photo)))]);
    expect([status, images.length]).toEqual([200, 12]);
    expect(images.map((image) => sha(image.bytes) === sha(photo))).toEqual([
      ...Array(4).fill(true),
      ...Array(8).fill(false),
    ]);
  });

  test('more than the model takes share contact sheets, and the newest stay whole', async () => {
    const photos = await Promise.all(Array.from({ length: 11 }, (_, index) => png({ width: 100 + index, height: 80 })));
    const { images, text, steps } = await send('mistral/mistral-medium-latest', [
      user(...photos.map((photo) => file(photo))),
    ]);
    expect([images.length, sha(images.at(-1)?.bytes)]).toEqual([8, sha(photos.at(-1))]);
    expect(text).toContain('cell 2 of contact sheet 3');
    expect(steps).toContain('combine');
  });

  test('one past the pixel limit is refused from its header', async () => {
    const header = await picture({ width: 64, height: 48 }).jpeg().toBuffer();
    const frame = header.indexOf(Buffer.from([0xff, 0xc0]));
    header.writeUInt32BE(0xea60ea60, frame + 5);
    expect((await send(CLAUDE, [user(file(header))])).error).toMatchObject({
      code: 'media_too_large',
      message: expect.stringContaining('60000x60000'),
    });
  });
});

describe('documents', () => {
  test('pages past the cap follow as text, counted over the whole request', async () => {
    const [first, second] = await Promise.all([pdf({ pages: 60, text: 'Alpha' }), pdf({ pages: 60, text: 'Beta' })]);
    const { media, text } = await send(BEDROCK, [user(file(first), file(second))]);
    expect([media.length, sha(media[0]?.bytes)]).toEqual([2, sha(first)]);
    expect(text).toMatch(/Beta 41\b.*Beta 60\b/s);
    expect(text).not.toMatch(/Beta 40\b/);
  });

  test('a sixth document goes to Bedrock as text', async () => {
    const reports = await Promise.all(Array.from({ length: 6 }, (_, index) => pdf({ text: `Report${index}` })));
    const { media, text } = await send(BEDROCK, [user(...reports.map((report) => file(report, 'report.pdf')))]);
    expect(media).toHaveLength(5);
    expect(text).toContain('Report5');
  });

  test('a CSV too large for the context is summarised, and one that fits is whole', async () => {
    const csv = Buffer.from(
      `id,amount\n${Array.from({ length: 60_000 }, (_, row) => `${row},${row % 97}`).join('\n')}`,
    );
    const small = await send(COHERE, [user(file(csv, 'sales.csv'))]);
    expect(small.steps).toContain('summarise');
    expect(small.text).toMatch(/60,?000.*amount/s);
    expect(small.text?.length).toBeLessThan(100_000);
    expect((await send(CLAUDE, [user(file(csv, 'sales.csv'))])).text).toContain(csv.toString());
  });
});

describe('policy', () => {
  const convert = (value: string) => ({ headers: { 'x-modalgate-convert': value } });

  test('same-kind converts an image and not a PDF; off converts neither', async () => {
    const [image, report] = [user(file(await webp())), user(file(await pdf()))];
    expect((await send('xai/grok-4.7', [image], convert('same-kind'))).status).toBe(200);
    for (const refused of [
      await send(COHERE, [report], convert('same-kind')),
      await send('xai/grok-4.7', [image], convert('off')),
    ]) {
      expect(refused.error).toMatchObject({ code: 'unsupported_media', param: 'messages[0].content[0]' });
      expect(refused.error.message).toMatch(/x-modalgate-convert: auto.*anthropic\//);
    }
    expect((await send(CLAUDE, [image], convert('maybe'))).error.code).toBe('invalid_request');
  });

  test('a broken image early in a history is named, or stood in for', async () => {
    const broken = (await png({ noise: true })).subarray(0, 200);
    const history = [user(file(broken, 'a.png')), answer, user(file(await png()))];
    expect((await send(CLAUDE, history)).error).toMatchObject({
      code: 'invalid_media',
      param: 'messages[0].content[0]',
    });
    const { images, text, steps } = await send(CLAUDE, history, { headers: { 'x-modalgate-on-error': 'placeholder' } });
    expect(images).toHaveLength(1);
    expect(text).toContain('"a.png" could not be included');
    expect(steps).toContain('placeholder');
  });
});

describe('second models', () => {
  test('without them, the error gives both ways out', async () => {
    expect((await send(CLAUDE, [user(file(wav()))])).error.message).toMatch(/media\.transcriber.*gemini\//);
    expect((await send(BLIND, [user(file(await png()))])).error.message).toMatch(/media\.describer.*anthropic\//);
  });

  test('a description stands in for an image, and counts toward usage', async () => {
    mocks.gemini.reply({ text: 'A red square.', usage: { input: 1000, output: 50 } });
    const { text, body } = await send(BLIND, [user(file(await webp({ width: 70 })))], { through: assisted });
    expect(text).toContain('A red square.');
    expect(body.usage).toMatchObject({ prompt_tokens: 1010, completion_tokens: 55 });
  });

  test('explain lists them and calls nobody', async () => {
    const { body } = await send(BLIND, [user(file(wav({ seconds: 3 })), file(await png()))], {
      through: assisted,
      path: '/v1/explain',
    });
    expect(body.parts).toMatchObject([{ steps: [{ action: 'transcribe' }] }, { steps: [{ action: 'describe' }] }]);
    expect(Object.values(mocks).flatMap((mock) => mock.requests)).toEqual([]);
  });

  test('twins, later turns and another process share one transcription, and send the same bytes', async () => {
    mocks.openai.replyAlways({ text: 'Write to ada@example.com today.', delayMs: 100 });
    const messages = [user(file(wav({ seconds: 2 })), file(await picture().tiff().toBuffer()))];
    const [first] = await Promise.all([1, 2, 3].map(() => send(CLAUDE, messages, { through: assisted })));
    const replica = await startGateway({ providers, storage: { dir }, media: secondModels });
    await send(CLAUDE, messages, { through: replica });
    await vi.waitFor(() => expect(replica.logs.at(-1)?.media).toMatchObject([{ cache: 'hit' }, { cache: 'hit' }]));
    await replica.close();

    expect(first?.text).toMatch(/\[0:00\] Write to .* today/);
    expect(first?.text).not.toContain('ada@');
    expect(mocks.openai.requests).toHaveLength(1);
    expect(new Set(mocks.anthropic.requests.map((request) => sha(request.raw))).size).toBe(1);
  });

  test('tenants share no result', async () => {
    const keys = ['a', 'b'].map((name) => ({ name, key: name }));
    const shared = await startGateway({ providers, keys, media: secondModels });
    for (const key of ['a', 'b', 'a']) {
      await send(CLAUDE, [user(file(wav()))], { through: shared, headers: { authorization: `Bearer ${key}` } });
    }
    await shared.close();
    expect(mocks.openai.requests).toHaveLength(2);
  });
});

describe.skipIf(!hasFfmpeg)('video', () => {
  test('becomes timestamped frames of the stretch asked for, and a note about the sound', async () => {
    const clip = file(await mp4({ seconds: 4, sound: true }), 'a.mp4', {
      video_metadata: { fps: 2, start_offset: '1s', end_offset: '3s' },
    });
    const { images, text, response } = await send(CLAUDE, [user(clip)]);
    expect(images).toHaveLength(4);
    expect(text).toMatch(/0:01.*0:02.*soundtrack/s);
    expect(response.headers.get('x-modalgate-warnings')).toBeNull();
  });

  test('Nova watches the first and gets frames of the second, with transcripts since it cannot hear', async () => {
    mocks.openai.replyAlways({ text: 'Hello there.' });
    const [first, second] = await Promise.all([mp4({ seconds: 1, sound: true }), mp4({ seconds: 2 })]);
    const { media, text } = await send(NOVA, [user(file(first), file(second))], { through: assisted });
    expect(media.map(({ kind }) => kind)).toEqual(['video', 'image', 'image']);
    expect(text).toContain('Hello there.');
  });

  test('without ffmpeg, only what needs it fails, and says how to install it', async () => {
    const bare = await startGateway({ providers, media: { converters: { ffmpeg: '/nowhere/ffmpeg' } } });
    const clip = [user(file(await mp4()))];
    expect((await send('gemini/gemini-3.8-flash', clip, { through: bare })).status).toBe(200);
    expect((await send(CLAUDE, clip, { through: bare })).error.message).toMatch(/install/i);
    await bare.close();
  });
});

test('large files that differ in one byte are never taken for each other, turn after turn', async () => {
  const first = Buffer.concat([await pdf(), Buffer.from(`\n%${'x'.repeat(700_000)}\n%%EOF\n`)]);
  const second = Buffer.from(first).fill('y', 300_000, 300_001);
  for (const bytes of [first, second, first, second]) {
    const { body } = await send(CLAUDE, [user(file(bytes))], { path: '/v1/explain' });
    expect(body.parts[0].detected.sha256).toBe(sha(bytes));
    expect(sha((await send(CLAUDE, [user(file(bytes))])).media[0]?.bytes)).toBe(sha(bytes));
  }
});
