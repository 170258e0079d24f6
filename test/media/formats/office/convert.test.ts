import { readFileSync } from 'node:fs';
import { deflateRawSync } from 'node:zlib';
import CFB from 'cfb';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { GatewayError } from '../../../../src/core/errors.js';
import { BytesPayload } from '../../../../src/core/payload.js';
import { estimateTextTokens } from '../../../../src/core/text-tokens.js';
import type { PictureBudget } from '../../../../src/media/capacity/picture-budget.js';
import { readArchive, writeArchive } from '../../../../src/media/formats/office/convert/archive.js';
import { prepareDoc } from '../../../../src/media/formats/office/convert/doc.js';
import { writeCompoundFile } from '../../../../src/media/formats/office/convert/write-compound-file.js';
import type { OfficeRecipe } from '../../../../src/media/formats/office/recipes.js';
import { officeToMarkdown } from '../../../../src/media/formats/office/to-markdown.js';
import { inspect } from '../../../../src/media/inspect/inspect.js';
import { png } from '../../../support/fixtures.js';
import { type Cell, docx, epub, openDocument, ppt, pptx, xls, xlsx } from '../../../support/office-fixtures.js';
import { hasShared, sharedPath } from '../../../support/optional.js';

const budget = (maxCount: number): PictureBudget => ({
  maxCount,
  limits: {
    types: ['image/png', 'image/jpeg'],
    maxBytes: Infinity,
    maxSide: 2000,
    maxPixels: Infinity,
    minSide: 1,
    minPixels: 1,
    tokens: { formula: 'flat', tokens: 100, maxSide: 2000 },
  },
});

async function factsOf(file: Buffer) {
  const facts = await inspect(new BytesPayload(file), {}, () => Promise.reject(new Error('not an office file')));
  if (facts.kind !== 'office') throw new Error(`inspected as ${facts.kind}`);
  return facts;
}

async function convert(file: Buffer, recipe: Partial<OfficeRecipe> = {}) {
  const { pieces, steps } = await officeToMarkdown(file, {
    maxTokens: Infinity,
    ...recipe,
    facts: recipe.facts ?? (await factsOf(file)),
  });
  for (const { reason } of steps) expect(reason).toMatch(/^[a-z].*[^.]$/);
  const text = pieces
    .map((piece) => (piece.type === 'text' ? piece.text : `<${piece.width}x${piece.height}>`))
    .join('\n\n');
  return { text, actions: steps.map(({ action }) => action) };
}

describe('documents', () => {
  it('keeps headings, emphasis, lists, links and tables', async () => {
    const body =
      '<h1>Tides</h1><p><b>High</b> at <a href="https://example.com/">noon</a></p><ol><li>one<ul><li>two</li></ul></li></ol><table><tr><th>a</th><th>b</th></tr><tr><td>1|2</td><td>3</td></tr></table>';
    expect((await convert(epub(body))).text).toBe(
      '# Tides\n\n**High** at [noon](https://example.com/)\n\n1. one\n   - two\n\n| a | b |\n| --- | --- |\n| 1\\|2 | 3 |',
    );
  });

  it('reads RTF with its footnotes', async () => {
    const { text } = await convert(Buffer.from("{\\rtf1\\ansi Caf\\'e9{\\footnote Closed on Mondays.}\\par}"));
    expect(text).toBe('Café[^1]\n\n[^1]: Closed on Mondays.');
  });

  it('keeps page headers and comments', async () => {
    const part = (words: string) => `<w:x xmlns:w="w"><w:p><w:r><w:t>${words}</w:t></w:r></w:p></w:x>`;
    const { text } = await convert(
      docx(['Body'], { 'word/header1.xml': part('Draft'), 'word/comments.xml': part('Why?') }),
    );
    expect(text).toBe('Body\n\n## Page headers and footers\n\n- Draft\n\n## Comments\n\n- Why?');
  });
});

describe('what lies outside the plain text', () => {
  const withParts = async (file: Buffer, parts: Record<string, string>) =>
    writeArchive(
      new Map([
        ...(await readArchive(file)),
        ...Object.entries(parts).map(([name, xml]) => [name, Buffer.from(xml)] as const),
      ]),
    );
  const compoundWith = (file: CFB.CFB$Container, streams: Record<string, Buffer>) => {
    for (const [name, data] of Object.entries(streams)) CFB.utils.cfb_add(file, name, data);
    return writeCompoundFile(file);
  };

  it('is kept from RTF', async () => {
    const rtf = String.raw`{\rtf1\ansi{\header Draft}{\footer\pard\par}10{\super 6}{\deleted old}{\*\annotation Caf\'e9?}\par}`;
    expect((await convert(Buffer.from(rtf))).text).toBe(
      '10⁶~~old~~\n\n## Page headers and footers\n\nDraft\n\n## Comments\n\nCafé?',
    );
  });

  it('is kept from docx: equations and powers', async () => {
    const run = (text: string) => `<m:r><m:t>${text}</m:t></m:r>`;
    const equation = `<m:oMathPara xmlns:m="m"><m:oMath><m:f><m:num>${run('π')}</m:num><m:den><m:sSup><m:e>${run('r')}</m:e><m:sup>${run('2')}</m:sup></m:sSup></m:den></m:f>${run('&lt;')}</m:oMath></m:oMathPara>`;
    const power = '<w:r><w:t>10</w:t></w:r><w:r><w:rPr><w:vertAlign w:val="superscript"/></w:rPr><w:t>-6';
    expect((await convert(docx([`If </w:t></w:r>${equation}${power}`]))).text).toMatch(
      /\$\\frac\{π\}\{r\^\{2\}\}<\$10⁻⁶$/,
    );
  });

  it('is kept from odt: headers, comments and the data of charts', async () => {
    const body =
      '<text:p>Body<office:annotation><text:p>Größe?</text:p></office:annotation></text:p><text:p><draw:frame><draw:object xmlns:xlink="x" xlink:href="./Object 1"/></draw:frame></text:p>';
    const file = await withParts(openDocument('text', body), {
      'styles.xml': '<styles><header><p>Draft</p></header></styles>',
      'Object 1/content.xml':
        '<chart:chart><chart:title><text:p>Sales</text:p></chart:title><table:table table:name="t"><table:table-row><table:table-cell><text:p>417</text:p></table:table-cell></table:table-row></table:table></chart:chart>',
    });
    expect((await convert(file)).text).toMatch(/^Body \[Comment: Größe\?\].*chart: Sales\].*417.*footers\n\n- Draft$/s);
  });

  it('is kept from ppt, or noted', async () => {
    const file = CFB.parse(ppt(['One']));
    const comment = Buffer.concat([
      Buffer.from('0f00e02e100000001000ba0f08000000', 'hex'),
      Buffer.from('Why?', 'utf16le'),
    ]);
    const object = Buffer.from('0f00cc0f00000000', 'hex');
    const data = Buffer.concat([Buffer.from(CFB.find(file, 'PowerPoint Document')?.content ?? []), comment, object]);
    const { text, actions } = await convert(compoundWith(file, { '/PowerPoint Document': data }));
    expect(text).toMatch(/## Comments\n\n- Why\?\n\n\[Embedded charts.*: 1\.\]$/);
    expect(actions).toEqual(['markdown', 'omit']);
  });

  it('is kept from doc, whose tracked deletions are struck out', () => {
    const word = Buffer.alloc(2048);
    word.write('106 old\r\x13PAGE\x14Draft\x15\rWhy?\r', 1024, 'latin1');
    const header = { 2: 0xc1, 76: 8, 84: 13, 92: 5, 250: 21, 254: 12, 422: 21 };
    for (const [at, value] of Object.entries(header)) word.writeUInt32LE(value, Number(at));
    word.write('020400000304000007040000080a0000' + '03482a0103000801', 1536, 'hex');
    word[2047] = 2;
    const table = Buffer.from('0210000000000000001a0000000000000800400000' + '000000000000000003000000', 'hex');
    const { file, blocks } = prepareDoc(compoundWith(CFB.utils.cfb_new(), { '/WordDocument': word, '/0Table': table }));
    expect(blocks.filter((block) => block.startsWith('-'))).toEqual(['- Draft', '- Why?', '- 10^6']);
    expect(file.includes('03370801', 0, 'hex')).toBe(true);
  });
});

describe('decks', () => {
  const slides = ['One', '', 'Three'];
  const page = (text: string) =>
    `<draw:page><draw:frame><draw:text-box><text:p>${text}</text:p></draw:text-box></draw:frame></draw:page>`;

  it.each([
    ['pptx', pptx(slides, '')],
    ['ppt', ppt(slides)],
    ['odp', openDocument('presentation', slides.map(page).join(''))],
  ])('numbers the slides of %s, empty ones too', async (_, file) => {
    expect((await convert(file)).text).toBe('# Slide 1\n\nOne\n\n# Slide 2\n\n# Slide 3\n\nThree');
  });

  it('numbers the slides of a ppt whose sector table outgrows its header', async () => {
    const { text } = await convert(ppt(['One', 'Two'], 8_000_000));
    expect(text).toBe('# Slide 1\n\nOne\n\n# Slide 2\n\nTwo');
  });

  it('puts speaker notes with their slide', async () => {
    expect((await convert(pptx(slides, 'Smile'))).text).toContain('One\n\nSpeaker notes:\n> Smile\n\n# Slide 2');
  });
});

describe('pictures', () => {
  it('come in place, once each, with a note for those left out', async () => {
    const [first, icon, second] = await Promise.all([png(), png({ width: 16, height: 16 }), png({ width: 90 })]);
    const file = docx([
      'Before',
      first,
      'After',
      first,
      icon,
      Buffer.from('a metafile'),
      second,
      await png({ width: 70 }),
    ]);
    const { text, actions } = await convert(file, { pictures: budget(2) });
    expect(text.split('\n\n')).toEqual([
      'Before',
      '[Picture 1]',
      '<64x48>',
      'After',
      '[Picture 1]',
      '[Icon]',
      expect.stringContaining('cannot be decoded'),
      '[Picture 2]',
      '<90x48>',
      expect.stringContaining('no room'),
    ]);
    expect(actions).toEqual(['markdown', 'pictures', 'omit', 'omit', 'omit']);
    expect((await factsOf(file)).pictures).toBe(6);
  });

  it('become a note for a model that cannot see, and a refusal when there is nothing else', async () => {
    expect((await convert(docx(['Words', await png()]))).text).toMatch(/^Words\n\n\[.*cannot see/);
    await expect(convert(docx([await png()]))).rejects.toMatchObject({ code: 'unsupported_media' });
  });
});

describe('spreadsheets', () => {
  describe.each([
    ['xlsx', (rows: Cell[][], from1904 = false) => xlsx({ Data: rows }, { from1904 })],
    ['xls', (rows: Cell[][], from1904 = false) => xls(rows, { from1904 })],
  ])('%s', (_, make) => {
    it.each<[Cell, string, boolean?]>([
      [[0.125, '0.0%'], '12.5%'],
      [[0.125, 10], '12.50%'],
      [[45366, 14], '2024-03-15'],
      [[45366.75, 'd mmm yyyy h:mm AM/PM'], '15 Mar 2024 6:00 PM'],
      [[43904, 14], '2024-03-15', true],
      [[1.5, 46], '36:00:00', true],
      [[-1234.5, '"$"#,##0.00_);[Red]("$"#,##0.00)'], '($1,234.50)'],
      [[1234.5, '#,##0.00 [$€-1]'], '1,234.50 €'],
      [[501, '00000'], '00501'],
      [[7, '0;0;0;0;0;0'], '7'],
      [0.1 + 0.2, '0.3'],
      [4006381333931, '4006381333931'],
    ])('shows %j as %s', async (cell, shown, from1904) => {
      expect((await convert(make([['Größe'], [cell]], from1904))).text).toBe(
        `## Sheet: Data\n\n| Größe |\n| --- |\n| ${shown} |`,
      );
    });
  });

  it('shows a formula that was never calculated', async () => {
    expect((await convert(xlsx({ Data: [[1, '=A1*2']] }))).text).toContain('| 1 | =A1*2 |');
  });

  it('shows what an ods shows, and expands only the repeats that hold something', async () => {
    const cell = (attributes: string, text = '') =>
      `<table:table-cell ${attributes}><text:p>${text}</text:p></table:table-cell>`;
    const blank = cell('table:number-columns-repeated="16000"');
    const cells =
      cell('office:value="0.125" table:number-columns-repeated="2"', '12.5%') +
      cell('office:date-value="2024-03-15"', '15.03.24') +
      cell('office:value="7"');
    const rows = `<table:table-row>${cells}${blank}</table:table-row><table:table-row table:number-rows-repeated="1000000">${blank}</table:table-row>`;
    const { text } = await convert(openDocument('spreadsheet', `<table:table table:name="Q1">${rows}</table:table>`));
    expect(text).toBe('## Sheet: Q1\n\n| 12.5% | 12.5% | 15.03.24 | 7 |\n| --- | --- | --- | --- |');
  });

  it.each([400, 1500])('summarises only the large sheets to fit %i tokens', async (maxTokens) => {
    const large = [['id', 'name'], ...Array.from({ length: 3000 }, (_, n) => [n, `item ${n}`])];
    const { text, actions } = await convert(xlsx({ Large: large, Other: large, Small: [['total'], [42]] }), {
      maxTokens,
    });
    expect(text).toMatch(/Large\n\n\[This sheet is too large.*3,?000.*Small\n\n\| total \|\n\| --- \|\n\| 42 \|$/s);
    expect(estimateTextTokens(text)).toBeLessThanOrEqual(maxTokens);
    expect(actions).toContain('summarise');
  });
});

describe('bad files', () => {
  it('refuses a ZIP whose entry is larger than its directory says', async () => {
    const file = docx(['Words'], { 'padding.xml': deflateRawSync(Buffer.alloc(1_000_000)) });
    const record = file.lastIndexOf('PK\x01\x02');
    file.writeUInt16LE(8, record + 10);
    await expect(convert(file)).rejects.toThrow('stated size');
    file.writeUInt32LE(2 ** 30, record + 24);
    await expect(convert(file)).rejects.toMatchObject({ code: 'media_too_large' });
  });

  it('refuses an empty document', async () => {
    await expect(convert(docx(['']))).rejects.toMatchObject({ code: 'invalid_media' });
  });

  it.each([
    ['xls', xls([['name', [0.5, '0%']]])],
    ['xlsx', xlsx({ Data: [['name', [0.5, '0%']]] })],
    ['ppt', ppt(['One', 'Two'])],
  ])('converts or clearly refuses a damaged %s', async (_, original) => {
    const facts = await factsOf(original);
    const property = fc.asyncProperty(fc.nat(original.length - 1), fc.nat(255), async (at, byte) => {
      const outcome = await convert(Buffer.from(original).fill(byte, at, at + 1), { facts }).catch(
        (error: unknown) => error,
      );
      if (!(outcome instanceof GatewayError)) expect(outcome).toMatchObject({ text: expect.stringMatching(/\S/) });
    });
    await fc.assert(property, { seed: 1, numRuns: 200 });
  });
});

describe.skipIf(!hasShared)('real files', () => {
  it.each([
    ['paper-with-image.docx', /314b0a30-5b04-470b-b9f7-eed2c2bec74a.*<\d+x\d+>/s],
    ['table.docx', /Above.*Top left \| Top right.*Bottom left \| Bottom right.*Below/s],
    ['footnotes.docx', /Ouch.*\[\^1\]: A tachyon walks into a bar/s],
    ['two-sheets.xlsx', /Sheet: Sheet1.*affc7dad-52dc-4b98-9b5d-51e65d8a8ad0/s],
    ['slides-with-chart.pptx', /# Slide 2\n\n## 2cdda5c8.*<\d+x\d+>.*# Slide 4.*\| 2003 \|.*# Slide 6/s],
    ['legacy-two-sheets.xls', /Alpha \| Beta \| Gamma \| Delta.*89 \| 82 \| 100 \| 12/s],
    ['legacy-word97.doc', /This is a simple file created with Word 97-SR2/],
    ['libreoffice-text.odt', /Lorem ipsum dolor sit amet, consetetur/],
  ])('%s', async (name, expected) => {
    expect((await convert(readFileSync(sharedPath(`corpus/${name}`)), { pictures: budget(5) })).text).toMatch(expected);
  });
});
