import { readFile } from 'node:fs/promises';
import { degrees, type PDFPage, rgb, StandardFonts } from '@cantoo/pdf-lib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { GatewayError } from '../../../../src/core/errors.js';
import { pdfToText } from '../../../../src/media/formats/pdf/convert/to-text.js';
import { inspectPdf } from '../../../../src/media/formats/pdf/inspect.js';
import { hasShared, sharedPath } from '../../../support/optional.js';
import { useReading } from '../../../support/reading.js';
import { build, type Draw, line, write, writeMapped } from './pages.js';

const { read } = useReading();
const textOf = async (draw: Draw) => (await read(await build(draw))).text;

const LEDGER = [
  ['Date', 'Item', 'Debit', 'Credit'],
  ['1 May', 'Rent', '50.00', ''],
  ['2 May', 'Refund', '', '50.00'],
  ['3 May', 'Car', '1,200.00', ''],
];
const rowsOf = (rows: string[][]) =>
  rows
    .map((row) => `| ${row.join(' | ')} |`)
    .toSpliced(1, 0, `|${' --- |'.repeat(rows[0].length)}`)
    .join('\n');
type Cell = { text: string; row: number; column: number };
const CELLS = LEDGER.flatMap((cells, row) => cells.map((text, column) => ({ text, row, column })));

/** Headings are set left and amounts right, so that they do not overlap. */
async function drawLedger(page: PDFPage, cells: Cell[], isTurned = false) {
  const font = await page.doc.embedFont(StandardFonts.Helvetica);
  for (const { text, row, column } of cells) {
    const along = 72 + column * 110 + (row > 0 && column > 1 ? 90 - font.widthOfTextAtSize(text, 10) : 0);
    if (isTurned) write(page, text, 100 + row * 14, along, { font, rotate: degrees(90) });
    else write(page, text, along, 700 - row * 14, { font });
  }
}

describe('a table in a PDF', () => {
  it.each<[string, Cell[]]>([
    ['row by row', CELLS],
    ['column by column', CELLS.toSorted((a, b) => a.column - b.column)],
    ['bottom to top', CELLS.toReversed()],
  ])('keeps a debit apart from a credit when drawn %s', async (_, cells) => {
    expect(await textOf((page) => drawLedger(page, cells))).toContain(rowsOf(LEDGER));
  });

  it('names the column of amounts that are too few to make one', async () => {
    const text = await textOf((page) => {
      for (const [words, x, y] of [
        ['Debit', 300, 700],
        ['Credit', 400, 700],
        ['50.00', 300, 686],
        ['50.00', 400, 672],
      ] as const)
        write(page, words, x, y);
    });
    expect(text).toContain('Debit Credit\n50.00 [under Debit]\n50.00 [under Credit]');
  });

  it.each([0, 90])('is read when it is turned, on a page turned by %i degrees', async (turn) => {
    const text = await textOf((page) => {
      page.setRotation(degrees(turn));
      return drawLedger(page, CELLS, true);
    });
    expect(text).toContain(rowsOf(LEDGER));
  });

  it.each(['50.00', '50'])('keeps a first debit of %s apart from a credit when there is no header', async (amount) => {
    const rows = LEDGER.slice(1, 3).map((texts) => texts.map((text) => text.replace('50.00', amount)));
    const cells = rows.flatMap((texts, row) => texts.map((text, column) => ({ text, row: row + 1, column })));
    expect(await textOf((page) => drawLedger(page, cells))).toContain(rowsOf(rows));
  });

  it('has only a header and one row', async () => {
    const cells = CELLS.filter(({ row }) => row < 2);
    expect(await textOf((page) => drawLedger(page, cells))).toContain(rowsOf(LEDGER.slice(0, 2)));
  });

  it.each([true, false])('joins the lines of a wrapped cell (ruled: %s)', async (isRuled) => {
    const text = await textOf((page) => {
      const lines = [
        [700, 'Code', 'Work', 'Hours'],
        [680, 'A', 'Strip and paint the', '12'],
        [668, '', 'north wall', ''],
        [648, 'B', 'Sweep', '1'],
      ] as const;
      for (const [y, ...cells] of lines) for (const [n, cell] of cells.entries()) write(page, cell, 75 + n * 100, y);
      for (const y of isRuled ? [714, 694, 662, 642] : []) line(page, 72, y, 372, y);
      for (const x of isRuled ? [72, 172, 272, 372] : []) line(page, x, 642, x, 714);
    });
    expect(text).toContain('| A | Strip and paint the north wall | 12 |\n| B | Sweep | 1 |');
  });

  it('is not made of a list', async () => {
    const text = await textOf((page) => {
      for (const [n, item] of ['Wash', 'Dry', 'Fold'].entries()) {
        write(page, `${n + 1}.`, 72, 700 - n * 12);
        write(page, item, 100, 700 - n * 12);
      }
    });
    expect(text).toContain('1. Wash\n2. Dry\n3. Fold');
  });
});

describe('prose in a PDF', () => {
  const lines = ['left', 'right'].flatMap((side, column) =>
    Array.from({ length: 8 }, (_, row) => ({ text: `and so the ${side} column runs on in line ${row}`, row, column })),
  );
  it.each<[string, Cell[]]>([
    ['in turn', lines],
    ['right first', lines.toSorted((a, b) => b.column - a.column)],
    ['line by line across the page', lines.toSorted((a, b) => a.row - b.row)],
  ])('is read column by column when drawn %s', async (_, drawn) => {
    const text = await textOf((page) => {
      for (const { text, row, column } of drawn) write(page, text, 72 + column * 220, 700 - row * 12);
    });
    expect(text).toContain(lines.map((each) => each.text).join('\n'));
  });

  it.each<[string, string, Record<string, string>, string?]>([
    ['10⁶ cells', '(10) Tj 0.7 0 0 0.7 82 704 Tm (6) Tj 1 0 0 1 90 700 Tm (cells) Tj', {}],
    ['10⁶', '(10) Tj 4 Ts (6) Tj', {}],
    ['H₂O', '(H) Tj 0.7 0 0 0.7 77 698 Tm (2) Tj 1 0 0 1 80.5 700 Tm (O) Tj', {}],
    ['office', '(oXce) Tj', { X: 'ffi' }],
    ['well-\nknown', '(well-) Tj 0 -12 Td (known) Tj', {}],
    ['5µ', '(5m) Tj', { m: '\uf06d' }, 'ABCDEF+SymbolMT'],
    ['سلام', '(abc) Tj', { a: 'م', b: 'لا', c: 'س' }],
    ['سلام', '(abc) Tj', { a: '\ufee1', b: '\ufefc', c: '\ufeb3' }],
    ['אב 12 גד', '(dc 12 ba) Tj', { a: 'א', b: 'ב', c: 'ג', d: 'ד' }],
    ['a𝑥b', '(aXb) Tj', { X: '𝑥' }],
    [
      '日本語\n縦書き',
      '(a) Tj 0 -10 Td (b) Tj 0 -10 Td (c) Tj -15 20 Td (d) Tj 0 -10 Td (e) Tj 0 -10 Td (f) Tj',
      { a: '日', b: '本', c: '語', d: '縦', e: '書', f: 'き' },
    ],
  ])('reads %j', async (expected, operators, map, font) => {
    expect(await textOf((page) => writeMapped(page, `72 700 Td ${operators}`, map, font))).toContain(
      `]\n${expected}\n`,
    );
  });
});

describe('any PDF', () => {
  const word = fc.record({
    text: fc.stringMatching(/^[A-Z]{1,9}( [A-Z]{1,9}){0,4}$/),
    x: fc.oneof(fc.integer({ min: -100, max: 700 }), fc.constantFrom(72, 200, 330)),
    y: fc.oneof(fc.integer({ min: -50, max: 850 }), fc.constantFrom(700, 688, 676, 664)),
    size: fc.constantFrom(1, 6, 10, 10, 10, 30),
    turn: fc.constantFrom(0, 0, 0, 0, 90, 180, 270, 37),
    grey: fc.constantFrom(0, 0, 0, 1),
  });
  const capitals = (text: string) => [...text.replace(/[^A-Z]/g, '')].sort().join('');

  it('loses no character and repeats none, wherever its text is', async () => {
    const property = fc.asyncProperty(
      fc.uniqueArray(word, { minLength: 1, maxLength: 40, size: 'max', selector: ({ x, y }) => `${x} ${y}` }),
      async (words) => {
        const pdf = await build((page) => {
          for (const { text, x, y, size, turn, grey } of words)
            write(page, text, x, y, { size, rotate: degrees(turn), color: rgb(grey, grey, grey) });
        });
        const text = (await pdfToText(pdf, {})).pieces
          .map((piece) => (piece.type === 'text' ? piece.text : ''))
          .join('');
        expect(text).not.toContain('in no known place');
        const content = text.replace(/^\[(Page 1\]|The exact layout.*)$/gm, '');
        expect(capitals(content)).toBe(capitals(words.map((each) => each.text).join('')));
      },
    );
    await fc.assert(property, { seed: 14, numRuns: 150 });
  });

  it('gives a result or a clear error when its bytes are changed', async () => {
    const pdf = await build((page) =>
      writeMapped(page, '72 700 Td (ab 12) Tj 90 0 Td (3) Tj -90 -12 Td (ba) Tj 90 0 Td (4) Tj', { a: 'א' }),
    );
    const changes = fc.array(fc.tuple(fc.nat(pdf.length - 1), fc.nat(255)), { minLength: 1, maxLength: 4 });
    const property = fc.asyncProperty(changes, async (bytes) => {
      const changed = Buffer.from(pdf);
      for (const [at, value] of bytes) changed[at] = value;
      await inspectPdf(changed)
        .then(() => pdfToText(changed, {}))
        .catch((error) => expect(error).toBeInstanceOf(GatewayError));
    });
    await fc.assert(property, { seed: 14, numRuns: 150 });
  });
});

describe.skipIf(!hasShared)('real PDFs', () => {
  it.each([
    ['corpus-more/table-empty-cells', '| SKU-8847 | A-12 | 450 |  |  |  |\n|  | B-07 |  | 289 | -23 |  |'],
    ['corpus-more/table-wide-rotated', '| 0 |  |  | 13 | 14 | 0 | 3 | 2 | 0 | 71,137 |\n| Alaska | 209 |'],
    ['corpus-more/table-wide-rotated', '| Admin | Pre-Pawn Handgun | Pre-Pawn Long Gun |'],
    ['corpus-more/persian-form-drawn-boxes', '| شماره استاندارد ملی | 20300 |'],
    ['corpus-more/persian-form-drawn-boxes', 'شرکت بورس کالای'],
    ['corpus-more/six-scripts', 'مرحبا بالعالم\nRussian:\nПривет, мир'],
    ['corpus-more/links-and-charts', '| [Iowa Ethanol](http://search.ams.usda.gov/mnreports/LSDethanol.pdf) |'],
    ['corpus/text-two-column-table', '| Country | Population (millions) | Area (km²) | Capital |'],
  ])('%s has %j', async (name, expected) => {
    expect((await read(await readFile(sharedPath(`${name}.pdf`)))).text).toContain(expected);
  });

  it('reads the two columns of an index in turn', async () => {
    const { text } = await read(await readFile(sharedPath('corpus/text-117-pages-german.pdf')), { pages: '115' });
    expect(text).toContain('Abbildung\naffine, 107\ndifferenzierbare, 29');
  });
});
