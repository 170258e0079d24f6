import { readFile } from 'node:fs/promises';
import { PDFDocument, rgb } from '@cantoo/pdf-lib';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import type { PictureBudget } from '../../../../src/media/capacity/picture-budget.js';
import { pdfToText } from '../../../../src/media/formats/pdf/convert/to-text.js';
import { trimPdf } from '../../../../src/media/formats/pdf/convert/trim.js';
import { inspectPdf } from '../../../../src/media/formats/pdf/inspect.js';
import type { Converted } from '../../../../src/media/run/piece.js';
import { jpeg, pdf } from '../../../support/fixtures.js';
import { hasShared, sharedPath } from '../../../support/optional.js';
import { build, type Draw } from './pages.js';

const budget = (maxCount = 20): PictureBudget => ({
  maxCount,
  limits: {
    types: ['image/jpeg', 'image/png'],
    maxBytes: 5e6,
    maxSide: 8000,
    maxPixels: Infinity,
    minSide: 1,
    minPixels: 1,
    tokens: { formula: 'flat', tokens: 1000, maxSide: 2000 },
  },
});
const roomy = { maxPages: Infinity, maxBytes: Infinity, restAsText: true };
const textOf = ({ pieces }: Converted) => pieces.map((piece) => (piece.type === 'text' ? piece.text : '')).join('\n');
const filesOf = ({ pieces }: Converted) => pieces.filter((piece) => piece.type === 'file');
const bytesOf = (converted: Converted) => filesOf(converted)[0]?.bytes ?? Buffer.alloc(0);
const actionsOf = ({ steps }: Converted) => steps.map(({ action }) => action);

const image =
  (width: number, height: number, noise = false): Draw =>
  async (page) =>
    page.drawImage(await page.doc.embedJpg(new Uint8Array(await jpeg({ width: 200, height: 200, noise }))), {
      width,
      height,
    });
const captioned =
  (draw: Draw): Draw =>
  (page) => {
    page.drawText('Quarterly report', { x: 72, y: 740, size: 12 });
    return draw(page);
  };
const boxes =
  (count: number, place: (n: number) => object): Draw =>
  (page) => {
    for (let n = 0; n < count; n++) page.drawRectangle({ color: rgb(0, 0, 1), ...place(n) });
  };
const scan = image(612, 792);

describe('a PDF as text', () => {
  it('numbers its pages', async () => {
    const result = await pdfToText(await pdf({ pages: 2, text: 'Leaf' }), { pictures: budget() });
    expect(result.pieces).toEqual([{ type: 'text', text: '[Page 1]\nLeaf 1\n\n[Page 2]\nLeaf 2' }]);
  });

  it.each<[string, number, Draw]>([
    ['a logo', 0, image(100, 50)],
    [
      'a table',
      0,
      boxes(30, (n) => ({ x: 72 + (n % 3) * 150, y: 200 + Math.floor(n / 3) * 20, width: 150, height: 20 })),
    ],
    [
      'a flow chart',
      1,
      (page) => {
        boxes(2, (n) => ({ x: 72 + n * 200, y: 500, width: 120, height: 50 }))(page);
        page.drawLine({ start: { x: 192, y: 525 }, end: { x: 264, y: 525 } });
      },
    ],
    [
      'a striped and ruled table',
      0,
      (page) => {
        boxes(8, (n) => ({ x: 72 + (n % 2) * 150, y: 200 + (n >> 1) * 40, width: 150, height: 20 }))(page);
        for (let y = 200; y < 340; y += 20) page.drawLine({ start: { x: 222, y }, end: { x: 222, y: y + 20 } });
      },
    ],
    ['a photo', 1, image(300, 200)],
    ['a bar chart', 1, boxes(4, (n) => ({ x: 72 + n * 60, y: 200, width: 40, height: 50 + n * 40 }))],
    ['a line chart', 1, (page) => page.drawSvgPath('M0 0 L100 80 L200 30 L300 150', { x: 72, y: 500 })],
  ])('gives a page with %s %i pictures', async (_, count, draw) => {
    expect(filesOf(await pdfToText(await build(captioned(draw)), { pictures: budget() }))).toHaveLength(count);
  });

  it('shows scans first, in their colours at 150 dpi, and notes what is left out', async () => {
    const result = await pdfToText(await build(captioned(image(300, 200)), scan), { pictures: budget(1) });
    expect(filesOf(result)).toMatchObject([{ width: 1275, height: 1650 }]);
    expect((await sharp(bytesOf(result)).stats()).dominant.r).toBeGreaterThan(180);
    expect(textOf(result)).toMatch(/\[Page 2, with its picture\].*not included: page 1\./s);
    expect(actionsOf(result)).toEqual(['extract-text', 'render-pages', 'omit']);
  });

  it('bounds a huge page', async () => {
    const poster = await build((page) => {
      page.setSize(14_400, 14_400);
      return image(14_400, 14_400)(page);
    });
    expect(filesOf(await pdfToText(poster, { pictures: budget() }))).toMatchObject([{ width: 2000, height: 2000 }]);
  });

  it('refuses a scan for a model that cannot see', async () => {
    await expect(pdfToText(await build(scan), {})).rejects.toMatchObject({
      code: 'unsupported_media',
      message: expect.stringContaining('media.describer'),
    });
  });

  it('draws only scans for OCR, and finer, and still notes the figures', async () => {
    const pictures = { ...budget(), purpose: 'ocr' as const };
    pictures.limits.tokens.maxSide = 4000;
    const result = await pdfToText(await build(captioned(image(300, 200)), scan), { pictures });
    expect(filesOf(result)).toMatchObject([{ width: 2550, height: 3300 }]);
    expect(textOf(result)).toContain('not included: page 1.');
  });
});

describe('a trimmed PDF', () => {
  it('keeps the leading pages, the same every time, and the rest follows as text', async () => {
    const input = await pdf({ pages: 5, text: 'Leaf' });
    const result = await trimPdf(input, { ...roomy, maxPages: 3 });
    expect(await inspectPdf(bytesOf(result))).toMatchObject({ pages: 3 });
    expect(textOf(result)).toMatch(/pages 1-3 of 5.*\[Page 4\]\nLeaf 4/s);
    expect(bytesOf(result).includes('CreationDate')).toBe(false);
    expect(await trimPdf(input, { ...roomy, maxPages: 3 })).toEqual(result);
  });

  it('keeps the most pages that fit the bytes, or none', async () => {
    const input = await build(...Array.from({ length: 9 }, () => captioned(image(300, 200, true))));
    const { length } = bytesOf(await trimPdf(input, { ...roomy, maxPages: 4 }));
    expect(filesOf(await trimPdf(input, { ...roomy, maxBytes: length }))).toMatchObject([{ pages: 4 }]);
    expect(filesOf(await trimPdf(input, { ...roomy, maxBytes: length - 1 }))).toMatchObject([{ pages: 3 }]);
    expect(actionsOf(await trimPdf(input, { ...roomy, maxBytes: 100 }))).toEqual(['extract-text', 'omit']);
  });

  it('is refused when the rest may not be text', async () => {
    const trimmed = trimPdf(await pdf({ pages: 3 }), { ...roomy, maxPages: 2, restAsText: false });
    await expect(trimmed).rejects.toMatchObject({ code: 'media_too_large' });
  });

  it.each(['RC4-40', 'RC4-128', 'AES-128', 'AES-256'] as const)('loses its %s encryption', async (algorithm) => {
    const document = await PDFDocument.load(await pdf({ pages: 2, text: 'Leaf' }));
    document.encrypt({ ownerPassword: 'owner', userPassword: '', algorithm, allowWeakCryptography: true });
    const input = Buffer.from(await document.save());
    expect(await inspectPdf(input)).toMatchObject({ encrypted: true });
    for (const maxPages of [1, 2]) {
      const result = await trimPdf(input, { ...roomy, maxPages });
      expect(actionsOf(result)).toContain('decrypt');
      expect(bytesOf(result).includes('/Encrypt')).toBe(false);
      expect(textOf(await pdfToText(bytesOf(result), {}))).toContain(`Leaf ${maxPages}`);
      expect(await trimPdf(input, { ...roomy, maxPages })).toEqual(result);
    }
  });
});

describe.skipIf(!hasShared)('real PDFs', () => {
  const corpus = (name: string) => readFile(sharedPath(`corpus/${name}.pdf`));

  it.each([
    ['text-two-column-table', 0, 'EU Countries Information'],
    ['scanned-book-page', 1, '[Page 1, with its picture]'],
    ['scanned-fax-ccitt', 1, '[Page 1, with its picture]'],
    ['encrypted-owner-password-only', 0, 'pdf encryption test'],
  ])('reads %s', async (name, pictures, phrase) => {
    const result = await pdfToText(await corpus(name), { pictures: budget() });
    expect(filesOf(result)).toHaveLength(pictures);
    expect(textOf(result)).toContain(phrase);
  });
});
