import { existsSync, readFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { GatewayError } from '../../../../src/core/errors.js';
import { inspectRaw } from '../../../../src/media/formats/camera-raw/convert.js';
import { pixelsOf, runLengthDecoded } from '../../../../src/media/formats/dicom/pixels.js';
import { readDicom } from '../../../../src/media/formats/dicom/read.js';
import { ffmpeg, png } from '../../../support/fixtures.js';
import { hasProgram, sharedPath } from '../../../support/optional.js';
import { colourAt, hueAt, sizeOf } from '../../../support/pixels.js';
import { CLAUDE, TEXT_ONLY, useReading } from '../../../support/reading.js';

const { read, refusal, providers } = useReading();
const hasFfmpeg = hasProgram('ffmpeg');
const COMPATIBLE = 'openai-compatible/my-model';

const flat = (background: string, width = 64, height = 48) =>
  sharp({ create: { width, height, channels: 4, background } });
/** One colour on the left, and another on the right. */
const halves = async (left: string, right: string, width = 64, height = 48) =>
  sharp(
    await flat(right, width, height)
      .composite([
        {
          input: await flat(left, width / 2, height)
            .png()
            .toBuffer(),
          left: 0,
          top: 0,
        },
      ])
      .png()
      .toBuffer(),
  );
const only = async (bytes: Buffer, model = CLAUDE) => {
  const { images, ...rest } = await read(bytes, { model });
  expect(images).toHaveLength(1);
  return { picture: images[0]?.bytes as Buffer, ...rest };
};
const sides = async (picture?: Buffer) => [await hueAt(picture, 0.2, 0.5), await hueAt(picture, 0.8, 0.5)];
const encoded = (extension: string, ...options: string[]) =>
  ffmpeg(extension, [
    '-f',
    'lavfi',
    '-i',
    'color=blue:s=64x48,format=rgb24,drawbox=w=32:h=48:c=red:t=fill',
    '-frames:v',
    '1',
    ...options,
  ]);

function neverCrashes(whole: Buffer, open: (bytes: Buffer) => Promise<unknown>) {
  const changes = fc.array(fc.tuple(fc.nat(Math.min(whole.length, 400) - 1), fc.nat(255)), { maxLength: 6 });
  const property = fc.asyncProperty(changes, async (each) => {
    const bytes = Buffer.from(whole);
    for (const [at, value] of each) bytes[at] = value;
    await open(bytes).catch((error) => expect(error).toBeInstanceOf(GatewayError));
  });
  return fc.assert(property, { seed: 15, numRuns: 150 });
}

describe.skipIf(!hasFfmpeg)('what only ffmpeg decodes', () => {
  test.each(['jxl', 'jp2', 'tga', 'qoi', 'ppm', 'pcx', 'exr'])('%s arrives with its colours', async (extension) => {
    const { picture } = await only(await encoded(extension));
    expect([await sizeOf(picture), ...(await sides(picture))]).toEqual(['64x48', 'red', 'blue']);
  });

  test('a text that starts as a PNM does is text', async () => {
    expect((await read('P5 12 34 \nrow two\n')).text).toContain('row two');
  });

  test('a damaged one is corrupt, by its own name', async () => {
    expect(await refusal(Buffer.from('8BPS\0\x01'.padEnd(200, '\0')))).toMatchObject({
      code: 'invalid_media',
      message: expect.stringContaining('PSD'),
    });
  });

  test('one that our reader refuses is not called corrupt', async () => {
    const bytes = await encoded('png');
    // A chunk's name may hold only letters.
    const withChunk = Buffer.concat([
      bytes.subarray(0, 33),
      Buffer.from('\0\0\0\0a1b2\0\0\0\0', 'latin1'),
      bytes.subarray(33),
    ]);
    withChunk.writeUInt32BE(crc32('a1b2'), 41);
    expect(await sides((await only(withChunk)).picture)).toEqual(['red', 'blue']);
  });
});

describe('camera RAW', () => {
  /** A TIFF whose one directory says DNG, with pictures somewhere after it. */
  function raw(pictures: Buffer[], orientation = 1) {
    const tags = [
      [254, 1],
      [256, 1512],
      [257, 1008],
      [274, orientation],
      [50706, 1],
    ];
    const header = Buffer.alloc(14 + 12 * tags.length);
    header.write('II*\0\x08');
    header.writeUInt16LE(tags.length, 8);
    for (const [index, [tag = 0, value = 0]] of tags.entries()) {
      header.write('\x04\0\x01', 12 + 12 * index, 'latin1');
      header.writeUInt16LE(tag, 10 + 12 * index);
      header.writeUInt32LE(value, 18 + 12 * index);
    }
    return Buffer.concat([header, ...pictures, Buffer.alloc(100)]);
  }
  const thumbnail = () => flat('green', 96, 64).jpeg().toBuffer();
  const preview = async () => (await halves('red', 'blue', 756, 504)).jpeg().toBuffer();

  test('gives its largest picture, and says so', async () => {
    const { picture, text } = await only(raw([await thumbnail(), await preview()]));
    expect([await sizeOf(picture), ...(await sides(picture))]).toEqual(['756x504', 'red', 'blue']);
    expect(text).toContain('the 756x504 picture that the camera stored in the RAW file of 1512x1008');
  });

  test.each([2, 3, 4, 5, 6, 7, 8])('is turned as a JPEG of orientation %i is', async (orientation) => {
    const corner = { input: await flat('lime', 200, 200).png().toBuffer(), left: 0, top: 0 };
    const stored = await sharp(await preview())
      .composite([corner])
      .jpeg()
      .toBuffer();
    const expected = await sharp(await sharp(stored).withMetadata({ orientation }).toBuffer())
      .autoOrient()
      .toBuffer();
    const { picture } = await only(raw([stored], orientation));
    const corners = (bytes: Buffer) =>
      Promise.all([0.1, 0.9].flatMap((x) => [0.1, 0.9].map((y) => hueAt(bytes, x, y))));
    expect([await sizeOf(picture), await corners(picture)]).toEqual([await sizeOf(expected), await corners(expected)]);
  });

  test('with only a thumbnail is refused as RAW', async () => {
    expect(await refusal(raw([await thumbnail()]))).toMatchObject({
      code: 'unsupported_media',
      message: expect.stringContaining('camera RAW'),
    });
  });

  test('that states no size does not give its thumbnail either', async () => {
    const bytes = Buffer.concat([Buffer.from('FUJIFILMCCD-RAW \0'), await thumbnail()]);
    expect(await refusal(bytes)).toMatchObject({ code: 'unsupported_media' });
  });

  test('never crashes its reader', async () => neverCrashes(raw([await thumbnail()]), inspectRaw));
});

describe('DICOM', () => {
  const short = (...values: number[]) => Buffer.from(Int16Array.from(values).buffer);
  function element(tag: number, type: string, value: Buffer | string) {
    const data = typeof value === 'string' ? Buffer.from(value.length % 2 ? `${value} ` : value) : value;
    const length = type[0] === 'O' ? Buffer.concat([short(0), short(data.length, 0)]) : short(data.length);
    return Buffer.concat([short(tag >>> 16, tag & 0xffff), Buffer.from(type), length, data]);
  }
  function dicom({
    colours = 'MONOCHROME2',
    syntax = '1.2.840.10008.1.2.1\0',
    window = ['40', '80'],
    frame = undefined as Buffer | undefined,
  } = {}) {
    const item = (data: Buffer) => Buffer.concat([short(0xfffe, 0xe000, data.length, 0), data]);
    const pixels = frame
      ? Buffer.concat([
          short(0x7fe0, 0x10),
          Buffer.from('OB'),
          short(0, -1, -1),
          item(Buffer.alloc(0)),
          item(frame),
          short(0xfffe, 0xe0dd, 0, 0),
        ])
      : element(
          0x7fe00010,
          'OW',
          short(...Array.from({ length: 64 * 48 }, (_, at) => (at === 0 ? 3000 : at % 64 < 32 ? -1000 : 80))),
        );
    return Buffer.concat([
      Buffer.alloc(128),
      Buffer.from('DICM'),
      element(0x00020010, 'UI', syntax),
      element(0x00100010, 'PN', 'Doe^Jane'),
      element(0x00280004, 'CS', colours),
      ...[
        [0x00280010, 48],
        [0x00280011, 64],
        [0x00280100, 16],
        [0x00280103, 1],
      ].map(([tag = 0, value = 0]) => element(tag, 'US', short(value))),
      ...window.map((value, index) => element(0x00281050 + index, 'DS', value)),
      pixels,
    ]);
  }

  test('is shown through its window, and nothing about the patient is sent', async () => {
    const { picture } = await only(dicom());
    expect(await sides(picture)).toEqual(['black', 'white']);
    expect(Buffer.concat([picture, providers.mockOf(CLAUDE).last.raw]).includes('Jane')).toBe(false);
    expect(await sides((await only(dicom({ colours: 'MONOCHROME1' }))).picture)).toEqual(['white', 'black']);
  });

  test('in run-length coding', async () => {
    const rows = (left: number, right: number) =>
      Buffer.from(
        Array(48)
          .fill([256 - 31, left, 256 - 31, right])
          .flat(),
      );
    const header = Buffer.from(Uint32Array.from({ length: 16 }, (_, index) => [2, 64, 64 + 192][index] ?? 0).buffer);
    const frame = Buffer.concat([header, rows(1, 0), rows(0, 9)]);
    expect(await sides((await only(dicom({ syntax: '1.2.840.10008.1.2.5\0', frame, window: [] }))).picture)).toEqual([
      'white',
      'black',
    ]);
  });

  test.skipIf(!hasFfmpeg).each(['jpeg2000', 'jpegls'])('in %s', async (codec) => {
    const frame = await encoded(
      'raw',
      '-vf',
      'format=gray16le,lut=y=val/40',
      '-c:v',
      codec,
      '-format',
      'j2k',
      '-f',
      'image2pipe',
    );
    const padded = Buffer.concat([frame, Buffer.alloc(frame.length % 2)]);
    expect(await sides((await only(dicom({ syntax: '1.2.840.10008.1.2.4.90', frame: padded }))).picture)).toEqual([
      'white',
      'black',
    ]);
  });

  test('never crashes its reader', () =>
    neverCrashes(dicom(), async (bytes) => {
      const image = readDicom(bytes);
      if (image.width * image.height > 1e6) return;
      pixelsOf(image, image.frame(0));
      runLengthDecoded(image, image.frame(0));
    }));
});

describe('tones', () => {
  test.each([
    ['PQ', 16, 148],
    ['HLG', 18, 191],
  ])('white in %s arrives white', async (_, transfer, signal) => {
    const bytes = await flat(`rgb(${signal},${signal},${signal})`).removeAlpha().png().toBuffer();
    const chunk = Buffer.concat([Buffer.from('\0\0\0\x04cICP'), Buffer.from([9, transfer, 0, 1]), Buffer.alloc(4)]);
    chunk.writeUInt32BE(crc32(chunk.subarray(4, 12)), 12);
    const { picture } = await only(Buffer.concat([bytes.subarray(0, 33), chunk, bytes.subarray(33)]));
    expect(Math.min(...(await colourAt(picture, 0.5, 0.5)))).toBeGreaterThan(240);
  });

  test.skipIf(!hasFfmpeg)('10 bits stored in 16 do not arrive black, and a full range is left alone', async () => {
    const { picture, text } = await only(await encoded('tiff', '-vf', 'format=gray16le,lut=y=val/64'));
    expect([await sides(picture), text]).toEqual([['white', 'black'], expect.stringContaining('contrast')]);
    expect((await only(await encoded('png', '-pix_fmt', 'rgb48be'))).text).not.toContain('contrast');
  });

  test.each(['#64788c', '#101030'])('16 bits of plain %s keep their colour', async (colour) => {
    const { picture } = await only(await flat(colour).removeAlpha().toColourspace('rgb16').png().toBuffer());
    expect(await colourAt(picture, 0.5, 0.5)).toEqual(
      [...Buffer.from(colour.slice(1), 'hex')].map((value) => expect.closeTo(value, -0.5)),
    );
  });

  test('black on transparent in 16 bits keeps its shape', async () => {
    const { picture } = await only(await (await halves('black', '#10101000')).toColourspace('rgb16').png().toBuffer());
    expect(await sides(picture)).toEqual(['black', 'white']);
  });

  test('floats from 0 to 1 do not arrive black', async () => {
    const samples = Float32Array.from({ length: 64 * 48 }, (_, at) => (at === 0 ? -3.4e38 : at % 64 < 32 ? 0.9 : 0.1));
    const tags = [
      [256, 64],
      [257, 48],
      [258, 32],
      [259, 1],
      [262, 1],
      [273, 128],
      [278, 48],
      [279, samples.byteLength],
      [339, 3],
    ];
    const header = Buffer.alloc(128);
    header.write('II*\0\x08\0\0\0\x09');
    for (const [index, [tag = 0, value = 0]] of tags.entries())
      Buffer.from(Uint16Array.of(tag, 3, 1, 0, value, 0).buffer).copy(header, 10 + 12 * index);
    expect(await sides((await only(Buffer.concat([header, Buffer.from(samples.buffer)]))).picture)).toEqual([
      'white',
      'black',
    ]);
  });

  test('one that comes out black is reported', async () => {
    expect((await only(await flat('black').tiff().toBuffer())).reasons('note')).toEqual([
      expect.stringContaining('wholly black'),
    ]);
  });
});

describe('transparency', () => {
  const drawing = async (colour: string) => (await halves(colour, '#00000000')).png().toBuffer();

  test('white on transparent gets a backdrop, though the model takes the file', async () => {
    const { picture } = await only(await drawing('white'));
    expect([await colourAt(picture, 0.2, 0.5), await colourAt(picture, 0.8, 0.5)]).toEqual([
      [255, 255, 255],
      [128, 128, 128],
    ]);
  });

  test('so does white print beside a large emblem', async () => {
    const strokes = [120, 130, 140, 150]
      .map((x) => `<rect x="${x}" y="30" width="3" height="40" fill="white"/>`)
      .join('');
    const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="200" height="100"><circle cx="50" cy="50" r="45" fill="red"/>${strokes}</svg>`;
    expect(await colourAt((await only(await sharp(Buffer.from(svg)).png().toBuffer())).picture, 0.95, 0.5)).toEqual([
      128, 128, 128,
    ]);
  });

  test('any is blended for a compatible server, and other pictures keep their bytes', async () => {
    const [red, opaque] = [await drawing('red'), await flat('red').png().toBuffer()];
    const { picture } = await only(red, COMPATIBLE);
    expect([(await sharp(picture).metadata()).hasAlpha, await sides(picture)]).toEqual([false, ['red', 'white']]);
    expect((await only(red)).picture).toEqual(red);
    expect((await only(opaque, COMPATIBLE)).picture).toEqual(opaque);
  });
});

describe('animations', () => {
  const animation = async (colours: string[]) =>
    sharp(await Promise.all(colours.map((colour) => flat(colour).png().toBuffer())), { join: { animated: true } });
  const huesOf = (images: { bytes?: Buffer }[]) => Promise.all(images.map(({ bytes }) => hueAt(bytes, 0.5, 0.5)));
  const HALFWAY = [...Array(10).fill('white'), 'red', ...Array(9).fill('white')];

  test.each(['gif', 'webp'] as const)(
    'what a %s shows halfway arrives, with its time and no repeats',
    async (format) => {
      const bytes = await (await animation(HALFWAY))
        [format]({ delay: Array(20).fill(100), keepDuplicateFrames: true })
        .toBuffer();
      const { images, text } = await read(bytes, { model: CLAUDE });
      expect([await huesOf(images), text]).toEqual([
        ['white', 'red'],
        expect.stringMatching(/at 0 s\] \[Again at 1.1 s\].*\[Frame at 1 s\]/s),
      ]);
    },
  );

  test.skipIf(!hasFfmpeg)('so does that of an APNG', async () => {
    const bytes = await ffmpeg('apng', [
      '-f',
      'lavfi',
      '-i',
      "color=white:s=64x48:d=2:r=5,drawbox=c=red:t=fill:enable='eq(n,5)'",
    ]);
    expect(await huesOf((await read(bytes, { model: CLAUDE })).images)).toEqual(['white', 'red']);
  });

  test('fps picks the frames by time', async () => {
    const bytes = await (await animation(['red', 'blue', 'lime', 'black']))
      .gif({ delay: Array(4).fill(500) })
      .toBuffer();
    const content = [{ type: 'video_url', video_url: { url: bytes.toString('base64'), fps: 1 } }];
    await providers.gateway.post('/v1/chat/completions', { model: CLAUDE, messages: [{ role: 'user', content }] });
    expect(await huesOf(providers.mockOf(CLAUDE).last.seen.media)).toEqual(['red', 'green']);
  });
});

test.each(['sshd.pam', 'screen.dds'])('a text named %s is still text', async (filename) => {
  expect((await read('auth required', { filename })).text).toContain('auth required');
});

test('a picture that fits is still untouched', async () => {
  const bytes = await png();
  expect((await only(bytes)).picture).toEqual(bytes);
});

describe.skipIf(!hasFfmpeg || !existsSync(sharedPath('corpus-more')))('real files', () => {
  const bytesOf = (name: string) => readFileSync(sharedPath(`corpus-more/${name}`));

  test.each([
    ['canon-colour-chart.dng', '1734x1156', [0.5, 0.02, 'black'], [0.25, 0.3, 'white']],
    ['test-card-tiled.jp2', '640x480', [0.55, 0.45, 'green'], [0.1, 0.5, 'red']],
    ['cat.psd', '200x133', [0.65, 0.86, 'yellow'], [0.1, 0.85, 'black']],
    ['hdr-pq-river.avif', '400x300', [0.5, 0.1, 'white'], [0.95, 0.9, 'black']],
    ['ct-slice-16bit.dcm', '128x128', [0.45, 0.5, 'white'], [0.03, 0.1, 'black']],
  ] as const)('%s', async (name, size, ...places) => {
    const [first] = (await read(bytesOf(name), { model: CLAUDE })).images;
    expect(await sizeOf(first?.bytes)).toBe(size);
    for (const [x, y, hue] of places) expect(await hueAt(first?.bytes, x, y)).toBe(hue);
  });

  test('the star is yellow, and turns', async () => {
    const { images } = await read(bytesOf('animated-star.avif'));
    const [red = 0, , blue = 0] = await colourAt(images[0]?.bytes, 0.5, 0.5);
    expect([red - blue > 50, images.length]).toEqual([true, 4]);
  });

  test.each([
    ['document-page.jxl', 'HEADING 1'],
    ['ultrasound-rgb.dcm', 'LYMPH'],
  ])('%s reads %s', async (name, words) => {
    expect((await read(bytesOf(name), { model: TEXT_ONLY })).text).toContain(words);
  });
});
