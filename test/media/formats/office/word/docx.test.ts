import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { png } from '../../../../support/fixtures.js';
import { hasShared, sharedPath } from '../../../../support/optional.js';
import { TEXT_ONLY, useReading } from '../../../../support/reading.js';
import { cell, control, docx, field, links, paragraph, row, run, textBox, unwrapped, zip } from './fixtures.js';

const { read, refusal } = useReading();
const textOf = async (file: Buffer) => unwrapped((await read(file)).text);
const style = (id: string, content: string) => `<w:style w:styleId="${id}">${content}</w:style>`;
const by = (kind: string, content: string) => `<w:${kind} w:author="Ann">${content}</w:${kind}>`;
const SYMBOL = '<w:rFonts w:ascii="Symbol" w:hAnsi="Symbol"/>';

describe('a paragraph', () => {
  const styles =
    style('Greek', `<w:rPr>${SYMBOL}</w:rPr>`) +
    style('Unit', '<w:basedOn w:val="Greek"/>') +
    style('Loop', '<w:basedOn w:val="Loop"/>');
  const box = (settings: string) => field('FORMCHECKBOX', undefined, `<w:checkBox>${settings}</w:checkBox>`);
  const math = (text: string) => `<m:r><m:t>${text}</m:t></m:r>`;

  it.each([
    ['Take 10-20 drops', `${run('Take 10')}<w:r><w:noBreakHyphen/></w:r>${run('20 drops')}`],
    [
      'hyphen\ttab\nline',
      '<w:r><w:t>hy</w:t><w:softHyphen/><w:t>phen</w:t><w:tab/><w:t>tab</w:t><w:br/><w:t>line</w:t></w:r>',
    ],
    ['Dose 5 µg', `${run('Dose 5 ')}<w:r><w:sym w:font="Symbol" w:char="F06D"/></w:r>${run('g')}`],
    ['5 µg', run('5 ') + run('m', SYMBOL) + run('g')],
    ['6 µg', run('6 ') + run('m', '<w:rStyle w:val="Unit"/>') + run('g', '<w:rStyle w:val="Loop"/>')],
    ['7 mg', run('7 ') + run('mg', '<w:rStyle w:val="Unit"/><w:rFonts w:asciiTheme="minorHAnsi"/>')],
    [
      '☑ [symbol 65 of the font Runes]',
      `<w:r><w:sym w:font="Wingdings" w:char="F0FE"/><w:t> </w:t><w:sym w:font="Runes" w:char="F041"/></w:r>`,
    ],
    ['5 mW', run('5 mW', '<w:caps/>')],
    [
      '10⁻⁶ H₂O',
      run('10') +
        run('-6', '<w:vertAlign w:val="superscript"/>') +
        run(' H') +
        run('2', '<w:position w:val="-6"/>') +
        run('O'),
    ],
    [
      '**bold *both*** ~~struck~~',
      run('bold ', '<w:b/>') + run('both', '<w:b/><w:i/>') + run(' struck', '<w:strike/><w:b w:val="0"/>'),
    ],
    [
      '漢字(かんじ)',
      `<w:r><w:ruby><w:rt>${run('かんじ')}</w:rt><w:rubyBase>${run('漢字')}</w:rubyBase></w:ruby></w:r>`,
    ],
    [
      'Pay in [deleted by Ann: thirty][inserted by Ann: ninety] days',
      run('Pay in ') +
        by('del', '<w:r><w:delText>thirty</w:delText></w:r>') +
        by('ins', run('nine') + run('ty')) +
        run(' days'),
    ],
    ['[moved away by Ann: a]b[moved here by Ann: a]', by('moveFrom', run('a')) + run('b') + by('moveTo', run('a'))],
    ['plain', run('plain', '<w:rPrChange><w:rPr><w:vanish/></w:rPr></w:rPrChange>')],
    ['[x][ ][ ]', box('<w:default w:val="1"/>') + box('<w:default w:val="1"/><w:checked w:val="0"/>') + box('')],
    [
      'No',
      field(
        'FORMDROPDOWN',
        '',
        '<w:ddList><w:result w:val="1"/><w:listEntry w:val="Yes"/><w:listEntry w:val="No"/></w:ddList>',
      ),
    ],
    ['Ann[not filled in]', field('FORMTEXT', run('Ann')) + field('FORMTEXT', '')],
    ['[x] Yes', control(run('☒'), '<w14:checkbox><w14:checked w14:val="1"/></w14:checkbox>') + run(' Yes')],
    ['[not filled in: Choose one]', control(run('Choose ') + run('one'), '<w:showingPlcHdr/>')],
    ['[a](https://a.example/#top)', field('HYPERLINK "https://a.example/" \\l "top" \\o "Tip"', run('a'))],
    [
      '[b](https://b.example/) c',
      `<w:hyperlink r:id="b">${run('b')}</w:hyperlink><w:hyperlink w:anchor="_Toc1">${run(' c')}</w:hyperlink>`,
    ],
    [
      'Sir',
      field(`IF </w:instrText></w:r>${field('MERGEFIELD sex', run('M'))}<w:r><w:instrText> = M Sir Madam`, run('Sir')),
    ],
    ['≤[field: MERGEFIELD Name]', field('SYMBOL 163 \\f "Symbol"') + field('XE "index"') + field('MERGEFIELD Name')],
    [
      '$\\frac{π}{r^{2}}$',
      `<m:oMath><m:f><m:num>${math('π')}</m:num><m:den><m:sSup><m:e>${math('r')}</m:e><m:sup>${math('2')}</m:sup></m:sSup></m:den></m:f></m:oMath>`,
    ],
    ['one two\n\nboxed', run('one') + textBox(paragraph('boxed')) + run(' two')],
    ['a\u00a0b&what;c\vd', run('a&nbsp;b&what;c\vd')],
    ['kept too', `<x:new>${run('kept')}<x:raw> too</x:raw></x:new>`],
  ])('reads %j', async (expected, content) => {
    expect(await textOf(docx(paragraph(content), { styles }, { b: ['hyperlink', 'https://b.example/'] }))).toBe(
      expected,
    );
  });

  it('shows the data that a program bound to a control', async () => {
    const bound = (path: string) =>
      control(run('Name'), `<w:showingPlcHdr/><w:dataBinding w:xpath="/a:deal[1]/${path}"/>`);
    const data = { 'customXml/item1.xml': '<deal><party/><party>Acme</party></deal>' };
    const file = docx(paragraph(bound('a:party[2]') + run(', ') + bound('a:party[1]')), {}, {}, data);
    expect(await textOf(file)).toBe('Acme, [not filled in: Name]');
  });

  it('gives the answer in an ActiveX check box', async () => {
    const properties = '00022000 0001c000 00000000 01000080 06000080 00000000 00000000'.replaceAll(' ', '');
    const files = {
      'word/activeX/a.xml': '<ax:ocx ax:classid="{8BD21D40-EC42-11CE-9E0D-00AA006002F3}"/>',
      'word/activeX/_rels/a.xml.rels': links({ a: ['activeXControlBinary', 'a.bin'] }),
      'word/activeX/a.bin': Buffer.concat([
        Buffer.alloc(16),
        Buffer.from(properties, 'hex'),
        Buffer.from('1\0\0\0Smoker'),
      ]),
    };
    const body = paragraph('<w:r><w:object><w:control r:id="a"/></w:object></w:r>');
    expect(await textOf(docx(body, {}, { a: ['control', 'activeX/a.xml'] }, files))).toMatch(/^\[x\] Smoker/);
  });

  it('shows a tracked break only where it splits or joins text', async () => {
    const mark = (kind: string) => `<w:rPr>${by(kind, '')}</w:rPr>`;
    const body = paragraph('one', mark('del')) + paragraph(by('ins', run('two')), mark('ins'));
    expect(await textOf(docx(body))).toBe('one[deleted by Ann: ¶]\n\n[inserted by Ann: two]');
  });

  it('marks and reports what a reader would not see', async () => {
    const white = '<w:color w:val="FFFFFF"/>';
    const body =
      paragraph(run('a ') + run('b', '<w:rStyle w:val="Secret"/>')) +
      paragraph(run('c', white) + run('d', '<w:sz w:val="2"/>')) +
      paragraph(run('e', white), '<w:shd w:fill="000080"/>');
    const { text, reasons } = await read(docx(body, { styles: style('Secret', '<w:rPr><w:vanish/></w:rPr>') }));
    expect(unwrapped(text)).toBe('a [hidden: b]\n\n[hidden: cd]\n\ne');
    expect(reasons('hidden')).toEqual(['3 characters of hidden text are included, and marked']);
  });
});

describe('numbering', () => {
  const level = (depth: number, format: string, text: string, more = '') =>
    `<w:lvl w:ilvl="${depth}"><w:start w:val="1"/><w:numFmt w:val="${format}"/><w:lvlText w:val="${text}"/>${more}</w:lvl>`;
  const list = (id: number, more = '') => `<w:num w:numId="${id}"><w:abstractNumId w:val="0"/>${more}</w:num>`;
  const levels =
    level(0, 'upperRoman', 'Article %1') +
    level(1, 'decimal', '%1.%2', '<w:isLgl/><w:pStyle w:val="Clause"/>') +
    level(2, 'lowerLetter', '(%3)', '<w:lvlRestart w:val="1"/>') +
    level(3, 'bullet', '•');
  const numbering = `<w:abstractNum w:abstractNumId="0">${levels}</w:abstractNum>${list(1)}${list(2)}${list(3, '<w:lvlOverride w:ilvl="0"><w:startOverride w:val="9"/></w:lvlOverride>')}`;
  const item = (text: string, id: number, depth = 0, more = '') =>
    paragraph(text, `<w:numPr><w:ilvl w:val="${depth}"/><w:numId w:val="${id}"/></w:numPr>${more}`);

  it('is as Word displays it: legal, through styles, continued and restarted', async () => {
    const numbered = '<w:pPr><w:numPr><w:numId w:val="1"/></w:numPr></w:pPr>';
    const styles = style('Titre1', `<w:name w:val="heading 1"/>${numbered}`) + style('Clause', numbered);
    const styled = (text: string, id: string) => paragraph(text, `<w:pStyle w:val="${id}"/>`);
    const body = [
      styled('Terms', 'Titre1'),
      styled('a', 'Clause'),
      item('b', 1, 2),
      styled('c', 'Clause'),
      item('d', 1, 2),
      item('e', 1, 3),
      item('f', 2),
      item('g', 2, 2),
      item('h', 3),
      item('i', 3),
      item('j', 0),
    ];
    expect(await textOf(docx(body.join(''), { styles, numbering }))).toBe(
      '# Article I Terms\n\n1.1 a\n   (a) b\n1.2 c\n   (b) d\n      - e\nArticle II f\n   (a) g\nArticle IX h\nArticle X i\n\nj',
    );
  });

  it('does not count a deleted item', async () => {
    const body = item(by('del', run('old')), 1, 0, `<w:rPr>${by('del', '')}</w:rPr>`) + item('new', 1);
    expect(await textOf(docx(body, { numbering }))).toBe('[deleted by Ann: Article I old]\nArticle I new');
  });
});

it('keeps the rows and cells of a table in their places, whatever wraps them', async () => {
  const inner = `<w:tbl>${row(cell('x') + cell('y'))}</w:tbl>`;
  const rows = [
    row(cell('a', '<w:vMerge w:val="restart"/>') + cell('b', '<w:gridSpan w:val="2"/>')),
    control(
      row(
        `${cell('', '<w:vMerge/>')}<w:customXml>${cell('c')}</w:customXml>${control(cell('Date'), '<w:showingPlcHdr/>')}`,
      ),
    ),
    row(cell('d|e') + cell(inner), '<w:gridBefore w:val="1"/>'),
    row(cell('f', '<w:gridSpan w:val="2000000000"/>'), by('del', '')),
  ];
  expect((await textOf(docx(`<w:tbl>${rows.join('')}</w:tbl>`))).split('\n')).toEqual([
    '| a | b |  |',
    '| --- | --- | --- |',
    '| [merged with above] | c | [not filled in: Date] |',
    '|  | d\\|e | [table: x \\| y] |',
    '| [deleted by Ann: f] |  |  |',
  ]);
});

describe('what lies outside the body', () => {
  it('anchors comments and replies, and keeps one that has no anchor', async () => {
    const comment = (id: number, author: string, text: string) =>
      `<w:comment w:id="${id}" w:author="${author}"><w:p w14:paraId="P${id}">${run(text)}</w:p></w:comment>`;
    const mark = (id: number) => `<w:r><w:commentReference w:id="${id}"/></w:r>`;
    const file = docx(paragraph('First') + paragraph(run('Second') + mark(1) + mark(2) + run('.')), {
      comments: comment(1, 'Ann', 'Why?') + comment(2, 'Bob', 'So.') + comment(3, '', 'Lost'),
      commentsExtended: '<w15:commentEx w15:paraId="P2" w15:paraIdParent="P1"/>',
    });
    expect(await textOf(file)).toBe('First\n\nSecond [comment by Ann: Why?] [reply by Bob: So.].\n\n[comment: Lost]');
  });

  it('refuses an endless chain of comments on comments', async () => {
    const mark = (id: number) => paragraph(`<w:r><w:commentReference w:id="${id}"/></w:r>`);
    const comments = Array.from({ length: 5000 }, (_, id) => `<w:comment w:id="${id}">${mark(id + 1)}</w:comment>`);
    expect(await refusal(docx(mark(0), { comments: comments.join('') }))).toMatchObject({ code: 'media_too_large' });
  });

  it('keeps notes, headers and watermarks', async () => {
    const watermark =
      '<w:r><w:pict><v:shape id="PowerPlusWaterMarkObject1"><v:textpath string="DRAFT"/></v:shape></w:pict></w:r>';
    const file = docx(
      paragraph(`${run('Body')}<w:r><w:footnoteReference w:id="7"/><w:endnoteReference w:id="7"/></w:r>`),
      {
        footnotes: `<w:footnote w:id="7">${paragraph('Foot')}</w:footnote>`,
        endnotes: `<w:endnote w:id="7">${paragraph('End')}</w:endnote>`,
        header1: paragraph(watermark),
        header2: paragraph(watermark),
        footer1: paragraph('Acme'),
      },
    );
    expect(await textOf(file)).toBe(
      'Body[^1][^i]\n\n[^1]: Foot\n\n[^i]: End\n\n## Page headers and footers\n\n- [Watermark: DRAFT]\n- Acme',
    );
  });

  it('reads the body when another part is damaged, and says so', async () => {
    const { text, reasons } = await read(docx(paragraph('Body'), { comments: '<w:comment' }));
    expect(unwrapped(text)).toMatch(/^\[The file is damaged.*\]\n\nBody/);
    expect(reasons('omit')).toEqual([expect.stringContaining('damaged')]);
  });
});

describe('drawings', () => {
  const drawing = (content: string, description = '') =>
    paragraph(`<w:r><w:drawing><wp:inline><wp:docPr descr="${description}"/>${content}</wp:inline></w:drawing></w:r>`);
  const pictured = async (body: string) =>
    docx(
      body,
      {},
      { a: ['image', 'media/a%20b.png'], far: ['image', 'https://a.example/a.png'] },
      { 'word/media/a b.png': await png() },
    );

  it('come in place and once, with their descriptions', async () => {
    const body =
      drawing('<a:blip r:embed="a"/>', 'A map') +
      paragraph('After') +
      drawing('<a:blip r:embed="a"/>') +
      drawing('<a:blip r:link="far"/>');
    const { text, images, reasons } = await read(await pictured(body));
    expect(text).toMatch(/\[Picture 1: A map\].*After\n\n\[Picture 1\]\n\n\[Picture that is not stored in the file\]/s);
    expect(images).toHaveLength(1);
    expect(reasons('omit')).toEqual(['pictures that are not stored in the file are not included: 1']);
  });

  it('leave a note for a model that cannot see', async () => {
    const { text } = await read(await pictured(paragraph('Words') + drawing('<a:blip r:embed="a"/>', 'A map')), {
      model: TEXT_ONLY,
    });
    expect(text).toMatch(/Words\n\n\[.*A map\]/);
  });

  it('give the data of a chart', async () => {
    const points = (name: string, value: string) =>
      `<c:${name}><c:strLit><c:pt idx="0"><c:v>${value}</c:v></c:pt></c:strLit></c:${name}>`;
    const chart = `<c:chartSpace><c:chart><c:plotArea><c:barChart><c:ser>${points('cat', 'May')}${points('val', '417').replaceAll('strLit', 'numLit')}</c:ser></c:barChart></c:plotArea></c:chart></c:chartSpace>`;
    const file = docx(
      drawing('<c:chart r:id="c"/>') + paragraph('After'),
      {},
      { c: ['chart', 'charts/chart1.xml'] },
      { 'word/charts/chart1.xml': chart },
    );
    expect(await textOf(file)).toMatch(/May \| 417.*After$/s);
  });

  it('mark the place of an imported file, even if there is nothing else', async () => {
    const file = docx(
      '<w:altChunk r:id="c"/>',
      {},
      { c: ['aFChunk', '/word/terms.txt'] },
      { 'word/terms.txt': 'Net 30' },
    );
    expect((await read(file)).text).toContain('[Embedded file: terms.txt]');
  });
});

it('reads a strict file with prefixes of its own, in UTF-16', async () => {
  const strict = 'http://purl.oclc.org/ooxml';
  const main = `\ufeff<document xmlns="${strict}/wordprocessingml/main" xmlns:to="${strict}/officeDocument/relationships"><body><p><hyperlink to:id="a"><r><t>Größe</t></r></hyperlink></p></body></document>`;
  const file = zip({
    '_rels/.rels': links({ main: ['officeDocument', '/word/Document2.xml'] }),
    'word/document2.xml': Buffer.from(main, 'utf16le'),
    'word/_rels/document2.xml.rels': links({ a: ['hyperlink', 'https://a.example/'] }),
  });
  expect(await textOf(file)).toBe('[Größe](https://a.example/)');
});

it.each([
  ['empty', paragraph(''), 'invalid_media'],
  ['nested without end', `${'<w:sdt>'.repeat(5000)}${'</w:sdt>'.repeat(5000)}`, 'media_too_large'],
])('refuses a document that is %s', async (_, body, code) => {
  expect(await refusal(docx(body))).toMatchObject({ code });
});

describe.skipIf(!hasShared)('real files', () => {
  it.each([
    ['corpus/paper-with-image.docx', /314b0a30-5b04-470b-b9f7-eed2c2bec74a.*\[Picture 1/s],
    ['corpus/table.docx', /Above.*Top left \| Top right.*Bottom left \| Bottom right.*Below/s],
    ['corpus/footnotes.docx', /Ouch.*\[\^1\]: A tachyon walks into a bar/s],
    [
      'corpus-more/tracked-changes.docx',
      /\[deleted by [^:]+: This is another Test\.\].*\[deleted by [^:]+: only ?\] ?one word is deleted/s,
    ],
    ['corpus-more/tracked-moves-comments.docx', /\[inserted by [^:]+: ?insert this/],
    ['corpus-more/tracked-moves-comments.docx', /\[deleted by [^:]+: ?bibendum/],
    ['corpus-more/tracked-moves-comments.docx', /\[comment by Kyle Reese: This is another comment/],
    [
      'corpus-more/comments-with-authors.docx',
      /comment by John Reviewer: .*\n\n.*comment by Jane Editor: Another comment by a different/,
    ],
    ['corpus-more/legacy-checkboxes.docx', /Or checked:\** \[x\].*In Sequence:\s*\[x\]\s*\[ \]\s*\[x\]/s],
    ['corpus-more/legacy-dropdown.docx', /^\[x\]\n\nPIlihan A$/],
    ['corpus-more/symbols.docx', /^[^\uf000-\uf0ff]*µαβπ[^\uf000-\uf0ff]*$/],
    ['corpus-more/content-controls.docx', /Rich_text_cell1.*Watermelon.*Rich_text_in_cell/s],
  ])('%s holds %s', async (name, expected) => {
    expect(await textOf(readFileSync(sharedPath(name)))).toMatch(expected);
  });
});
