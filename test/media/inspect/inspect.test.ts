import { readdirSync, readFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { GatewayError } from '../../../src/core/errors.js';
import { mimeOfExtension } from '../../../src/core/mime.js';
import { BytesPayload } from '../../../src/core/payload.js';
import { MB } from '../../../src/core/units.js';
import type { Labels } from '../../../src/media/formats/labels.js';
import { decodeText } from '../../../src/media/formats/text/decode.js';
import type { TextFacts } from '../../../src/media/formats/text/facts.js';
import { inspect } from '../../../src/media/inspect/inspect.js';
import { ConverterPool } from '../../../src/media/run/pool/pool.js';
import { ffmpeg, gif, jpeg, mp4, noiseBytes, pdf, picture, png, wav, webp } from '../../support/fixtures.js';
import { hasProgram, hasShared, sharedPath } from '../../support/optional.js';
import { workContext } from '../../support/work-context.js';

const pool = new ConverterPool({
  concurrency: 1,
  maxIdle: 1,
  queueMs: 60_000,
  timeoutMs: 20_000,
  maxMemoryBytes: 1024 * MB,
  maxQueued: 8,
});
afterAll(() => pool.close());

const factsOf = (bytes: Buffer | string, labels: Labels = {}) =>
  inspect(new BytesPayload(Buffer.from(bytes)), labels, (...task) => pool.run(...task, workContext()));
const refusal = (reason: RegExp) => ({ code: 'invalid_media', message: expect.stringMatching(reason) });

async function watched(bytes: Buffer) {
  const payload = new BytesPayload(bytes);
  const [read, chunks] = [vi.spyOn(payload, 'read'), vi.spyOn(payload, 'chunks')];
  const facts = await inspect(payload, {}, (task, input, options) =>
    task.readsByRanges
      ? pool.run(task, input, options, workContext())
      : Promise.reject(new Error('The file was copied to the pool.')),
  );
  expect(chunks).not.toHaveBeenCalled();
  return { facts, reads: read.mock.calls.length, bytes: read.mock.calls.reduce((sum, [, length]) => sum + length, 0) };
}

function zip(entries: Record<string, string>, flags = 0) {
  const [files, directory]: [Buffer[], Buffer[]] = [[], []];
  for (const [name, text] of Object.entries(entries)) {
    const common = Buffer.alloc(26);
    common.writeUInt16LE(flags, 2);
    common.writeUInt32LE(crc32(text), 10);
    for (const at of [14, 18]) common.writeUInt32LE(text.length, at);
    common.writeUInt16LE(name.length, 22);
    const place = Buffer.alloc(14);
    place.writeUInt32LE(Buffer.concat(files).length, 10);
    directory.push(Buffer.from('PK\x01\x02\0\0'), common, place, Buffer.from(name));
    files.push(Buffer.from('PK\x03\x04'), common, Buffer.from(name + text));
  }
  const end = Buffer.from('PK\x05\x06'.padEnd(22, '\0'));
  end.writeUInt32LE(Buffer.concat(directory).length, 12);
  end.writeUInt32LE(Buffer.concat(files).length, 16);
  return Buffer.concat([...files, ...directory, end]);
}

/** A header, a table, a directory, and the first sector of one stream. */
function compoundFile(stream: string, lead = '') {
  const file = Buffer.alloc(2048);
  file.write('d0cf11e0a1b11ae1', 'hex');
  file.writeUInt16LE(9, 30);
  file.writeUInt32LE(1, 48);
  file.fill(0xff, 512, 1024).writeUInt32LE(1, 1024 + 76);
  file.writeUInt16LE(file.write(stream, 1152, 'utf16le') + 2, 1152 + 64);
  file.fill(0xff, 1152 + 68, 1152 + 80).writeUInt32LE(2, 1152 + 116);
  file.writeUInt32LE(4096, 1152 + 120);
  file.write(lead, 1536, 'hex');
  return file;
}

const large = { width: 900, height: 600, noise: true };
const samples = {
  jpeg: await jpeg({ orientation: 6, gps: true, noise: true }),
  png: await png({ noise: true }),
  gif: await gif({ noise: true }),
  webp: await picture({ alpha: true }).withMetadata({ orientation: 8 }).webp().toBuffer(),
  tiff: await picture().tiff().toBuffer(),
  avif: await picture({ alpha: true, noise: true }).avif({ effort: 0 }).toBuffer(),
  docx: zip({ '[Content_Types].xml': '<Types/>', 'word/document.xml': '<document/>' }),
  doc: compoundFile('WordDocument'),
  pdf: await pdf({ pages: 3 }),
};

describe('images', () => {
  test.each([
    ['jpeg', { width: 48, height: 64, orientation: 6, metadata: true }],
    ['png', { width: 64, height: 48, alpha: false, metadata: false }],
    ['gif', { width: 64, height: 48, animated: false }],
    ['webp', { width: 48, height: 64, orientation: 8, alpha: true, metadata: true }],
    ['tiff', { width: 64, height: 48, pages: 1 }],
    ['avif', { width: 64, height: 48, pages: 1, alpha: true }],
  ] as const)('%s, whatever its label', async (name, facts) => {
    const labels = { declaredType: 'text/csv', filename: 'a.pdf' };
    expect(await factsOf(samples[name], labels)).toMatchObject({ mime: `image/${name}`, ...facts });
  });

  test.each([jpeg, png, webp])('a large one takes a few small reads (%#)', async (make) => {
    const { facts, reads, bytes } = await watched(await make(large));
    expect(facts).toMatchObject({ width: 900, height: 600, metadata: false });
    expect(reads).toBeLessThanOrEqual(6);
    expect(bytes).toBeLessThan(50_000);
  });

  test('metadata after the pixels is noticed', async () => {
    const plain = await png(large);
    const text = Buffer.from('\0\0\0\x03tEXta\0b\0\0\0\0');
    const noted = Buffer.concat([plain.subarray(0, -12), text, plain.subarray(-12)]);
    expect(await factsOf(noted)).toMatchObject({ metadata: true });
    expect(await factsOf(Buffer.concat([await jpeg(), Buffer.from('a video')]))).toMatchObject({ metadata: true });
  });

  test('CMYK and 16 bits are unusual', async () => {
    for (const image of [picture().toColourspace('cmyk').jpeg(), picture().toColourspace('rgb16').png()]) {
      expect(await factsOf(await image.toBuffer())).toMatchObject({ unusualSamples: true });
    }
  });

  test.each(['utf8', 'utf16'] as const)('an SVG in %s', async (encoding) => {
    const svg = '<?xml version="1.0"?>\n<!-- a -->\n<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 30 20"/>';
    expect(await factsOf(iconv.encode(svg, encoding))).toMatchObject({ mime: 'image/svg+xml', width: 30, height: 20 });
  });
});

describe('documents', () => {
  test('a PDF, with or without junk before it', async () => {
    for (const junk of ['', 'Warning: headers already sent\n']) {
      const facts = await factsOf(Buffer.concat([Buffer.from(junk), samples.pdf]));
      expect(facts).toMatchObject({ kind: 'pdf', pages: 3, encrypted: false, filters: [] });
    }
  });

  test.each([
    ['docx', samples.docx],
    ['xlsx', zip({ 'xl/workbook.xml': '', 'xl/vbaProject.bin': '' })],
    ['ods', zip({ mimetype: 'application/vnd.oasis.opendocument.spreadsheet-template' })],
    ['epub', zip({ mimetype: 'application/epub+zip' })],
    ['doc', samples.doc],
    ['ppt', compoundFile('PowerPoint Document')],
    ['rtf', Buffer.from('{\\rtf1 Hello}')],
  ])('%s', async (extension, bytes) => {
    expect(await factsOf(bytes)).toMatchObject({ kind: 'office', mime: mimeOfExtension(extension) });
  });

  test.each([
    compoundFile('EncryptedPackage'),
    compoundFile('WordDocument', 'eca500000000000000000001'),
    compoundFile('Workbook', '090800002f000000'),
    zip({ 'word/document.xml': '' }, 1),
    zip({ mimetype: 'application/vnd.oasis.opendocument.text', 'META-INF/manifest.xml': '<m:encryption-data/>' }),
  ])('a locked one is refused (%#)', async (bytes) => {
    await expect(factsOf(bytes)).rejects.toMatchObject(refusal(/locked/));
  });

  test('any other ZIP is an archive, and other bytes are unknown', async () => {
    expect(await factsOf(zip({ 'a.txt': 'a' }))).toMatchObject({ kind: 'archive', mime: 'application/zip' });
    expect(await factsOf(noiseBytes(5000))).toMatchObject({ kind: 'unknown', mime: 'application/octet-stream' });
  });
});

describe('text', () => {
  const french = 'nom;ville\nRenée;Besançon — 5 €\n';
  const russian = 'Привет, это небольшой текст на русском языке для проверки кодировки.\n';
  test.each([
    ['utf8', `\ufeff${french}`],
    ['utf16le', `\ufeff${french}`],
    ['utf16be', `\ufeff${russian}`],
    ['utf32le', `\ufeff${french}`],
    ['utf16le', french],
    ['utf16be', russian],
    ['utf16le', '名前,年齢,住所\n佐藤,30,東京\n'],
    ['utf8', 'nom,ville\nRen\0ée,Paris\n'],
    ['win1252', french],
    ['win1252', 'café'],
    ['win1252', 'Größe,Maß\n“groß”,1\n'],
    ['shiftjis', '名前,年齢\n'],
    ['win1251', russian],
    ['gbk', '这是一个用来测试编码的中文文本，我们希望它可以被正确地识别出来。\n'],
    ['euckr', '이것은 인코딩을 확인하기 위한 한국어 문장입니다. 잘 되기를 바랍니다.\n'],
  ] as const)('%s: %j', async (encoding, text) => {
    const bytes = iconv.encode(text, encoding);
    const facts = (await factsOf(bytes)) as TextFacts;
    expect(await decodeText(new BytesPayload(bytes), facts)).toBe(text.replace('\ufeff', ''));
  });

  test('a stray byte does not spoil UTF-8', async () => {
    const bytes = Buffer.concat([Buffer.from('It’s a '), Buffer.from('café\n', 'latin1')]);
    expect(await decodeText(new BytesPayload(bytes), (await factsOf(bytes)) as TextFacts)).toBe('It’s a café\n');
  });

  test('an AMR whose frames could pass for text is audio', async () => {
    expect(await factsOf(`#!AMR\n${'<'.repeat(320)}`)).toMatchObject({ mime: 'audio/amr' });
  });

  test('one accent deep in a long file survives', async () => {
    const text = `${'a,b\n'.repeat(20_000)}café\n${'a,b\n'.repeat(500_000)}`;
    const bytes = Buffer.from(text, 'latin1');
    expect(await decodeText(new BytesPayload(bytes), (await factsOf(bytes)) as TextFacts)).toContain('\ncafé\n');
  });

  test('a charset settles what the bytes cannot, and no more', async () => {
    const labels = { declaredType: 'text/csv; charset="KOI8-R"' };
    expect(await factsOf(iconv.encode('да', 'koi8-r'), labels)).toMatchObject({ mime: 'text/csv', encoding: 'koi8-r' });
    expect(await factsOf('日本語'.repeat(30_000), labels)).toMatchObject({ encoding: 'utf-8' });
  });

  test.each(['BMW sales', 'ID3 tags', 'GIF89a is old', 'The free world', 'fLaC', '%PDF-1.7 is a header', 'MZ', 'OggS'])(
    '%j stays text',
    async (text) => expect(await factsOf(text)).toMatchObject({ kind: 'text', mime: 'text/plain' }),
  );

  test('HTML is known by its content, and other types by their labels', async () => {
    expect(await factsOf('\n<!DOCTYPE html><p>Log in', { declaredType: 'image/png' })).toMatchObject({
      mime: 'text/html',
    });
    expect(await factsOf('a,b', { declaredType: 'application/vnd.ms-excel', filename: 'A.CSV' })).toMatchObject({
      mime: 'text/csv',
    });
  });
});

describe('recordings', () => {
  test('raw samples are known by their label, unless they have a header', async () => {
    const file = wav({ seconds: 1 });
    const labels = { declaredType: 'audio/L16;rate=16000' };
    expect(await factsOf(file.subarray(44), labels)).toMatchObject({ mime: 'audio/pcm', seconds: 1 });
    expect(await factsOf(file, labels)).toMatchObject({ mime: 'audio/wav', seconds: 1, sampleRate: 16_000 });
  });

  test('a long one is read by its index alone', async () => {
    const file = Buffer.concat([wav({ seconds: 0 }), Buffer.alloc(64_000_000)]);
    file.writeUInt32LE(file.length - 8, 4);
    file.writeUInt32LE(file.length - 44, 40);
    const { facts, bytes } = await watched(file);
    expect(facts).toMatchObject({ seconds: 2000 });
    expect(bytes).toBeLessThan(4 * MB);
  });

  describe.skipIf(!hasProgram('ffmpeg'))('made by ffmpeg', () => {
    const tone = ['-f', 'lavfi', '-i', 'sine=duration=1'];
    const card = ['-f', 'lavfi', '-i', 'testsrc=size=176x144:duration=0.3'];
    test.each(['mp3', 'flac', 'aac', 'm4a', 'ogg', 'mka', 'webm', 'aiff', 'caf', 'wma'])(
      '%s is audio',
      async (type) => {
        expect(await factsOf(await ffmpeg(type, tone))).toMatchObject({ kind: 'audio', mime: mimeOfExtension(type) });
      },
    );

    test.each(['mov', 'mkv', 'avi', 'mpg', 'm2ts', 'flv', 'wmv', 'ogv', '3gp'])('%s is video', async (type) => {
      expect(await factsOf(await ffmpeg(type, card))).toMatchObject({ kind: 'video', mime: mimeOfExtension(type) });
    });

    test.each(['avi', 'flv', 'mpg', 'ts'])('%s with sound alone is audio', async (type) => {
      expect(await factsOf(await ffmpeg(type, tone))).toMatchObject({
        kind: 'audio',
        mime: expect.stringMatching(/^audio/),
      });
    });

    test.each(['avi', 'flv', 'wmv'])('%s tells whether it has a soundtrack', async (type) => {
      expect(await factsOf(await ffmpeg(type, card))).toMatchObject({ kind: 'video', sound: false });
      expect(await factsOf(await ffmpeg(type, [...card, ...tone]))).toMatchObject({ kind: 'video', sound: true });
    });

    test('a video in a codec that is not read is still a video', async () => {
      for (const type of ['ts', 'mov', 'mkv']) {
        const file = await ffmpeg(type, [...card, ...tone, '-c:v', 'mpeg2video', '-c:a', 'aac']);
        expect(await factsOf(file), type).toMatchObject({ kind: 'video', sound: true });
      }
    });

    test.each(['mp4', 'mp3', 'mkv'])('cover art in %s is not video', async (type) => {
      const cover = ['-f', 'lavfi', '-i', 'color=duration=0.04', '-c:v', 'mjpeg', '-disposition:v', 'attached_pic'];
      expect(await factsOf(await ffmpeg(type, [...tone, ...cover]))).toMatchObject({ kind: 'audio' });
    });

    test('an MP4, whole and cut off', async () => {
      const file = await mp4({ seconds: 2, sound: true });
      expect(await factsOf(file)).toMatchObject({
        width: 160,
        height: 120,
        sound: true,
        seconds: expect.closeTo(2, 1),
      });
      await expect(factsOf(file.subarray(0, file.length / 2))).rejects.toMatchObject(refusal(/truncated/));
    });
  });
});

describe('damage', () => {
  test('an empty file', () => expect(factsOf('')).rejects.toMatchObject(refusal(/empty/)));

  test.each(Object.entries(samples))('half a %s is refused', async (_, bytes) => {
    await expect(factsOf(bytes.subarray(0, bytes.length / 2))).rejects.toMatchObject(refusal(/truncated|corrupt/));
  });

  test.each(Object.entries({ ...samples, wav: wav({ seconds: 0.1 }) }))(
    'any %s gives facts or a refusal',
    async (_, bytes) => {
      const edits = fc.array(
        fc.tuple(fc.oneof(fc.nat(63), fc.nat(bytes.length - 1)), fc.constantFrom(0, 1, 8, 127, 255)),
      );
      const property = fc.asyncProperty(edits, fc.option(fc.nat(bytes.length), { freq: 2 }), async (changes, cut) => {
        const damaged = Buffer.from(bytes);
        for (const [at, value] of changes) damaged[at] = value;
        const file = damaged.subarray(0, cut ?? undefined);
        const outcome = await factsOf(file).catch((error: unknown) => error);
        expect(outcome).toMatchObject(
          outcome instanceof GatewayError ? { code: 'invalid_media' } : { bytes: file.length },
        );
      });
      await fc.assert(property, { seed: 1, numRuns: 200 });
    },
  );
});

describe.skipIf(!hasShared)('real files', () => {
  const size = (width: number, height: number, more = {}) => ({ width, height, ...more });
  const lasts = (seconds: number, more = {}) => ({ seconds: expect.closeTo(seconds, 0.7), ...more });
  const STATED: Record<string, object> = {
    'iphone-rotated-arrow.heic': size(3024, 4032, { orientation: 1, pages: 1 }),
    'iphone-gps-dog.heic': size(4032, 3024, { metadata: true, pages: 1 }),
    'three-images.heic': size(64, 64, { pages: 3 }),
    'exif-orientation-6.jpg': size(1800, 1200, { orientation: 6 }),
    'exif-orientation-5-mirrored.jpg': size(1200, 1800, { orientation: 5 }),
    'camera-gps.jpg': size(640, 480, { metadata: true }),
    'cmyk-map.jpg': size(640, 682, { unusualSamples: true }),
    'two-picture-mpo.jpg': size(640, 480, { metadata: true }),
    'rgba-16bit.png': size(128, 128, { unusualSamples: true, alpha: true }),
    'palette-alpha.png': size(162, 150, { alpha: true }),
    'animated.gif': size(245, 245, { animated: true }),
    'animated.webp': size(245, 245, { animated: true }),
    'cat.webp': size(200, 133, { animated: false }),
    'cat.bmp': size(200, 133),
    'fax-3-pages.tiff': size(3307, 4677, { pages: 3 }),
    'wide.avif': size(2048, 858),
    'text-two-column-table.pdf': { pages: 3, encrypted: false },
    'text-with-photos-estimate.pdf': { pages: 3 },
    'text-117-pages-german.pdf': { pages: 117 },
    'scanned-book-page.pdf': { pages: 1 },
    'scanned-fax-ccitt.pdf': { pages: 1 },
    'encrypted-owner-password-only.pdf': { pages: 1, encrypted: true },
    'shift-jis.csv': { encoding: 'shift_jis' },
    'speech-mp42-brand.m4a': lasts(6.44, { sampleRate: 48_000, channels: 2 }),
    'speech.mp3': lasts(6.48, { sampleRate: 48_000, channels: 2 }),
    'short-pcm.wav': lasts(1.23, { sampleRate: 22_050, channels: 2 }),
    'opus-in-ogg.opus': lasts(2.92, { mime: 'audio/ogg', codec: 'opus', channels: 1 }),
    'vorbis.ogg': lasts(0.77, { codec: 'vorbis', sampleRate: 44_100 }),
    'chrome-recording-no-duration.webm': lasts(25.5, { kind: 'audio', channels: 1 }),
    'h264-rotated-surround.mp4': lasts(2.01, size(1080, 1920, { sound: true })),
    'hevc-timecode.mp4': lasts(10, size(1920, 1080, { codec: 'hevc' })),
    'h264-no-audio.mov': lasts(13.35, size(640, 360, { sound: false })),
  };

  test.each(hasShared ? readdirSync(sharedPath('corpus')).filter((name) => name !== 'README.md') : [])(
    '%s',
    async (name) => {
      const extension = name.split('.').at(-1) as string;
      const facts = factsOf(readFileSync(sharedPath(`corpus/${name}`)), extension === 'csv' ? { filename: name } : {});
      if (name === 'encrypted-user-password.pdf') await expect(facts).rejects.toMatchObject(refusal(/locked/));
      else expect(await facts).toMatchObject({ mime: mimeOfExtension(extension), ...STATED[name] });
    },
  );
});
