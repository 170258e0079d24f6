import {
  brt,
  brtFormula,
  brtRow,
  brtString,
  bytes,
  double,
  formula,
  hex,
  label,
  longs,
  note,
  number,
  record,
  utf16,
  wide,
  words,
  xls,
  xlsb,
} from './binary-fixtures.js';
import { excelXml, ods, textCell, xlsx } from './xml-fixtures.js';

/** What each of `SAMPLES` holds. */
export const SAMPLE_MARKDOWN = `## Sheet: Data

| Row | C | D | E (hidden) |
| --- | --- | --- | --- |
| 3 | Doses [merged C3:D3] |  | ~~old~~ |
| 4 | 12.5% | 0.25 [comment by Ann: Why?] | [hidden: 7] |
| 5 (hidden) | 2 | 4 |  |
| 6 | 10⁶ µg | [site](https://example.com/) |  |

Formulas:
D4: =C4*2 (filled through D4:D5)

[Print header: Draft]

## Defined names

Rate: =Data!$C$4`;

const SHARED = 8;
const LINK = 'https://example.com/';
const PATTERNS = ['0.0%', ';;;'];
/** Each style's format and font: plain, a percentage, hidden, and struck. */
const STYLES = [
  [0, 0],
  [164, 0],
  [165, 0],
  [0, 1],
] as const;
/** Each font's name, flags and script: plain, struck, raised, and Symbol. */
const FONTS = [
  ['Arial', 0, 0],
  ['Arial', 8, 0],
  ['Arial', 0, 1],
  ['Symbol', 0, 0],
] as const;
/** The places in "106 mg" at which the font changes, each with the font. */
const RUNS = words(2, 2, 3, 0, 4, 3, 5, 0);

const xlsxSample = xlsx(
  [
    {
      before: '<cols><col min="5" max="5" hidden="1"/></cols>',
      rows: `<row r="3">${textCell('Doses', 'r="C3"')}${textCell('old', 'r="E3" s="3"')}</row>
        <row><c r="C4" s="1"><v>0.125</v></c><c><f t="shared" si="0" ref="D4:D5">C4*2</f><v>0.25</v></c><c s="2"><v>7</v></c></row>
        <row hidden="1"><c r="C5"><v>2</v></c><c><f t="shared" si="0"/><v>4</v></c></row>
        <row><c r="C6" t="s"><v>0</v></c>${textCell('site')}</row>`,
      after:
        '<mergeCells><mergeCell ref="C3:D3"/></mergeCells><hyperlinks><hyperlink ref="D6" r:id="r0"/></hyperlinks><headerFooter><oddHeader>&amp;C&amp;"Arial,Bold"&amp;12Draft</oddHeader><oddFooter>Page &amp;P</oddFooter></headerFooter>',
      related: [
        ['hyperlink', LINK],
        [
          'comments',
          'comments.xml',
          '<comments><authors><author>Ann</author></authors><commentList><comment ref="D4" authorId="0"><text><r><t>Ann:</t></r><r><t>\nWhy?</t></r></text></comment></commentList></comments>',
        ],
      ],
    },
  ],
  {
    settings:
      '<definedNames><definedName name="_xlnm.Print_Area">Data!$C$3</definedName><definedName name="Rate">Data!$C$4</definedName></definedNames>',
    related: [
      [
        'styles',
        'styles.xml',
        `<styleSheet><numFmts>${PATTERNS.map((code, n) => `<numFmt numFmtId="${164 + n}" formatCode="${code}"/>`).join('')}</numFmts><fonts><font/><font><strike/></font></fonts><cellXfs>${STYLES.map(([format, font]) => `<xf numFmtId="${format}" fontId="${font}"/>`).join('')}</cellXfs></styleSheet>`,
      ],
      [
        'sharedStrings',
        'strings.xml',
        '<sst><si><r><t>10</t></r><r><rPr><vertAlign val="superscript"/></rPr><t>6</t></r><r><rPr><rFont val="Symbol"/></rPr><t> m</t></r><r><t>g</t></r><rPh><t>guide</t></rPh></si></sst>',
      ],
    ],
  },
);

const xlsSample = xls(
  [
    {
      name: 'Data',
      records: [
        record(0x14, words(7), wide('&CDraft')),
        record(0x7d, words(4, 4, 2000, 0, 1, 0)),
        record(0x208, words(4, 0, 0, 300, 0, 0, 0x20, 0)),
        label(2, 2, 'Doses'),
        label(2, 4, 'old', 3),
        number(3, 2, 0.125, 1),
        formula(3, 3, 0.25, hex('01 0300 0300'), SHARED),
        record(0x4bc, words(3, 4), bytes(3, 3, 0, 2), words(9), hex('4c 0000 ffc0 1e 0200 05')),
        number(3, 4, 7, 2),
        record(0x27e, words(4, 2, 0), longs((2 << 2) | 2)),
        formula(4, 3, 4, hex('01 0300 0300'), SHARED),
        record(0xfd, words(5, 2, 0), longs(0)),
        label(5, 3, 'site'),
        note(3, 3, 1, 'Ann', 'Why?'),
        record(0xe5, words(1, 2, 2, 2, 3)),
        record(
          0x1b8,
          words(5, 5, 3, 3),
          Buffer.alloc(16),
          longs(2, 3, 0x79eac9e0, 0, 0, 0, LINK.length * 2 + 2),
          utf16(`${LINK}\0`),
        ),
      ],
    },
  ],
  [
    ...FONTS.map(([name, flags, script]) =>
      record(0x31, words(200, flags, 0, 400, script, 0, 0), bytes(name.length), wide(name)),
    ),
    ...PATTERNS.map((code, n) => record(0x41e, words(164 + n, code.length), wide(code))),
    ...STYLES.map(([format, font]) => record(0xe0, words(font, format), Buffer.alloc(16))),
    record(0x1ae, words(1, 0x401)),
    record(0x17, words(1, 0, 0, 0)),
    record(0x18, words(0), bytes(0, 4), words(7, 0, 0, 0, 0), wide('Rate'), hex('3a 0000 0300 0200')),
    record(0xfc, longs(1, 1), words(6), bytes(8), words(4), Buffer.from('106')),
    record(0x3c, wide(' mg'), RUNS),
  ],
);

const pointer = brtFormula(hex('01 03000000'), longs(3));
const xlsbSample = xlsb(
  [
    brt(60, longs(4, 4, 2000, 0), words(1)),
    brtRow(2),
    brt(6, longs(2, 0), brtString('Doses')),
    brt(6, longs(4, 3), brtString('old')),
    brtRow(3),
    brt(5, longs(2, 1), double(0.125)),
    brt(9, longs(3, 0), double(0.25), words(0), pointer),
    brt(427, longs(3, 4, 3, 3), brtFormula(hex('4c 00000000 ffff 1e 0200 05'))),
    brt(16, longs(2), double(7)),
    brtRow(4, true),
    brt(2, longs(2, 0, (2 << 2) | 2)),
    brt(9, longs(3, 0), double(4), words(0), pointer),
    brtRow(5),
    brt(7, longs(2, 0, 0)),
    brt(6, longs(3, 0), brtString('site')),
    brt(176, longs(2, 2, 2, 3)),
    brt(494, longs(5, 5, 3, 3), brtString('r0'), longs(0, 0, 0)),
    brt(479, words(0), brtString('&CDraft'), longs(0xffffffff)),
  ],
  {
    globals: [
      brt(357),
      brt(362, longs(1, 0, 0, 0)),
      brt(39, longs(0), bytes(0), longs(0xffffffff), brtString('Rate'), brtFormula(hex('3a 0000 03000000 0200'))),
    ],
    ofSheet: [
      ['hyperlink', LINK],
      [
        'comments',
        'comments.bin',
        Buffer.concat([
          brt(632, brtString('Ann')),
          brt(635, longs(0, 3, 3, 3, 3)),
          brt(637, bytes(0), brtString('Why?')),
        ]),
      ],
    ],
    ofBook: [
      ['sharedStrings', 'strings.bin', brt(19, bytes(1), brtString('106 mg'), longs(4), RUNS)],
      [
        'styles',
        'styles.bin',
        Buffer.concat([
          ...PATTERNS.map((code, n) => brt(44, words(164 + n), brtString(code))),
          ...FONTS.map(([name, flags, script]) =>
            brt(43, words(200, flags, 400, script), Buffer.alloc(13), brtString(name)),
          ),
          brt(617),
          ...STYLES.map(([format, font]) => brt(47, words(0, format, font))),
        ]),
      ],
    ],
  },
);

export const odsCell = (text: string, attributes = '', before = '') =>
  `<table:table-cell ${attributes}>${before}<text:p>${text}</text:p></table:table-cell>`;
const odsRow = (cells: string, attributes = '') =>
  `<table:table-row ${attributes}><table:table-cell table:number-columns-repeated="2"/>${cells}</table:table-row>`;
const odsStyle = (name: string, properties: string) =>
  `<style:style style:name="${name}"><style:text-properties ${properties}/></style:style>`;
const odsSample = ods(
  `<table:table table:name="Data" table:style-name="sheet"><table:table-column table:number-columns-repeated="4"/><table:table-column table:visibility="collapse"/>
    ${odsRow('', 'table:number-rows-repeated="2"')}
    ${odsRow(`${odsCell('Doses', 'table:number-columns-spanned="2"')}<table:covered-table-cell/>${odsCell('old', 'table:style-name="struck"')}`)}
    ${odsRow(odsCell('12.5%', 'office:value-type="percentage" office:value="0.125"') + odsCell('0.25', 'table:formula="of:=[.C4]*2"', '<office:annotation><dc:creator>Ann</dc:creator><text:p>Why?</text:p></office:annotation>') + odsCell('', 'office:value="7"'))}
    <table:table-row-group>${odsRow(odsCell('2') + odsCell('4', 'table:formula="of:=[.C5]*2"'), 'table:visibility="filter"')}</table:table-row-group>
    ${odsRow(odsCell('10<text:span text:style-name="raised">6</text:span><text:s/><text:span text:style-name="greek">m</text:span>g') + odsCell(`<text:a xlink:href="${LINK}">site</text:a>`))}
    ${odsRow(odsCell('', 'table:number-columns-repeated="16000"'), 'table:number-rows-repeated="1000000" table:visibility="collapse"')}
  </table:table><table:named-expressions><table:named-range table:name="Rate" table:cell-range-address="$Data.$C$4"/></table:named-expressions>`,
  {
    styles: `<style:style style:name="sheet" style:master-page-name="page"/>${odsStyle('struck', 'style:text-line-through-style="solid"')}${odsStyle('raised', 'style:text-position="super 58%"')}${odsStyle('greek', 'style:font-name="Symbol"')}`,
    masterPages:
      '<style:master-page style:name="page"><style:header><text:p>Draft</text:p></style:header><style:footer><text:p>Page <text:page-number>1</text:page-number></text:p></style:footer></style:master-page>',
  },
);

export const xmlCell = (type: string, data: string | number, attributes = '', after = '') =>
  `<Cell ${attributes}><Data ss:Type="${type}">${data}</Data>${after}</Cell>`;
const xmlSample = excelXml(
  `<Styles>${PATTERNS.map((code, n) => `<Style ss:ID="s${n}"><NumberFormat ss:Format="${code}"/></Style>`).join('')}<Style ss:ID="struck"><Font ss:StrikeThrough="1"/></Style></Styles>
  <Names><NamedRange ss:Name="Rate" ss:RefersTo="=Data!R4C3"/></Names>
  <Worksheet ss:Name="Data"><Table><Column ss:Index="5" ss:Hidden="1"/>
    <Row ss:Index="3">${xmlCell('String', 'Doses', 'ss:Index="3" ss:MergeAcross="1"')}${xmlCell('String', 'old', 'ss:StyleID="struck"')}</Row>
    <Row>${xmlCell('Number', 0.125, 'ss:Index="3" ss:StyleID="s0"')}${xmlCell('Number', 0.25, 'ss:Formula="=RC[-1]*2"', '<Comment ss:Author="Ann"><Data><B>Ann:</B>Why?</Data></Comment>')}${xmlCell('Number', 7, 'ss:StyleID="s1"')}</Row>
    <Row ss:Hidden="1">${xmlCell('Number', 2, 'ss:Index="3"')}${xmlCell('Number', 4, 'ss:Formula="=RC[-1]*2"')}</Row>
    <Row>${xmlCell('String', '10<Sup>6</Sup> <Font Face="Symbol">m</Font>g', 'ss:Index="3"')}${xmlCell('String', 'site', `ss:HRef="${LINK}"`)}</Row>
  </Table><WorksheetOptions><PageSetup><Header Data="&amp;CDraft"/></PageSetup></WorksheetOptions></Worksheet>`,
);

/** One sheet in each of the formats. */
export const SAMPLES = {
  xlsx: xlsxSample,
  xls: xlsSample,
  xlsb: xlsbSample,
  ods: odsSample,
  'Excel 2003 XML': xmlSample,
};

/** "Привет" in Windows-1251. */
const GREETING = hex('cff0e8e2e5f2');

export const EXCEL_95 = xls(
  [
    {
      name: 'Data',
      records: [
        record(0x204, words(0, 0, 0, 6), GREETING),
        number(0, 1, 0.125, 1),
        formula(0, 2, 0.25, hex('44 00c0 01 1e 0200 05')),
        record(0x1c, words(0, 1, 4), Buffer.from('Why?')),
      ],
    },
  ],
  [
    record(0x42, words(1251)),
    record(0x41e, words(164), bytes(4), Buffer.from('0.0%')),
    ...[0, 164].map((format) => record(0xe0, words(0, format), Buffer.alloc(12))),
  ],
  0x500,
);

export const EXCEL_4 = Buffer.concat([
  record(0x409, words(0, 0x10, 0)),
  record(0x42, words(1251)),
  ...['General', '0.0%'].map((code) => record(0x41e, words(0), bytes(code.length), Buffer.from(code))),
  ...[0, 1].map((format) => record(0x443, bytes(0, format), Buffer.alloc(10))),
  record(0x204, words(0, 0, 0, 6), GREETING),
  number(0, 1, 0.125, 1),
  record(0x406, words(0, 2, 0), double(0.25), words(0, 8), hex('44 00c0 01 1e 0200 05')),
  record(0x1c, words(0, 1, 4), Buffer.from('Why?')),
  record(0x0a),
]);

export const EXCEL_2 = Buffer.concat([
  record(0x09, words(0, 0x10)),
  record(0x42, words(1251)),
  ...['General', '0.0%'].map((code) => record(0x1e, bytes(code.length), Buffer.from(code))),
  record(0x04, words(0, 0), bytes(0, 0, 0, 6), GREETING),
  record(0x03, words(0, 1), bytes(0, 1, 0), double(0.125)),
  record(0x06, words(0, 2), bytes(0, 0, 0), double(0.25), bytes(0, 8), hex('44 00c0 01 1e 0200 05')),
  record(0x1c, words(0, 1, 4), Buffer.from('Why?')),
  record(0x0a),
]);
