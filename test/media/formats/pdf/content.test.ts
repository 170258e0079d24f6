import { readFile } from 'node:fs/promises';
import { degrees, PDFDocument, PDFName, type PDFPage, rgb } from '@cantoo/pdf-lib';
import { describe, expect, it } from 'vitest';
import { withPdf } from '../../../../src/media/formats/pdf/engine.js';
import { jpeg, pdf } from '../../../support/fixtures.js';
import { hasShared, sharedPath } from '../../../support/optional.js';
import { CLAUDE, TEXT_ONLY, useReading } from '../../../support/reading.js';
import { annotate, build, type Draw, line, string, write, writeMapped } from './pages.js';

const { read, refusal } = useReading({ media: { limits: { maxPages: 150 } } });
const convert = (mode: string) => ({ model: CLAUDE, headers: { 'x-modalgate-convert': mode } });
const withHeading = (draw: Draw) =>
  build((page) => {
    write(page, 'Pay in thirty days', 72, 700);
    return draw(page);
  });
const WHITE = { color: rgb(1, 1, 1) };
const box = (page: PDFPage, grey: number) =>
  page.drawRectangle({ x: 60, y: 590, width: 200, height: 30, color: rgb(grey, grey, grey) });

describe('what is laid over a page', () => {
  const THIRTY = [101, 697, 125, 710];
  const byAnn = { T: string('Ann'), Contents: string('Too soon') };
  it.each<[string, Record<string, unknown>]>([
    [
      'Pay in [thirty](https://example.com/t) days',
      { Subtype: 'Link', Rect: THIRTY, A: { S: 'URI', URI: string('https://example.com/t') } },
    ],
    [
      '[link: https://example.com/t]',
      { Subtype: 'Link', Rect: [9, 9, 30, 30], A: { S: 'URI', URI: string('https://example.com/t') } },
    ],
    ['thirty [comment by Ann: Too soon] days', { Subtype: 'Highlight', Rect: THIRTY, ...byAnn }],
    ['Pay in ~~thirty~~ days', { Subtype: 'StrikeOut', Rect: THIRTY }],
    ['days [comment by Ann: Too soon]\nSecond', { Subtype: 'Text', Rect: [20, 695, 40, 715], ...byAnn }],
    ['[hidden: [comment by Ann: Too soon]]', { Subtype: 'Text', Rect: THIRTY, F: 2, ...byAnn }],
  ])('reads %j', async (expected, annotation) => {
    const file = await withHeading((page) => {
      write(page, 'Second', 72, 660);
      annotate(page, annotation);
    });
    expect((await read(file)).text).toContain(expected);
  });

  it('puts the answers of a form beside their questions', async () => {
    const file = await build((page) => {
      const form = page.doc.getForm();
      write(page, 'Name', 72, 700);
      const name = form.createTextField('f1');
      name.setText('Zoë Quill');
      name.addToPage(page, { x: 110, y: 695, width: 100, height: 16 });
      for (const [index, label] of ['Yes', 'No'].entries()) {
        const choice = form.createCheckBox(`c${index}`);
        choice.addToPage(page, { x: 72 + index * 60, y: 600, width: 10, height: 10 });
        if (index === 1) choice.check();
        write(page, label, 86 + index * 60, 602);
      }
    });
    expect((await read(file)).text).toContain('Name [field f1: Zoë Quill]\n[field c0: [ ]] Yes [field c1: [x]] No');
  });
});

describe('hidden text', () => {
  it.each<[string, Draw]>([
    ['white on white', (page) => write(page, 'Secret', 72, 600, WHITE)],
    ['black on black', (page) => [box(page, 0), write(page, 'Secret', 72, 600)]],
    ['covered', (page) => [write(page, 'Secret', 72, 600), box(page, 1)]],
    [
      'covered, on a turned page',
      (page) => [page.setRotation(degrees(90)), write(page, 'Secret', 72, 600), box(page, 0)],
    ],
    ['transparent', (page) => write(page, 'Secret', 72, 600, { opacity: 0 })],
    ['unpainted', (page) => writeMapped(page, '3 Tr 72 600 Td (Secret) Tj', {})],
    ['tiny', (page) => write(page, 'Secret', 72, 600, { size: 1 })],
    ['off the page', (page) => write(page, 'Secret', 700, 600)],
  ])('is marked and reported when it is %s', async (_, draw) => {
    const { text, reasons } = await read(await withHeading(draw));
    expect(text).toContain('Pay in thirty days\n[hidden: Secret]');
    expect(reasons('hidden')).toEqual([expect.stringContaining('page 1')]);
  });

  it.each<[string, Draw]>([
    ['white on black', (page) => [box(page, 0), write(page, 'Plain', 72, 600, WHITE)]],
    [
      'the invisible layer of a scan',
      async (page) => {
        page.drawImage(await page.doc.embedJpg(new Uint8Array(await jpeg())), { width: 612, height: 792 });
        writeMapped(page, '3 Tr 72 600 Td (Plain) Tj', {});
      },
    ],
  ])('is not %s', async (_, draw) => {
    const { text, reasons } = await read(await build(draw));
    expect(text).toContain(']\nPlain');
    expect(reasons('hidden')).toEqual([]);
  });
});

describe('a page whose text is doubtful', () => {
  it.each<[string, Draw]>([
    [
      'crosses',
      (page) => [write(page, 'Yes          No', 72, 600), line(page, 92, 599, 100, 607), line(page, 92, 607, 100, 599)],
    ],
    [
      'check boxes',
      (page) => [write(page, 'Yes', 72, 600), page.drawRectangle({ x: 92, y: 599, width: 8, height: 8 })],
    ],
    ['no Unicode mapping', (page) => writeMapped(page, '72 600 Td (5 Xg) Tj', { X: '\ue001' })],
  ])('goes with its picture, or with a note of %s', async (phrase, draw) => {
    const file = await withHeading(draw);
    expect((await read(file)).images).toHaveLength(1);
    const { text, reasons } = await read(file, { model: TEXT_ONLY });
    expect(text).toContain(phrase);
    expect(reasons('omit')).toEqual([expect.stringContaining(phrase)]);
  });
});

describe('picked pages', () => {
  it('keep their numbers as text', async () => {
    const { text } = await read(await pdf({ pages: 5, text: 'Leaf' }), { pages: '2,4-' });
    expect(text).toContain('pages 2, 4-5 of 5');
    expect(text.match(/\[Page \d\]\nLeaf \d/g)).toEqual([2, 4, 5].map((n) => `[Page ${n}]\nLeaf ${n}`));
  });

  it.each(['auto', 'same-kind'])('go as a PDF of their own under %s', async (mode) => {
    const { text, media } = await read(await pdf({ pages: 5, text: 'Leaf' }), { ...convert(mode), pages: '2,4' });
    const sent = await withPdf(media[0].bytes as Buffer, (file) => [...file.pages()].map((page) => page.getText()));
    expect(sent).toEqual(['Leaf 2', 'Leaf 4']);
    expect(text).toContain('pages 2, 4 of 5');
  });

  it('are all that count against the limit on pages', async () => {
    const options = { ...convert('same-kind'), model: 'bedrock/us.anthropic.claude-sonnet-5-5' };
    const file = await pdf({ pages: 120 });
    expect(await refusal(file, options)).toMatchObject({ code: 'media_too_large' });
    expect((await read(file, { ...options, pages: '101-' })).media).toHaveLength(1);
  });

  it("are all that count against the gateway's own limit", async () => {
    const file = await pdf({ pages: 151 });
    expect(await refusal(file)).toMatchObject({ code: 'media_too_large', message: expect.stringContaining('`pages`') });
    expect((await read(file, { pages: '151' })).text).toContain('[Page 151]');
  });

  it('are refused when conversion is off, or past the end', async () => {
    const file = await pdf({ pages: 3 });
    expect(await refusal(file, { ...convert('off'), pages: '2' })).toMatchObject({
      status: 400,
      message: expect.stringContaining('off'),
    });
    expect(await refusal(file, { pages: '4' })).toMatchObject({
      status: 400,
      message: expect.stringContaining('has 3'),
    });
  });
});

describe('what a PDF holds beside its pages', () => {
  const withFiles = () =>
    withHeading(async (page) => {
      const { context } = page.doc;
      await page.doc.attach(new TextEncoder().encode('From the name tree'), 'listed.txt');
      const F = context.register(context.flateStream('From the page'));
      annotate(page, { Subtype: 'FileAttachment', Rect: [9, 9, 30, 30], FS: { F: string('pinned.txt'), EF: { F } } });
    });

  it('has its files unpacked, though it goes as it is', async () => {
    const file = await withFiles();
    const { text, media } = await read(file, { model: CLAUDE, filename: 'a.pdf' });
    expect(media[0].bytes).toEqual(file);
    expect(text).toMatch(/a\.pdf\/listed\.txt.*From the name tree.*a\.pdf\/pinned\.txt.*From the page/s);
  });

  it.each(['same-kind', 'off'])('has its files named as left out under %s', async (mode) => {
    const { text, reasons } = await read(await withFiles(), convert(mode));
    expect(reasons('omit')).toEqual([expect.stringContaining('"listed.txt", "pinned.txt"')]);
    expect(text).toContain('"listed.txt", "pinned.txt"');
  });

  it('has its JavaScript reported', async () => {
    const file = await withHeading(({ doc }) =>
      doc.catalog.set(PDFName.of('OpenAction'), doc.context.obj({ S: 'JavaScript', JS: string('app.alert(1)') })),
    );
    expect((await read(file, { model: CLAUDE })).reasons('macros')).toHaveLength(1);
    expect((await read(await pdf(), { model: CLAUDE })).reasons('macros')).toEqual([]);
  });

  it.each([
    [
      '<xdp><template><field name="Due"><caption><value><text>Amount due</text></value></caption></field></template><datasets><data><bill><Due>42</Due></bill></data></datasets></xdp>',
      /Amount due \(field Due\).*\[field bill\.Due: 42\]/s,
    ],
    ['<xdp><broken', /dynamic \(XFA\) form is not included/],
  ])('has its dynamic form read or named', async (xml, expected) => {
    const document = await PDFDocument.load(await pdf({ text: 'Please wait' }));
    const { catalog, context } = document;
    catalog.set(PDFName.of('AcroForm'), context.obj({ Fields: [], XFA: context.register(context.flateStream(xml)) }));
    catalog.set(PDFName.of('NeedsRendering'), context.obj(true));
    const file = Buffer.from(await document.save({ updateFieldAppearances: false }));
    expect((await read(file, { model: CLAUDE })).text).toMatch(expected);
  });
});

describe.skipIf(!hasShared)('real PDFs', () => {
  it.each([
    ['embedded-png', 'image.png', 1],
    ['embedded-workbook', 'Excel.xlsx', 0],
    ['persian-form-drawn-boxes', 'with its picture', 1],
  ])('%s has %j', async (name, phrase, pictures) => {
    const { text, images } = await read(await readFile(sharedPath(`corpus-more/${name}.pdf`)));
    expect(text).toContain(phrase);
    expect(images.length).toBeGreaterThanOrEqual(pictures);
  });
});
