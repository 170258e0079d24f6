import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import sharp from 'sharp';
import { describe, expect, onTestFinished, test } from 'vitest';
import { BytesPayload } from '../../../../src/core/payload.js';
import { fitSize } from '../../../../src/media/capacity/image-size.js';
import type { ImageLimits } from '../../../../src/media/capacity/picture-budget.js';
import { contactSheet } from '../../../../src/media/formats/image/convert/contact-sheet.js';
import { convertImage } from '../../../../src/media/formats/image/convert/convert.js';
import { fitPicture } from '../../../../src/media/formats/image/convert/fit-picture.js';
import type { ImageFacts } from '../../../../src/media/formats/image/facts.js';
import { stripMetadata } from '../../../../src/media/formats/image/strip.js';
import { inspect } from '../../../../src/media/inspect/inspect.js';
import type { ChildRunner } from '../../../../src/media/run/child-task.js';
import { ffmpeg, jpeg, noiseBytes, picture, png } from '../../../support/fixtures.js';
import { hasProgram, hasShared, sharedPath } from '../../../support/optional.js';

const LIMITS: ImageLimits = {
  types: ['image/jpeg', 'image/png'],
  maxBytes: Infinity,
  maxSide: 8000,
  maxPixels: Infinity,
  minSide: 1,
  minPixels: 1,
  tokens: { formula: 'flat', tokens: 1000, maxSide: 1600 },
};
const [RED, BLUE, WHITE] = [
  [200, 30, 30],
  [0, 0, 255],
  [255, 255, 255],
];

const inProcess = (async ({ module, name }, input, options) =>
  (await import(module.href))[name](await input.bytes(), options)) as ChildRunner;
const factsOf = async (bytes: Buffer) => (await inspect(new BytesPayload(bytes), {}, inProcess)) as ImageFacts;

async function convert(
  bytes: Buffer,
  { maxCount = 20, slices = 1, ...limits }: Partial<ImageLimits> & { maxCount?: number; slices?: number } = {},
) {
  const pictures = { limits: { ...LIMITS, ...limits }, maxCount };
  const { pieces, steps } = await convertImage(bytes, { facts: await factsOf(bytes), pictures, slices });
  const files = pieces.filter((piece) => piece.type === 'file');
  const texts = pieces.flatMap((piece) => (piece.type === 'text' ? [piece.text] : []));
  return { files, file: files[0] as (typeof files)[0], texts, actions: steps.map(({ action }) => action) };
}

async function expectColour({ bytes }: { bytes: Buffer }, left: number, top: number, colour: number[]) {
  const found = await sharp(bytes, { ignoreIcc: true }).extract({ left, top, width: 1, height: 1 }).raw().toBuffer();
  for (const [at, value] of colour.entries()) expect(Math.abs((found[at] as number) - value)).toBeLessThan(8);
}

/** Red, with a blue square in the top left corner. */
const marked = (width = 64, height = 48) =>
  picture({ width, height }).composite([
    { input: { create: { width: 16, height: 16, channels: 3, background: 'blue' } }, left: 0, top: 0 },
  ]);

function tiff(pages: number, width: number, pageHeight: number) {
  const create = { width, height: pageHeight * pages, pageHeight, channels: 3, background: 'white' } as const;
  return sharp({ create }).tiff({ compression: 'deflate' }).toBuffer();
}

describe('fitSize', () => {
  test('meets every limit, whatever the shape', () => {
    const side = fc.oneof(fc.integer({ min: 1, max: 40 }), fc.integer({ min: 1, max: 30_000 }));
    const limits = { ...LIMITS, maxSide: 2000, maxPixels: 1_000_000, minSide: 8, minPixels: 512 };
    const property = fc.property(side, side, (across, down) => {
      const { width, height } = fitSize({ width: across, height: down }, limits);
      expect(Math.max(width, height)).toBeLessThanOrEqual(2000);
      expect(Math.min(width, height)).toBeGreaterThanOrEqual(8);
      expect(width * height).toBeGreaterThanOrEqual(512);
      expect(width * height).toBeLessThanOrEqual(1_000_000);
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });

  test('changes a size only as far as it must', () => {
    expect(fitSize({ width: 640, height: 481 }, LIMITS)).toEqual({ width: 640, height: 481 });
    expect(fitSize({ width: 4000, height: 3000 }, LIMITS)).toEqual({ width: 1600, height: 1200 });
    expect(fitSize({ width: 1, height: 1 }, { ...LIMITS, minPixels: 512 })).toEqual({ width: 23, height: 23 });
  });
});

describe('fitPicture', () => {
  test('pads a strip that cannot be enlarged enough', async () => {
    const piece = await fitPicture(await png({ width: 3000, height: 2 }), { ...LIMITS, minSide: 8 }, 'graphic');
    expect(await sharp(piece.bytes).metadata()).toMatchObject({ width: 8000, height: 8 });
    await expectColour(piece, 9, 7, WHITE);
  });

  test('takes raw grey pixels', async () => {
    const grey = { data: Buffer.alloc(100, 90), width: 10, height: 10, channels: 1 } as const;
    await expectColour(await fitPicture(grey, LIMITS, 'photo'), 5, 5, [90, 90, 90]);
  });

  test('shrinks just enough for a byte limit, and refuses one that nothing meets', async () => {
    const noise = await png({ width: 600, height: 400, noise: true });
    const { bytes } = await fitPicture(noise, { ...LIMITS, maxBytes: 40_000 }, 'graphic');
    expect(bytes.length).toBeLessThanOrEqual(40_000);
    expect(bytes.length).toBeGreaterThan(34_000);
    await expect(fitPicture(noise, { ...LIMITS, maxBytes: 50 }, 'photo')).rejects.toMatchObject({
      code: 'media_too_large',
    });
  });
});

describe('convertImage', () => {
  test('turns a photo upright and drops its metadata', async () => {
    const { file, actions } = await convert(await marked().withMetadata({ orientation: 6 }).jpeg().toBuffer());
    expect(actions).toEqual(['rotate', 'strip-metadata']);
    expect(file).toMatchObject({ width: 48, height: 64 });
    expect((await sharp(file.bytes).metadata()).exif).toBeUndefined();
    await expectColour(file, 42, 5, BLUE);
  });

  test('shows white artwork on grey', async () => {
    const svg = Buffer.from(
      '<svg xmlns="http://www.w3.org/2000/svg" width="99" height="99"><circle cx="50" cy="50" r="30" fill="#fff"/></svg>',
    );
    for (const logo of [svg, await sharp(svg).webp({ lossless: true }).toBuffer()]) {
      const { file } = await convert(logo);
      await expectColour(file, 2, 2, [128, 128, 128]);
      await expectColour(file, (file.width ?? 0) >> 1, (file.height ?? 0) >> 1, WHITE);
    }
  });

  test.each([
    ['the second view of a stereo JPEG', 0x020002, [64, 32]],
    ['no gain map or preview', 0x010001, [64]],
  ])('sends %s', async (_, type, widths) => {
    const [first, second] = [await jpeg({ width: 64 }), await jpeg({ width: 32 })];
    const index = Buffer.alloc(66);
    index.write('ffe200404d5046004d4d002a000000080001b0020007000000200000001a', 'hex');
    index.writeUInt32BE(type, 50);
    index.writeUInt32BE(first.length + index.length - 10, 58);
    const { files } = await convert(Buffer.concat([first.subarray(0, 2), index, first.subarray(2), second]));
    expect(files.map(({ width }) => width)).toEqual(widths);
  });

  test('keeps alpha in a PNG, and otherwise blends it on white', async () => {
    const clear = await picture().ensureAlpha(0).webp({ lossless: true }).toBuffer();
    expect((await sharp((await convert(clear)).file.bytes).metadata()).hasAlpha).toBe(true);
    const { file, actions } = await convert(clear, { types: ['image/jpeg'] });
    expect(actions).toEqual(['convert', 'flatten', 'note']);
    await expectColour(file, 5, 5, WHITE);
  });

  test.each([
    ['Display P3', () => picture().withIccProfile('p3').png()],
    ['16-bit', () => picture().toColourspace('rgb16').png()],
    ['16-bit Display P3', () => picture().toColourspace('rgb16').withIccProfile('p3').png()],
    ['AVIF', () => picture().avif({ quality: 90, effort: 0 })],
  ])('brings %s to sRGB', async (_name, make) => {
    const { file } = await convert(await make().toBuffer());
    expect(await sharp(file.bytes).metadata()).toMatchObject({ space: 'srgb', depth: 'uchar', hasProfile: false });
    await expectColour(file, 5, 5, RED);
  });

  test('gives the frames of an animation with their times', async () => {
    const raw = { width: 8, height: 16, pageHeight: 8, channels: 3 } as const;
    const { file, texts, actions } = await convert(await sharp(noiseBytes(384), { raw }).gif().toBuffer());
    expect(file.height).toBe(8);
    expect(actions).toContain('frames');
    expect(texts.slice(0, 2)).toEqual(['[Frame at 0 s]', '[Frame at 0.1 s]']);
  });

  test('slices a tall capture with overlap, at full width', async () => {
    const { files, file, texts } = await convert(await marked(400, 4000).png().toBuffer(), { slices: 3 });
    expect(texts[1]).toBe('[Slice 2 of 3, top to bottom]');
    expect(files.map(({ width, height }) => [width, height])).toEqual(Array(3).fill([400, 1380]));
    await expectColour(file, 5, 5, BLUE);
    await expectColour(files[1] as typeof file, 5, 5, RED);
  });

  test('sends every page, shares images while pages stay legible, and notes the rest', async () => {
    const pages = await tiff(7, 700, 1000);
    expect((await convert(pages)).texts).toHaveLength(7);
    const shared = await convert(pages, { maxCount: 2 });
    expect(shared.texts).toEqual([
      '[Pages 1-4 of 7, each under its number]',
      '[Pages 5-7 of 7, each under its number]',
    ]);
    const cut = await convert(pages, { maxCount: 2, maxSide: 800 });
    expect(cut.texts).toEqual(['[Page 1 of 7]', '[Page 2 of 7]', '[Pages 3-7 of 7 are not included.]']);
    expect(cut.actions).toContain('omit');
  });

  test('restores the shape of a fax whose pixels are not square', async () => {
    const { file } = await convert(await picture().tiff({ xres: 8, yres: 4 }).toBuffer());
    expect(file).toMatchObject({ width: 64, height: 96 });
  });

  test('draws an SVG large and on white, loading nothing from outside', async () => {
    const folder = await mkdtemp(join(tmpdir(), 'modalgate-svg-'));
    const path = join(folder, 'red.png');
    await writeFile(path, await png());
    let requests = 0;
    const server = createServer((_request, response) => response.end(String(++requests)));
    await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
    onTestFinished(() => rm(folder, { recursive: true }).finally(() => server.close()));
    const links = [path, `file://${path}`, `http://127.0.0.1:${(server.address() as AddressInfo).port}/red.png`];
    const { file, texts } = await convert(
      Buffer.from(`<svg xmlns="http://www.w3.org/2000/svg" width="24" height="24">
        ${links.map((link) => `<image href="${link}" width="24" height="24"/>`).join('')}
        <rect width="12" height="12" fill="blue"/>
        <foreignObject><p xmlns="http://www.w3.org/1999/xhtml">Pay &amp; ship</p></foreignObject></svg>`),
    );
    expect(file).toMatchObject({ width: 1536, height: 1536, mime: 'image/png' });
    await expectColour(file, 765, 765, BLUE);
    await expectColour(file, 770, 770, WHITE);
    expect(requests).toBe(0);
    expect(texts).toEqual([expect.stringContaining('not included: 3'), expect.stringContaining('Pay & ship')]);
  });

  test.skipIf(!hasProgram('ffmpeg')).each(['bgr24', 'bgra', 'rgb565le', 'rgb555le'])(
    'reads a %s BMP either way up',
    async (format) => {
      const source = 'color=0xc81e1e:size=33x32,format=rgb24,drawbox=w=16:h=16:color=blue:t=fill';
      const bmp = await ffmpeg('bmp', ['-f', 'lavfi', '-i', source, '-frames:v', '1', '-pix_fmt', format]);
      await expectColour((await convert(bmp)).file, 5, 5, BLUE);
      bmp.writeInt32LE(-32, 22);
      await expectColour((await convert(bmp)).file, 5, 26, BLUE);
    },
  );

  test('reads a run-length BMP', async () => {
    const header = Buffer.alloc(54);
    header.write('BM');
    for (const [at, value] of [
      [10, 62],
      [14, 40],
      [18, 3],
      [22, 2],
      [28, 8],
      [30, 1],
    ] as const)
      header.writeUInt16LE(value, at);
    const [palette, runs] = [
      [255, 0, 0, 0, 30, 30, 200, 0],
      [3, 1, 0, 0, 0, 3, 1, 0, 1, 0, 0, 1],
    ];
    const { file } = await convert(Buffer.concat([header, Buffer.from([...palette, ...runs])]));
    expect([...(await sharp(file.bytes).raw().toBuffer())]).toEqual([RED, BLUE, RED, RED, RED, RED].flat());
  });

  test('refuses damaged pixels, and tolerates stray bytes', async () => {
    const damaged = (await png({ noise: true })).fill(0, 200, 2000);
    await expect(convert(damaged)).rejects.toMatchObject({ code: 'invalid_media' });
    const photo = await jpeg({ noise: true });
    await expect(fitPicture(photo.subarray(0, 1500), LIMITS, 'photo')).rejects.toMatchObject({ code: 'invalid_media' });
    const padded = Buffer.concat([photo.subarray(0, -2), Buffer.alloc(40, 1), photo.subarray(-2)]);
    expect((await convert(padded)).file.width).toBe(64);
  });

  describe.skipIf(!hasShared)('real files', () => {
    test.each([
      ['iphone-rotated-arrow.heic', ['1200x1600']],
      ['three-images.heic', ['64x64', '64x64', '96x64']],
      ['exif-orientation-5-mirrored.jpg', ['1067x1600']],
      ['cmyk-map.jpg', ['640x682']],
      ['two-picture-mpo.jpg', ['640x480', '640x480']],
      ['cat.bmp', ['200x133']],
      ['fax-3-pages.tiff', Array(3).fill('1131x1600')],
    ])('%s', { timeout: 30_000 }, async (name, sizes) => {
      const { files } = await convert(await readFile(sharedPath(`corpus/${name}`)));
      expect(files.map(({ width, height }) => `${width}x${height}`)).toEqual(sizes);
    });
  });
});

test('a contact sheet holds its images in reading order', async () => {
  const blue = sharp({ create: { width: 200, height: 200, channels: 3, background: 'blue' } });
  const red = await jpeg({ width: 200, height: 200 });
  const images = [red, await blue.gif().toBuffer(), red, red];
  const { pieces } = await contactSheet(Buffer.concat(images), {
    lengths: images.map(({ length }) => length),
    limits: LIMITS,
  });
  expect(pieces).toHaveLength(1);
  await expectColour(pieces[0] as { bytes: Buffer }, 100, 100, RED);
  await expectColour(pieces[0] as { bytes: Buffer }, 300, 100, BLUE);
  await expectColour(pieces[0] as { bytes: Buffer }, 300, 350, RED);
});

describe('stripMetadata', () => {
  const SECRET = 'private-note';

  /** Adds a comment as late in the file as its format allows. */
  function withComment(file: Buffer, format: string) {
    if (format === 'jpeg')
      return Buffer.concat([file.subarray(0, -2), Buffer.from(`\xff\xfe\0\x0e${SECRET}\xff\xd9`, 'latin1')]);
    if (format !== 'png') return file;
    const chunk = Buffer.from(`\0\0\0\x0etEXtk\0${SECRET}....`);
    chunk.writeUInt32BE(crc32(chunk.subarray(4, -4)), chunk.length - 4);
    return Buffer.concat([file.subarray(0, -12), chunk, file.subarray(-12)]);
  }

  test('keeps the pixels and the profile, and nothing else', async () => {
    const cases = fc.record({
      format: fc.constantFrom('jpeg', 'png', 'webp'),
      width: fc.integer({ min: 1, max: 2500 }),
      progressive: fc.boolean(),
      alpha: fc.boolean(),
      trailer: fc.constantFrom('', SECRET, `\xff\xd8${SECRET}\xff\xd9`),
      offset: fc.nat(900),
    });
    const property = fc.asyncProperty(cases, async ({ format, width, progressive, alpha, trailer, offset }) => {
      const image = picture({ width, alpha, noise: true })
        .withIccProfile('p3')
        .withExif({ IFD0: { Artist: SECRET } })
        .withXmp(`<x:xmpmeta xmlns:x="adobe:ns:meta/">${SECRET}</x:xmpmeta>`);
      const plain = await image
        .toFormat(format, { progressive, quality: format === 'jpeg' ? 100 : undefined })
        .toBuffer();
      const file = Buffer.concat([withComment(plain, format), Buffer.from(trailer, 'latin1')]);
      const payload = await stripMetadata(new BytesPayload(file), await factsOf(file));
      const bytes = await payload.bytes();

      expect(bytes.length).toBe(payload.size);
      expect(await payload.read(offset, 700)).toEqual(bytes.subarray(offset, offset + 700));
      expect(bytes.includes(SECRET)).toBe(false);
      expect((await factsOf(bytes)).metadata).toBe(false);
      const { icc, exif, xmp } = await sharp(bytes).metadata();
      expect({ icc, exif, xmp }).toEqual({ icc: (await sharp(plain).metadata()).icc });
      expect((await sharp(bytes).raw().toBuffer()).equals(await sharp(plain).raw().toBuffer())).toBe(true);
    });
    await fc.assert(property, { seed: 1, numRuns: 30 });
  });
});
