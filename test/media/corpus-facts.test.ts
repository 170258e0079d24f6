import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { hasProgram, sharedPath } from '../support/optional.js';
import { CLAUDE, TEXT_ONLY, useReading } from '../support/reading.js';

const FACTS = sharedPath('corpus-more/facts.json');
const facts: Record<string, { phrases?: string[]; pictures?: number }> = existsSync(FACTS)
  ? JSON.parse(readFileSync(FACTS, 'utf8'))
  : {};
const NEEDS_FFMPEG = /\.(dng|jxl|jp2|psd|avif|mkv|mp4)$/;
// Sound alone has no phrases or pictures, and is tested with the recordings.
const files = Object.entries(facts).filter(
  ([name]) => !name.endsWith('.wv') && (hasProgram('ffmpeg') || !NEEDS_FFMPEG.test(name)),
);

const { read } = useReading();
const bytesOf = (name: string) => readFileSync(sharedPath(`corpus-more/${name}`));
const plain = (text: string) => text.replace(/\\(?=[!-/:-@[-`{-~])/g, '').replace(/\s+/g, ' ');

describe.skipIf(files.length === 0)('real files reach the model with their facts', () => {
  test.each(files)('%s', async (filename, { phrases = [], pictures = 0 }) => {
    const { text, images } = await read(bytesOf(filename), { filename });
    for (const phrase of phrases) expect(plain(text)).toContain(phrase);
    expect(images.length).toBeGreaterThanOrEqual(pictures);
    expect(text).not.toMatch(/[\w+/]{400}/);
  });

  test.each(['pdf-attachment.eml', 'embedded-workbook.pdf', 'nested-with-pdfs.msg'])(
    'the PDFs of %s go to Claude as they are',
    async (filename) => {
      const { media } = await read(bytesOf(filename), { filename, model: CLAUDE });
      expect(media.map(({ mime }) => mime)).toContain('application/pdf');
    },
  );

  test('a text-only model reads a scan', async () => {
    const { text } = await read(bytesOf('scan-french.pdf'), { model: TEXT_ONLY });
    expect(plain(text)).toContain('Portez ce vieux whisky au juge');
  });
});
