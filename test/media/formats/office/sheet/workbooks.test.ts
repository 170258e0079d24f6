import { readFileSync } from 'node:fs';
import officeCrypto from 'officecrypto-tool';
import { describe, expect, it } from 'vitest';
import { png } from '../../../../support/fixtures.js';
import { hasShared, sharedPath } from '../../../../support/optional.js';
import { useReading } from '../../../../support/reading.js';
import { bytes, double, formula, hex, label, number, object, record, wide, words, xls } from './binary-fixtures.js';
import { EXCEL_2, EXCEL_4, EXCEL_95, odsCell, SAMPLE_MARKDOWN, SAMPLES, xmlCell } from './samples.js';
import { excelXml, ods, plainRows, R, type Related, textCell, xlsx } from './xml-fixtures.js';

const { read, refusal } = useReading();
const textOf = async (file: Buffer) => (await read(file)).text;
/** It is given xlsx and xls files as they are. */
const READS_WORKBOOKS = 'gemini/gemini-3.8-flash';

describe('every format', () => {
  it.each(Object.entries(SAMPLES))('%s keeps addresses, formulas, comments, links and marks', async (_, file) => {
    const { text, reasons } = await read(file);
    expect(text).toContain(`${SAMPLE_MARKDOWN}\n<`);
    expect(reasons('hidden')).toEqual([expect.stringContaining('(rows: 1, columns: 1, cells: 1)')]);
    expect(reasons('omit')).toEqual([]);
  });

  it.each([
    ['95', EXCEL_95],
    ['4', EXCEL_4],
    ['2', EXCEL_2],
  ])('Excel %s is read in its code page, with formats, formulas and notes', async (_, file) => {
    expect(await textOf(file)).toContain('| 1 | Привет | 12.5% [comment: Why?] | 0.25 |\n\nFormulas:\nC1: =B1*2');
  });

  it('xlsb is converted for a model that takes xlsx', async () => {
    expect((await read(SAMPLES.xlsx, { model: READS_WORKBOOKS })).media).toHaveLength(1);
    const { text, media } = await read(SAMPLES.xlsb, { model: READS_WORKBOOKS, filename: 'book.xlsx' });
    expect([text.includes(SAMPLE_MARKDOWN), media]).toEqual([true, []]);
  });

  it.each(['same-kind', 'off'])('Excel 2003 XML goes as its text under %s', async (policy) => {
    const file = SAMPLES['Excel 2003 XML'];
    expect((await read(file, { headers: { 'x-modalgate-convert': policy } })).text).toContain(file.toString());
  });

  it('Excel 2003 XML is read in its encoding, with its dates', async () => {
    const cells = xmlCell('String', 'Größe') + xmlCell('DateTime', '2024-03-15T00:00:00.000', 'ss:StyleID="d"');
    const file = excelXml(
      `<Styles><Style ss:ID="d"><NumberFormat ss:Format="Short Date"/></Style></Styles><Worksheet ss:Name="A"><Table><Row>${cells}</Row></Table></Worksheet>`,
    );
    expect(await textOf(Buffer.from(`\ufeff${file}`, 'utf16le'))).toContain('| Größe | 2024-03-15 |');
  });
});

describe('values', () => {
  const patternOf = (format: string | number) => (typeof format === 'string' ? format : '');
  const idOf = (format: string | number) => (typeof format === 'string' ? 164 : format);

  it.each<[number, string | number, string, boolean?]>([
    [0.125, 10, '12.50%'],
    [45366, 14, '2024-03-15'],
    [45366.75, 'd mmm yyyy h:mm AM/PM', '15 Mar 2024 6:00 PM'],
    [43904, 14, '2024-03-15', true],
    [1.5, 46, '36:00:00', true],
    [-1234.5, '"$"#,##0.00_);[Red]("$"#,##0.00)', '($1,234.50)'],
    [1234.5, '#,##0.00 [$€-1]', '1,234.50 €'],
    [501, '00000', '00501'],
    [7, '0;0;0;0;0;0', '7'],
    [0, '0;-0;;@', ''],
    [-3, '0;;0', '[hidden: -3]'],
    [0.1 + 0.2, 0, '0.3'],
    [4006381333931, 0, '4006381333931'],
  ])('%d in the format %s is "%s"', async (value, format, shown, from1904 = false) => {
    const [id, pattern] = [idOf(format), patternOf(format)];
    const styles = `<styleSheet><numFmts><numFmt numFmtId="164" formatCode='${pattern}'/></numFmts><cellXfs><xf/><xf numFmtId="${id}"/></cellXfs></styleSheet>`;
    const rows = `<row>${textCell('a')}</row><row><c s="1"><v>${value}</v></c>${textCell('b')}</row>`;
    const globals = [
      record(0x22, words(Number(from1904))),
      record(0x41e, words(164, pattern.length), wide(pattern)),
      record(0xe0, words(0, 0)),
      record(0xe0, words(0, id)),
    ];
    for (const file of [
      xlsx([{ rows }], {
        settings: `<workbookPr date1904="${from1904}"/>`,
        related: [['styles', 'styles.xml', styles]],
      }),
      xls([{ name: 'Data', records: [label(0, 0, 'a'), number(1, 0, value, 1), label(1, 1, 'b')] }], globals),
    ]) {
      expect(await textOf(file)).toContain(`| ${shown} | b |`);
    }
  });

  it('a small plain table at A1 gains nothing', async () => {
    const file = xlsx([
      {
        rows: plainRows([
          ['a', 'b'],
          [1, 2],
        ]),
      },
    ]);
    expect(await textOf(file)).toContain('## Sheet: Data\n\n| a | b |\n| --- | --- |\n| 1 | 2 |\n<');
  });

  it('a plain table elsewhere says where it lies', async () => {
    const file = xlsx([
      {
        rows: `<row r="3">${textCell('a', 'r="C3"')}${textCell('b')}</row><row r="7">${textCell('c', 'r="F7"')}</row>`,
      },
    ]);
    expect(await textOf(file)).toContain('[Rows 3, 7; columns C-D, F]\n\n| a | b |  |');
  });

  it('ods repeats what is repeated, up to the limit on cells', async () => {
    const repeated = (rows: number, columns: number) =>
      ods(
        `<table:table table:name="A"><table:table-row table:number-rows-repeated="${rows}">${odsCell('x', `table:number-columns-repeated="${columns}"`)}</table:table-row></table:table>`,
      );
    expect(await textOf(repeated(2, 2))).toContain('| x | x |\n| --- | --- |\n| x | x |\n<');
    expect(await refusal(repeated(1e6, 1e4))).toMatchObject({ code: 'media_too_large' });
  });
});

describe('formulas', () => {
  const product = (result: string, settings = '') =>
    xlsx([{ rows: `<row r="2"><c><v>3</v></c><c><v>4</v></c><c><f>A2*B2</f>${result}</c></row>` }], { settings });
  const ON_LOAD = '<calcPr fullCalcOnLoad="1"/>';

  it.each([
    ['xlsx with a 0 in its place', product('<v>0</v>', ON_LOAD)],
    ['xlsx with an empty value', product('<v/>')],
    ['xls', xls([{ name: 'Data', records: [formula(1, 2, 0, hex('44 0100 00c0 44 0100 01c0 05'), 2)] }])],
    [
      'ods',
      ods(
        '<table:table><table:table-row><table:table-cell table:formula="of:=[.A2]*[.B2]"/></table:table-row></table:table>',
      ),
    ],
    [
      'Excel 2003 XML',
      excelXml('<Worksheet><Table><Row><Cell ss:Formula="=R[1]C*R[1]C[1]"/></Row></Table></Worksheet>'),
    ],
  ])('one that was never calculated is marked: %s', async (_, file) => {
    const { text, reasons } = await read(file);
    expect(text).toContain('| =A2*B2 [not calculated] |');
    expect(reasons('note')).toEqual([expect.stringContaining('never calculated')]);
  });

  it('a real result is kept, even 0', async () => {
    expect(await textOf(product('<v>0</v>'))).toContain('| 2 | 3 | 4 | 0 |\n\nFormulas:\nC2: =A2*B2');
    expect(await textOf(product('<v>12</v>', ON_LOAD))).toContain('| 2 | 3 | 4 | 12 |');
  });

  it('copies are stated once, and one that differs stands out', async () => {
    const cell = (text: string) => `<c><f>${text}</f><v>1</v></c>`;
    const rows = [1, 2, 3, 4].map(
      (n) =>
        `<row>${cell(`LOG10(C${n})&amp;"A1"&amp;$C$1`)}${cell(n === 4 ? 'D9' : `LOG10(D${n})&amp;"A1"&amp;$C$1`)}</row>`,
    );
    const array = '<row><c><f t="array" ref="A5:A6">_xlfn.UNIQUE(C1:C2)</f><v>1</v></c></row>';
    expect(await textOf(xlsx([{ rows: rows.join('') + array }]))).toContain(
      'A1: =LOG10(C1)&"A1"&$C$1 (filled through A1:A4)\nB1: =LOG10(D1)&"A1"&$C$1 (filled through B1:B3)\nB4: =D9\nA5:A6: {=UNIQUE(C1:C2)}',
    );
  });

  it.each([
    ['SUM(A1:$B$2)', '25 0000 0100 00c0 0100 19 10 0000'],
    ['IF(TRUE,"a""",)', '1d 01 19 02 0000 17 02 00 6122 16 42 03 0100'],
    ['ROUND(-(1+2)%,0)', '1e 0100 1e 0200 03 15 13 14 1e 0000 41 1b00'],
    ['COUNTA(B:B)', '25 0000 ffff 0140 0140 42 01 a900'],
    ['{1,"x"}', '60 00000000000000', Buffer.concat([hex('01 0000 01'), double(1), hex('02 0100 00 78')])],
  ])('xls tokens are decoded: %s', async (text, tokens, extra = bytes()) => {
    expect(await textOf(xls([{ name: 'Data', records: [formula(0, 0, 1, hex(tokens), 0, extra)] }]))).toContain(
      `A1: =${text}\n`,
    );
  });

  it('one that cannot be decoded keeps its value, and is reported', async () => {
    const { text, reasons } = await read(xls([{ name: 'Data', records: [formula(0, 0, 5, hex('1a'))] }]));
    expect(text).toMatch(/\| 5 \|.*\[Formulas that cannot be decoded are not included: 1\.\]/s);
    expect(reasons('omit')).toHaveLength(1);
  });
});

describe('what lies over the cells', () => {
  const over = (related: Related[], ofBook: Related[] = [], after = '') =>
    xlsx([{ rows: plainRows([['a']]), related, after }], { related: ofBook });
  const anchored = (content: string) =>
    `<twoCellAnchor><from><col>1</col><row>2</row></from>${content}</twoCellAnchor>`;

  it('a thread of comments comes once, with its authors', async () => {
    const thread =
      '<ThreadedComments><threadedComment ref="A1" personId="a" id="1"><text>Sure?</text></threadedComment><threadedComment ref="A1" personId="b" parentId="1"><text>Yes</text></threadedComment></ThreadedComments>';
    const copy =
      '<comments><commentList><comment ref="A1"><text><t>[Threaded comment] Sure?</t></text></comment></commentList></comments>';
    const people = '<personList><person id="a" displayName="Ann"/><person id="b" displayName="Bo"/></personList>';
    const file = over(
      [
        ['threadedComment', 'thread.xml', thread],
        ['comments', 'comments.xml', copy],
      ],
      [['person', 'people.xml', people]],
    );
    expect(await textOf(file)).toContain('| 1 | a [comment by Ann: Sure?] [reply by Bo: Yes] |\n<');
  });

  it('text boxes, pictures and charts are placed', async () => {
    const points = (value: number) => `<numRef><numCache><pt idx="0"><v>${value}</v></pt></numCache></numRef>`;
    const chart = `<chartSpace><chart><plotArea><scatterChart><ser><xVal>${points(41)}</xVal><yVal>${points(97)}</yVal></ser></scatterChart></plotArea></chart></chartSpace>`;
    const shapes = [
      '<sp><nvSpPr><cNvPr hidden="1"/></nvSpPr><txBody><p><r><t>Aside</t></r></p></txBody></sp>',
      '<pic><nvPicPr><cNvPr descr="Logo"/></nvPicPr><blipFill><blip r:embed="r0"/></blipFill></pic>',
      '<graphicFrame><graphic><chart r:id="r1"/></graphic></graphicFrame>',
    ];
    const drawing = `<wsDr ${R}>${shapes.map(anchored).join('')}</wsDr>`;
    const { text, images, reasons } = await read(
      over([
        [
          'drawing',
          'drawing.xml',
          drawing,
          [
            ['image', 'logo.png', await png()],
            ['chart', 'chart.xml', chart],
          ],
        ],
      ]),
    );
    expect(text).toMatch(
      /\[Text box at B3: \[hidden: Aside\]\]\n\nAt B3: \[Picture 1: Logo\].*At B3: \[Chart \(scatter\)\].*\| 41 \| 97 \|/s,
    );
    expect(images).toHaveLength(1);
    expect(reasons('hidden')).toEqual([expect.stringContaining('shapes: 1')]);
  });

  it('a chart of an xls gives its title, cells and values, and leaves the cells alone', async () => {
    const chart = [
      record(0x809, words(0x600, 0x20)),
      record(0x1003),
      record(0x1051, bytes(1, 2), words(0, 0, 7), hex('3a 0000 0000 0000')),
      record(0x1018),
      record(0x1025),
      record(0x100d, words(0), bytes(5), wide('Sales')),
      record(0x1027, words(1)),
      record(0x1065, words(1)),
      number(0, 0, 41),
      record(0x0a),
    ];
    const file = xls(
      [{ name: 'Data', records: [number(0, 0, 42), ...chart] }],
      [record(0x1ae, words(1, 0x401)), record(0x17, words(1, 0, 0, 0))],
    );
    expect(await textOf(file)).toContain('| 1 | 42 |\n\n[Chart (line): Sales]\n- Series: values in Data!$A$1 (41)');
  });

  const box = (text: string, state = '') =>
    `<shape><textbox><div>${text}<br></div></textbox><ClientData ObjectType="Checkbox">${state}</ClientData></shape>`;
  it.each([
    [
      "Excel's xlsx",
      over([['vmlDrawing', 'controls.vml', `<xml>${box('Yes', '<Checked>1</Checked>')}${box('No')}</xml>`]]),
    ],
    [
      "LibreOffice's xlsx",
      over(
        [
          ['ctrlProp', 'no.xml', '<formControlPr objectType="CheckBox"/>'],
          ['ctrlProp', 'yes.xml', '<formControlPr objectType="CheckBox" checked="Checked"/>'],
          ['vmlDrawing', 'controls.vml', `<xml>${box('Yes')}${box('No')}</xml>`],
        ],
        [],
        '<controls><control shapeId="1" r:id="r1"/><control shapeId="2" r:id="r0"/></controls>',
      ),
    ],
    [
      'xls',
      xls([
        { name: 'Data', records: [object(11, 1, 'Yes', words(0x12, 2, 1)), object(11, 2, 'No', words(0x12, 2, 0))] },
      ]),
    ],
    [
      'ods',
      ods(
        '<table:table><office:forms><form:form><form:checkbox form:label="Yes" form:current-state="checked"/><form:checkbox form:label="No"/></form:form></office:forms></table:table>',
      ),
    ],
  ])('check boxes keep their answers: %s', async (_, file) => {
    expect(await textOf(file)).toContain('[Check box: [x] Yes]\n\n[Check box: [ ] No]');
  });
});

describe('size', () => {
  const names = ['One', 'Two', 'Three'];

  it.each([
    [
      'xlsx',
      xlsx(
        names.map((name) => ({
          name,
          state: name === 'Two' ? 'veryHidden' : 'visible',
          rows: plainRows([[`in ${name}`]]),
        })),
      ),
    ],
    ['xls', xls(names.map((name) => ({ name, hidden: name === 'Two', records: [label(0, 0, `in ${name}`)] })))],
    [
      'ods',
      ods(
        names
          .map(
            (name) =>
              `<table:table table:name="${name}" table:style-name="${name}"><table:table-row>${odsCell(`in ${name}`)}</table:table-row></table:table>`,
          )
          .join(''),
        { styles: '<style:style style:name="Two"><style:table-properties table:display="false"/></style:style>' },
      ),
    ],
  ])('pages picks the sheets of %s', async (_, file) => {
    const { text, reasons } = await read(file, { pages: '2' });
    expect(text).toContain(
      "only these of the workbook's 3 sheets are included: 2.]\n\n## Sheet: Two (hidden)\n\n| in Two |",
    );
    expect(text).not.toMatch(/One|Three/);
    expect(reasons('hidden')).toEqual([expect.stringContaining('sheets: 1')]);
    expect(await refusal(file, { pages: '4' })).toMatchObject({
      status: 400,
      message: expect.stringContaining('sheet 4'),
    });
  });

  it('only a large sheet is summarised, and keeps its formulas', async () => {
    const rows = Array.from(
      { length: 4000 },
      (_, n) =>
        `<row>${textCell(`item ${n} of a long and tedious list of things`)}<c><f>LEN(A${n + 1})</f><v>${n}</v></c></row>`,
    );
    const { text, reasons } = await read(
      xlsx([
        { name: 'Large', rows: rows.join('') },
        { name: 'Small', rows: plainRows([['total'], [42]]) },
      ]),
    );
    expect(text).toMatch(
      /Large\n\n\[This sheet is too large.*4000 rows.*B1: =LEN\(A1\) \(filled through B1:B4000\).*Small\n\n\| total \|\n\| --- \|\n\| 42 \|/s,
    );
    expect(reasons('summarise')).toEqual([expect.stringContaining('1 of 2 sheets')]);
  });

  it('formulas give way before values do', async () => {
    const rows = Array.from(
      { length: 1000 },
      (_, n) => `<row><c><f>${n}${'+Allowance'.repeat(30)}</f><v>${n + 150}</v></c></row>`,
    );
    const { text, reasons } = await read(xlsx([{ rows: rows.join('') }]));
    expect(text).toMatch(/\| 1000 \| 1149 \|\n\nA1: =0\+Allowance.*more formulas/s);
    expect([reasons('summarise'), reasons('omit')]).toEqual([[], [expect.stringContaining('no room')]]);
  });
});

it.each([1, 30_000])('an xlsx with %d more rows and a formula never calculated is not passed on', async (count) => {
  const ending = (cell: string) =>
    xlsx([{ rows: `${'<row><c><v>1234567890123</v></c></row>'.repeat(count)}<row>${cell}</row>` }], {
      settings: '<calcPr fullCalcOnLoad="1"/>',
    });
  const [file, model] = [ending('<c><f>A1*2</f><v>0</v></c>'), READS_WORKBOOKS];
  expect((await read(file, { model })).text).toContain('=A1*2 [not calculated]');
  expect((await read(ending('<c><v>0</v></c>'), { model })).media).toHaveLength(1);
  const { media, reasons } = await read(file, { model, headers: { 'x-modalgate-convert': 'off' } });
  expect([media.length, reasons('note')]).toEqual([1, [expect.stringContaining('never calculated')]]);
});

describe('white text', () => {
  const styles =
    '<styleSheet><fonts><font><color theme="0"/></font></fonts><fills><fill><patternFill/></fill><fill><patternFill patternType="solid"><fgColor rgb="FF000080"/></patternFill></fill></fills><cellXfs><xf/><xf fillId="1"/></cellXfs></styleSheet>';
  const inXlsx = (after = '') =>
    xlsx([{ rows: `<row>${textCell('unseen')}${textCell('heading', 's="1"')}</row>`, after }], {
      related: [['styles', 'styles.xml', styles]],
    });
  const xlsStyle = (pattern: number) => record(0xe0, Buffer.alloc(17), bytes(pattern << 2, 18, 0));
  const odsStyle = (name: string, fill: string) =>
    `<style:style style:name="${name}"><style:table-cell-properties background-color="${fill}"/><style:text-properties color="#ffffff"/></style:style>`;
  const styled = (text: string) =>
    `<table:table-cell table:style-name="${text}"><text:p>${text}</text:p></table:table-cell>`;

  it.each(
    Object.entries({
      xlsx: inXlsx(),
      xls: xls(
        [{ name: 'A', records: [label(0, 0, 'unseen'), label(0, 1, 'heading', 1)] }],
        [record(0x31, words(200, 0, 9, 400, 0, 0, 0), bytes(1), wide('A')), xlsStyle(0), xlsStyle(1)],
      ),
      ods: ods(
        `<table:table><table:table-row>${styled('unseen')}${styled('heading')}</table:table-row></table:table>`,
        {
          styles: odsStyle('unseen', 'transparent') + odsStyle('heading', '#000080'),
        },
      ),
      'Excel 2003 XML': excelXml(
        `<Styles><Style ss:ID="a"><Font ss:Color="#FFFFFF"/></Style><Style ss:ID="b" ss:Parent="a"><Interior ss:Color="#000080"/></Style></Styles><Worksheet><Table><Row>${xmlCell('String', 'unseen', 'ss:StyleID="a"')}${xmlCell('String', 'heading', 'ss:StyleID="b"')}</Row></Table></Worksheet>`,
      ),
    }),
  )('is hidden in %s unless its cell is filled', async (_, file) => {
    const { text, reasons } = await read(file);
    expect(text).toContain('| [hidden: unseen] | heading |');
    expect(reasons('hidden')).toEqual([expect.stringContaining('(cells: 1)')]);
  });

  it('is not marked where a conditional format may colour the cell', async () => {
    expect(await textOf(inXlsx('<conditionalFormatting sqref="A1"/>'))).toContain('| unseen | heading |');
  });
});

describe('shared strings', () => {
  const showing = (item: string, cells: number) =>
    xlsx([{ rows: '<row><c t="s"><v>0</v></c></row>'.repeat(cells) }], {
      related: [['sharedStrings', 'sharedStrings.xml', `<sst>${item}</sst>`]],
    });

  it("are read in the form of Excel 2007's beta", async () => {
    expect(await textOf(showing('<sstItem><t>Lorem</t></sstItem>', 1))).toContain('| Lorem |');
  });

  it('cannot multiply a small file into gigabytes', async () => {
    expect(await refusal(showing(`<si><t>${'word '.repeat(200_000)}</t></si>`, 5000))).toMatchObject({
      code: 'media_too_large',
      message: expect.stringContaining('200000000 characters'),
    });
  });
});

it("a data table's formulas are reported once", async () => {
  const records = [formula(0, 0, 7, hex('02 0000 0000')), record(0x236, Buffer.alloc(16))];
  expect((await read(xls([{ name: 'A', records }]))).reasons('omit')).toEqual([
    'formulas of data tables are not included: 1',
  ]);
});

describe('passwords', () => {
  const encrypted = (password: string, type: string = 'standard') =>
    officeCrypto.encrypt(SAMPLES.xlsx, type === 'standard' ? { password, type } : { password });

  it.each(['standard', 'agile'])(
    "a workbook under Excel's default one is read, and never passed on: %s",
    async (type) => {
      const { text, media } = await read(encrypted('VelvetSweatshop', type), { model: READS_WORKBOOKS });
      expect([text.includes(SAMPLE_MARKDOWN), media]).toEqual([true, []]);
    },
    60_000,
  );

  it('a workbook under the default one is checked for macros, embedded files and unread text', async () => {
    const embedded: Related = ['oleObject', 'embeddings/oleObject1.bin', 'object'];
    const after = '<novelty><t>Unforeseen words</t></novelty>';
    const file = xlsx([{ rows: plainRows([['a']]), after, related: [embedded] }], {
      related: [['vbaProject', 'vbaProject.bin', 'code']],
    });
    const { text, reasons } = await read(officeCrypto.encrypt(file, { password: 'VelvetSweatshop', type: 'standard' }));
    expect(text).toContain('Unforeseen words');
    expect(reasons('macros')).toHaveLength(1);
    expect(reasons('omit')).toEqual([expect.stringContaining('embedded in an encrypted workbook')]);
  }, 60_000);

  it('any other is refused as locked', async () => {
    expect(await refusal(encrypted('secret'), { model: READS_WORKBOOKS })).toMatchObject({
      code: 'invalid_media',
      message: expect.stringContaining('locked'),
    });
  }, 60_000);
});

describe.skipIf(!hasShared)('real files', () => {
  it.each([
    [
      'corpus-more/cell-types.xlsb',
      /\| 4 \| currency \| \$3\.03.*\| 5 \| percent \| 20%.*\| 11 \| comment \| contents \[comment by Allison, Timothy B\.: test comment\].*\[tika_link\]\(http:\/\/tika.*B13: =C13\*2.*Print header: OddLeftHeader.*myChartTitle/s,
    ],
    ['corpus-more/excel-2003.xml', /\| 7 \| 1 \| 10 \| 2 \| 13 \|\n\nFormulas:\nD7: =SUM\(A7:C7\)/],
    ['corpus-more/default-password.xls', /\| 1 \| test cell value \[comment by Robert Lawrence/],
    [
      'corpus-more/comments-and-links.xlsx',
      /\| 13 \| {2}\| {2}\| [^|]*Comment by Torchbox.*\| 17 \| {2}\| {2}\| [^|]*\(mailto:dev@poi\.apache\.org/s,
    ],
    [
      'corpus-more/filtered-rows.xlsx',
      /\| 3 \| East.*\| 4 \(hidden\) \| South.*\| 16 \(hidden\).*\| 17 \| East.*Filter on A1:D51/s,
    ],
    [
      'corpus-more/three-charts.xlsx',
      /E1: =D1\*D1.*Sheet2.*\(line\).*\(pie\): Pie Chart Title.*Sheet3.*\(area\).*Base Numbers/s,
    ],
    ['corpus/two-sheets.xlsx', /Sheet: Sheet1.*affc7dad-52dc-4b98-9b5d-51e65d8a8ad0/s],
    ['corpus/legacy-two-sheets.xls', /Alpha \| Beta \| Gamma \| Delta.*89 \| 82 \| 100 \| 12/s],
  ])('%s', async (name, expected) => {
    expect(await textOf(readFileSync(sharedPath(name)))).toMatch(expected);
  });
});
