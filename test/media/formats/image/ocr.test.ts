import { readdirSync } from 'node:fs';
import sharp from 'sharp';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { chooseLanguages } from '../../../../src/media/formats/image/ocr/languages.js';
import { findOcrEngine } from '../../../../src/media/run/ocr-engine.js';
import { png } from '../../../support/fixtures.js';
import { docx } from '../../../support/office-fixtures.js';
import { TEXT_ONLY, useReading } from '../../../support/reading.js';
import { build, type Draw, write } from '../pdf/pages.js';

const model = TEXT_ONLY;
const LINES = ['Please pay the invoice today', 'before the shop closes'];
const installed = await findOcrEngine();

const text = (x: number, y: number, words: string, size = 24, fill = '#000') =>
  `<text x="${x}" y="${y}" font-family="sans-serif" font-size="${size}" fill="${fill}">${words}</text>`;
const paper = (fill = '#fff') => `<rect width="100%" height="100%" fill="${fill}"/>`;
const lines = (size = 24, fill = '#000') =>
  LINES.map((line, row) => text(20, 50 + row * size * 1.6, line, size, fill)).join('');
const draw = (body: string, height = 140) =>
  sharp(Buffer.from(`<svg xmlns="http://www.w3.org/2000/svg" width="420" height="${height}">${body}</svg>`))
    .png()
    .toBuffer();
const turned = async (degrees: number) =>
  sharp(await draw(paper() + lines()))
    .rotate(degrees, { background: '#fff' })
    .toBuffer();
const SHADOW = '<linearGradient id="g"><stop stop-color="#444"/><stop offset="1" stop-color="#fff"/></linearGradient>';

const PAGES: Record<string, () => Promise<Buffer>> = {
  'turned by 90 degrees': () => turned(90),
  'turned by 180 degrees': () => turned(180),
  'turned by 270 degrees': () => turned(270),
  askew: () => turned(9),
  'small and light on dark': () => draw(paper('#223') + lines(11, '#ccd')),
  'white on transparency': () => draw(lines(24, '#fff')),
  'half in shadow': () => draw(SHADOW + paper('url(#g)') + lines()),
};

describe.each(['tesseract', 'tesseract.js'])('%s', (engine) => {
  describe.skipIf(engine === 'tesseract' && installed.name !== engine)('for a model that cannot see', () => {
    beforeAll(() => void (engine === 'tesseract.js' && vi.stubEnv('PATH', '/no/such/folder')));
    afterAll(() => void vi.unstubAllEnvs());
    const { read, refusal } = useReading();

    test.each(Object.keys(PAGES))('reads a page that is %s', async (name) => {
      const { text, reasons } = await read(await PAGES[name](), { model });
      expect(text).toContain(`It may have mistakes:]\n${LINES.join('\n')}\n`);
      expect(reasons('ocr')).toEqual([expect.stringContaining(`${engine} (eng`)]);
      expect(readdirSync('.').filter((file) => file.includes('traineddata'))).toEqual([]);
    });

    test('keeps a figure under its heading', async () => {
      const rows = [
        ['Item', 'Debit', 'Credit'],
        ['Rent', '50.00', ''],
        ['Refund', '', '50.00'],
      ];
      const cell = (words: string, x: number, y: number) =>
        `<rect x="${x}" y="${y}" width="120" height="30" fill="none" stroke="#000"/>${text(x + 6, y + 21, words, 14)}`;
      const table = rows.flatMap((row, y) => row.map((words, x) => cell(words, 20 + x * 120, 20 + y * 30)));
      const { text: seen } = await read(await draw(paper() + table.join('')), { model });
      expect(seen).toContain('Item | Debit | Credit\nRent | 50.00 |\nRefund |  | 50.00');
    });

    test('refuses a picture with no words', async () => {
      expect(await refusal(await png({ width: 300, height: 200, noise: true }), { model })).toMatchObject({
        status: 400,
        code: 'unsupported_media',
        message: expect.stringMatching(/no words.*media\.describer/),
      });
    });
  });
});

describe('with either engine', () => {
  const { read, refusal } = useReading();

  test("reads a document's pictures, and names one with no words", async () => {
    const file = await docx(['See below.', await turned(0), await png()]);
    const { text, reasons } = await read(file, { model });
    expect(text).toMatch(/See below.*Please pay the invoice.*OCR read no words in it/s);
    expect(reasons('omit')).toEqual([expect.stringContaining('no words in 1 of the pictures (2)')]);
  });

  test('refuses a scanned PDF with no words, unless it has text or a file as well', async () => {
    const scan: Draw = async (page) => page.drawImage(await page.doc.embedPng(await png()), page.getSize());
    expect((await refusal(await build(scan), { model })).message).toContain('OCR found no words');
    const withText = await build(scan, (page) => write(page, 'Second page', 72, 700));
    expect((await read(withText, { model })).text).toContain('Second page');
    const withFile = await build(async (page) => {
      await scan(page);
      await page.doc.attach(Buffer.from('Attached words'), 'a.txt');
    });
    expect((await read(withFile, { model })).text).toContain('Attached words');
  });

  test('reads the first 50 pages of a TIFF, and names the rest', async () => {
    const [page, blank] = [await turned(0), await draw(paper())];
    const pages = [blank, page, ...Array(50).fill(blank)];
    const { text, reasons } = await read(
      await sharp(pages, { join: { animated: true } })
        .tiff()
        .toBuffer(),
      { model },
    );
    expect(text).toMatch(/\[Page 2 of 52\]\n.*\nPlease pay the invoice/);
    expect(text).toContain('[Pages 51-52 of 52 are not included.]');
    expect(reasons('omit')[0]).toContain('pages 51-52 left out');
  });

  test('reads nothing unless conversion is auto', async () => {
    const headers = { 'x-modalgate-convert': 'same-kind' };
    expect((await refusal(await turned(0), { model, headers })).message).toContain('x-modalgate-convert: auto');
  });
});

describe('media.ocr: off', () => {
  const { refusal } = useReading({ media: { ocr: 'off' } });

  test('refuses a picture with words', async () => {
    expect(await refusal(await turned(0), { model })).toMatchObject({ status: 400, code: 'unsupported_media' });
  });
});

test('of many languages, those of the script are used', () => {
  const many = ['afr', 'ara', 'deu', 'eng', 'fra', 'ita', 'rus', 'spa', 'ukr'];
  expect(chooseLanguages(['deu', 'eng', 'rus'])).toEqual(['eng', 'deu', 'rus']);
  expect(chooseLanguages(many)).toEqual(['spa', 'fra', 'deu', 'eng']);
  expect(chooseLanguages(many, 'Cyrillic')).toEqual(['rus', 'ukr', 'eng']);
  expect(chooseLanguages([...many, 'Latin'])).toEqual(['Latin', 'eng']);
});
