import { existsSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { BytesPayload } from '../../../../src/core/payload.js';
import { convertIcon } from '../../../../src/media/formats/ico/convert.js';
import { inspect } from '../../../../src/media/inspect/inspect.js';
import { dataUrl, png } from '../../../support/fixtures.js';
import { sharedPath } from '../../../support/optional.js';
import { useProviders } from '../../../support/providers.js';

const providers = useProviders();
const [RED, BLUE] = [
  [255, 0, 0, 255],
  [0, 0, 255, 255],
];
const [WIDTH, HEIGHT] = [37, 20];

/** The directory's own sizes are left at zero, as they are for pictures of 256 or more. */
function icon(pictures: Buffer[], type = 1) {
  const directory = Buffer.alloc(6 + 16 * pictures.length);
  directory.writeUInt16LE(type, 2);
  directory.writeUInt16LE(pictures.length, 4);
  let offset = directory.length;
  for (const [index, { length }] of pictures.entries()) {
    directory.writeUInt32LE(length, 14 + 16 * index);
    directory.writeUInt32LE(offset, 18 + 16 * index);
    offset += length;
  }
  return Buffer.concat([directory, ...pictures]);
}

/** Rows of bits from the bottom up, each padded to four bytes. */
function rows(bitsAt: (x: number, y: number) => string) {
  const row = (y: number) => Array.from({ length: WIDTH }, (_, x) => bitsAt(x, y)).join('');
  const padded = (bits: string) => bits.padEnd(Math.ceil(bits.length / 32) * 32, '0');
  const bits = Array.from({ length: HEIGHT }, (_, y) => padded(row(HEIGHT - 1 - y))).join('');
  return Buffer.from((bits.match(/.{8}/g) ?? []).map((byte) => Number.parseInt(byte, 2)));
}

const isMasked = (x: number, y: number) => x > 33 && y < 5;

/** Red above and blue below, with the top right corner masked. */
function bitmap(depth: number, { alpha = 0, mask = true, fullPalette = false, rgb565 = false } = {}) {
  const header = Buffer.alloc(40);
  header.writeUInt32LE(40, 0);
  header.writeUInt32LE(WIDTH, 4);
  header.writeUInt32LE(2 * HEIGHT, 8);
  header.writeUInt16LE(depth, 14);
  header.writeUInt32LE(rgb565 ? 3 : 0, 16);
  header.writeUInt32LE(depth <= 8 && !fullPalette ? 2 : 0, 32);
  const palette = Buffer.alloc(depth > 8 ? 0 : fullPalette ? 4 << depth : 8);
  if (depth <= 8) palette.write('0000ff00ff000000', 'hex');
  const trueColours = {
    16: [rgb565 ? 0xf8 : 0x7c, 0x1f00],
    24: [0xff, 0xff0000],
    32: [0xff00 + alpha, 0xff000000 + alpha],
  };
  const colours = trueColours[depth] ?? [0, 1];
  return Buffer.concat([
    header,
    Buffer.from(rgb565 ? '00f80000e00700001f000000' : '', 'hex'),
    palette,
    rows((_, y) => colours[y < HEIGHT / 2 ? 0 : 1].toString(2).padStart(depth, '0')),
    mask ? rows((x, y) => (isMasked(x, y) ? '1' : '0')) : Buffer.alloc(0),
  ]);
}

const factsOf = (bytes: Buffer) => inspect(new BytesPayload(bytes), {}, async () => undefined);

async function convert(bytes: Buffer) {
  const tokens = { formula: 'flat', tokens: 1, maxSide: 512 };
  const limits = {
    types: ['image/png'],
    maxBytes: 1e6,
    maxSide: 512,
    maxPixels: 1e6,
    minSide: 1,
    minPixels: 1,
    tokens,
  };
  const recipe = { facts: await factsOf(bytes), pictures: { limits, maxCount: 1 }, slices: 1 };
  const { pieces, steps } = await convertIcon(bytes, recipe);
  const data = await sharp(pieces[0].bytes).ensureAlpha().raw().toBuffer();
  const at = (x: number, y: number) => [...data.subarray(4 * (y * WIDTH + x), 4 * (y * WIDTH + x + 1))];
  return { pieces, steps, at };
}

const asking = (bytes: Buffer) => ({
  model: 'anthropic/claude-sonnet-5-5',
  messages: [
    { role: 'user', content: [{ type: 'image_url', image_url: { url: dataUrl('image/vnd.microsoft.icon', bytes) } }] },
  ],
});

async function send(bytes: Buffer) {
  const response = await providers.gateway.post('/v1/chat/completions', asking(bytes));
  expect(await response.json()).toHaveProperty('choices');
  const { seen, body } = providers.mockOf('anthropic').last;
  const [part] = (await (await providers.gateway.post('/v1/explain', asking(bytes))).json()).parts;
  return { media: seen.media, sent: JSON.stringify(body), part };
}

test.each([
  ...[1, 2, 4, 8, 16, 24, 32].map((depth) => [depth, {}]),
  [4, { fullPalette: true }],
  [8, { fullPalette: true }],
  [16, { rgb565: true }],
])('a bitmap of %i bits %j keeps its colours and its mask', async (depth, options) => {
  const { at, pieces, steps } = await convert(icon([bitmap(depth, options)]));
  for (let y = 0; y < HEIGHT; y++) {
    for (let x = 0; x < WIDTH; x++) {
      if (isMasked(x, y)) expect(at(x, y)[3]).toBe(0);
      else expect(at(x, y)).toEqual(y < HEIGHT / 2 ? RED : BLUE);
    }
  }
  expect([pieces.length, steps.map(({ action }) => action)]).toEqual([1, ['convert']]);
});

test.each([true, false])('an alpha channel takes the place of the mask (present: %s)', async (mask) => {
  const { at } = await convert(icon([bitmap(32, { alpha: 128, mask })]));
  expect([at(0, 0)[3], at(36, 0)[3]]).toEqual([128, 128]);
});

test('the pixels of a cursor that invert the screen are black', async () => {
  const white = bitmap(1).fill(0xff, 40, 43);
  expect((await convert(icon([white], 2))).at(36, 0)).toEqual([0, 0, 0, 255]);
});

test('of two pictures of one size, the one with more colours is sent', async () => {
  const { at } = await convert(icon([bitmap(4), bitmap(32, { alpha: 128 }), bitmap(8)]));
  expect(at(0, 0)[3]).toBe(128);
});

test('the largest picture reaches the model, and both it and the caller hear of the others', async () => {
  const small = await png({ width: 16, height: 16 });
  const { media, sent, part } = await send(icon([small, await png({ width: 300, height: 300 }), bitmap(8)]));
  expect(media).toHaveLength(1);
  expect(await sharp(media[0].bytes).metadata()).toMatchObject({ format: 'png', width: 300, height: 300 });
  expect(sent).toContain("[This is the largest of the icon's 3 pictures. Not included: 37x20, 16x16.]");
  expect(part.detected).toMatchObject({ mime: 'image/x-icon', width: 300, height: 300 });
  expect(part.steps).toEqual([
    { action: 'convert', reason: expect.stringMatching(/^image\/x-icon to image\/png, because .*, and not ico$/) },
    { action: 'omit', reason: expect.stringContaining('left out: 37x20, 16x16') },
  ]);
});

const REAL = sharedPath('corpus-more/five-sizes.ico');
test.skipIf(!existsSync(REAL))('a real icon of five sizes', async () => {
  const stated = JSON.parse(readFileSync(sharedPath('corpus-more/facts.json'), 'utf8'))['five-sizes.ico'];
  const { media, sent } = await send(readFileSync(REAL));
  expect(media).toHaveLength(stated.pictures);
  expect(await sharp(media[0].bytes).metadata()).toMatchObject({ width: 256, height: 256 });
  expect(sent).toContain('48x48, 32x32, 24x24, 16x16');
});

test.each([
  ['is cut off', async () => icon([bitmap(8)]).subarray(0, -9), 'invalid_media', /ICO file is truncated/],
  ['lacks its mask', async () => icon([bitmap(8, { mask: false })]), 'invalid_media', /ICO file is truncated/],
  ['holds something else', async () => icon([bitmap(8), Buffer.alloc(99)]), 'invalid_media', /picture 2 is neither/],
  ['is compressed', async () => icon([bitmap(8).fill(1, 16, 17)]), 'invalid_media', /compression/],
  ['holds half a PNG', async () => icon([(await png()).subarray(0, 70)]), 'invalid_media', /cannot be decoded/],
  ['claims a vast size', async () => icon([bitmap(8).fill(1, 4, 12)]), 'media_too_large', /megapixels/],
])('an icon that %s is refused', async (_, make, code, message) => {
  const response = await providers.gateway.post('/v1/chat/completions', asking(await make()));
  expect(response.status).toBe(400);
  expect((await response.json()).error).toMatchObject({ code, message: expect.stringMatching(message) });
});

test('other files that start like an icon are not taken for one', async () => {
  const mp4 = Buffer.from('\0\0\x01\0ftypisom'.padEnd(256, '\x01'), 'latin1');
  const targa = Buffer.from('\0\0\x02'.padEnd(64, '\0'), 'latin1');
  expect([(await factsOf(mp4)).kind, (await factsOf(targa)).kind]).toEqual(['video', 'unknown']);
});

test('damage to the headers gives a picture or a refusal', async () => {
  const damage = fc.array(fc.tuple(fc.integer({ min: 4, max: 69 }), fc.nat(255)), { minLength: 1, maxLength: 3 });
  const property = fc.asyncProperty(fc.constantFrom(1, 8, 16, 32), damage, async (depth, changes) => {
    const bytes = icon([bitmap(depth)]);
    for (const [at, value] of changes) bytes[at] = value;
    try {
      if ((await factsOf(bytes)).kind === 'image') await convert(bytes);
    } catch (error) {
      expect(error).toMatchObject({ code: 'invalid_media' });
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 200 });
});
