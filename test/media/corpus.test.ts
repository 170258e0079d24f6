import { readdirSync, readFileSync } from 'node:fs';
import sharp from 'sharp';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { withPdf } from '../../src/media/formats/pdf/engine.js';
import { startMock } from '../mocks/index.js';
import type { SeenMedia } from '../mocks/types.js';
import { startGateway, type TestGateway } from '../support/gateway.js';
import { hasProgram, hasShared, sharedPath } from '../support/optional.js';

const MODELS = [
  'anthropic/claude-sonnet-5-5',
  'gemini/gemini-3.8-flash',
  'bedrock/us.anthropic.claude-sonnet-5-5',
  'bedrock/us.amazon.nova-2-lite-v1:0',
  'openai/gpt-5.5',
  'xai/grok-4.7',
  'mistral/mistral-medium-latest',
  'cohere/command-a-vision-07-2025',
];
const TRANSCRIPT = 'one two three four five';
const LOCKED = 'encrypted-user-password.pdf';

/** The upright width, height and number of pictures. */
const IMAGES = {
  'iphone-rotated-arrow.heic': [3024, 4032, 1],
  'iphone-gps-dog.heic': [4032, 3024, 1],
  'three-images.heic': [64, 64, 3],
  'exif-orientation-6.jpg': [1800, 1200, 1],
  'exif-orientation-5-mirrored.jpg': [1200, 1800, 1],
  'camera-gps.jpg': [640, 480, 1],
  'cmyk-map.jpg': [640, 682, 1],
  'two-picture-mpo.jpg': [640, 480, 2],
  'rgba-16bit.png': [128, 128, 1],
  'palette-alpha.png': [162, 150, 1],
  'animated.gif': [245, 245, 1],
  'animated.webp': [245, 245, 1],
  'cat.webp': [200, 133, 1],
  'cat.bmp': [200, 133, 1],
  'fax-3-pages.tiff': [3307, 4677, 3],
  'wide.avif': [2048, 858, 1],
} as const;
const PHRASES = {
  'text-two-column-table.pdf': /EU Countries Information/,
  'text-with-photos-estimate.pdf': /ZAVA AUTO REPAIR/,
  'text-117-pages-german.pdf': /Geometrie und Topologie.*Stichwortverzeichnis/s,
  'encrypted-owner-password-only.pdf': /pdf encryption test/,
  'paper-with-image.docx': /314b0a30-5b04-470b-b9f7-eed2c2bec74a/,
  'table.docx': /Above.*Top left.*Top right.*Bottom left.*Bottom right.*Below/s,
  'footnotes.docx': /Ouch.*A tachyon walks into a bar/s,
  'two-sheets.xlsx': /Sheet1.*affc7dad-52dc-4b98-9b5d-51e65d8a8ad0/s,
  'slides-with-chart.pptx': /2cdda5c8-e50e-4db4-b5f0-9722a649f455/,
  'legacy-word97.doc': /This is a simple file created with Word 97-SR2/,
  'legacy-two-sheets.xls': /Alpha.*Beta.*Gamma.*Delta.*89.*82.*100.*12/s,
  'libreoffice-text.odt': /Lorem ipsum dolor sit amet, consetetur/,
  'shift-jis.csv': /名前,年齢,住所/,
};
const SCANS = ['scanned-book-page.pdf', 'scanned-fax-ccitt.pdf'];
const AUDIO = [
  'speech-mp42-brand.m4a',
  'speech.mp3',
  'short-pcm.wav',
  'opus-in-ogg.opus',
  'vorbis.ogg',
  'chrome-recording-no-duration.webm',
];
/** The upright shape, and whether there is sound. */
const VIDEOS = {
  'h264-rotated-surround.mp4': [1080 / 1920, true],
  'hevc-timecode.mp4': [1920 / 1080, true],
  'h264-no-audio.mov': [640 / 360, false],
} as const;

describe.skipIf(!hasShared || !hasProgram('ffmpeg'))('every file of the corpus', () => {
  const mocks = new Map<string, Awaited<ReturnType<typeof startMock>>>();
  let gateway: TestGateway;
  beforeAll(async () => {
    for (const type of ['anthropic', 'gemini', 'bedrock', 'openai', 'xai', 'mistral', 'cohere'] as const) {
      mocks.set(type, await startMock(type));
    }
    mocks.get('openai')?.replyAlways({ text: TRANSCRIPT });
    const providers = Object.fromEntries([...mocks].map(([type, mock]) => [type, mock.settings]));
    gateway = await startGateway({ providers, media: { transcriber: 'openai/whisper-1' } });
  });
  afterAll(() => Promise.all([gateway, ...mocks.values()].map((server) => server.close())));

  /** With no name and no type, so that only the bytes can tell. */
  async function deliver(model: string, name: string) {
    const original = readFileSync(sharedPath(`corpus/${name}`));
    const part = { type: 'file', file: { file_data: original.toString('base64') } } as const;
    await gateway.openai.chat.completions.create({ model, messages: [{ role: 'user', content: [part] }] });
    const { text, media } = (mocks.get(model.split('/')[0] as string) as Awaited<ReturnType<typeof startMock>>).last
      .seen;
    const images = await Promise.all(
      media.filter(({ kind }) => kind === 'image').map(({ bytes }) => sharp(bytes).metadata()),
    );
    return { text, media, images, isUntouched: media.some(({ bytes }) => bytes?.equals(original)) };
  }

  const textOfPdf = ({ mime, bytes }: SeenMedia) =>
    mime === 'application/pdf'
      ? withPdf(bytes as Buffer, (pdf) => [...pdf.pages()].map((page) => page.getText()).join('\n'))
      : '';

  test('is listed here', () => {
    const listed = [...Object.keys({ ...IMAGES, ...PHRASES, ...VIDEOS }), ...SCANS, ...AUDIO, LOCKED, 'README.md'];
    expect(listed.sort()).toEqual(readdirSync(sharedPath('corpus')).sort());
  });

  describe.each(MODELS)('reaches %s', (model) => {
    test.each(Object.entries(IMAGES))('%s', async (name, [width, height, count]) => {
      const { images } = await deliver(model, name);
      if (name.startsWith('animated')) expect(images.length).toBeGreaterThan(1);
      else expect(images).toHaveLength(count);
      expect((images[0]?.width ?? 0) / (images[0]?.height ?? 0)).toBeCloseTo(width / height, 1);
      expect(images[0]?.width).toBeGreaterThanOrEqual(Math.min(width, 1000));
      for (const { exif, xmp, orientation, space, depth } of images) {
        expect([exif, xmp, orientation, depth]).toEqual([undefined, undefined, undefined, 'uchar']);
        expect(space).not.toBe('cmyk');
      }
    });

    test.each(Object.entries(PHRASES))('%s', async (name, phrase) => {
      const { text, media, isUntouched } = await deliver(model, name);
      if (isUntouched) expect(media).toMatchObject([{ kind: 'document' }]);
      else expect([...(await Promise.all(media.map(textOfPdf))), text].join('\n')).toMatch(phrase);
    });

    test.each(SCANS)('%s', async (name) => {
      const { images, isUntouched } = await deliver(model, name);
      expect(isUntouched || (images[0]?.height ?? 0) > 900).toBe(true);
    });

    test.each(AUDIO)('%s', async (name) => {
      const { text, media } = await deliver(model, name);
      if (model.startsWith('gemini')) expect(media).toMatchObject([{ kind: 'audio' }]);
      else expect(text).toContain(`[0:00] ${TRANSCRIPT}`);
    });

    test.each(Object.entries(VIDEOS))('%s', async (name, [shape, hasSound]) => {
      const { text, images, isUntouched } = await deliver(model, name);
      expect(isUntouched).toBe(/gemini|nova/.test(model));
      if (!isUntouched) expect(images.length).toBeGreaterThan(1);
      for (const { width, height } of images) expect(width / height).toBeCloseTo(shape, 1);
      expect(text.includes(TRANSCRIPT)).toBe(hasSound && !model.startsWith('gemini'));
    });

    test('except the locked PDF, which is refused as locked', async () => {
      await expect(deliver(model, LOCKED)).rejects.toMatchObject({
        code: 'invalid_media',
        message: expect.stringContaining('locked'),
      });
    });
  });
});
