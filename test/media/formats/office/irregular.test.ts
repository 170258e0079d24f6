import fc from 'fast-check';
import { expect, test } from 'vitest';
import { repairXml } from '../../../../src/media/formats/markup/xml-repair.js';
import { parseXml } from '../../../../src/media/formats/markup/xml-tree.js';
import { useReading } from '../../../support/reading.js';
import * as deck from './slides/decks.js';
import { docx, links, odt, p, paragraph, run, unwrapped, wordPart, zip } from './word/fixtures.js';

const { read } = useReading();
const TAKES_DOCX = 'bedrock/us.amazon.nova-2-lite-v1:0';
const between = (xml: string) => docx(paragraph('Before') + xml + paragraph('After'));

test.each([
  ['a mismatched tag', between('<w:p><w:r><w:t>Middle</w:x></w:r></w:p>'), 'Middle'],
  ['a stray end tag', between(`</w:tc>${paragraph('Middle')}`), 'Middle'],
  ['bare signs', between(paragraph('R&D costs < 5 &amp; more')), 'R&D costs < 5 & more'],
  ['a repeated attribute', between(`<w:p a="1>" a="2"b="3">${run('Middle')}</w:p>`), 'Middle'],
  ['an open span in an odt', odt(p('Before') + p('<text:span>Middle') + p('After')), 'Middle'],
  [
    'a stray tag on a slide',
    deck.pptx([['Before', 'Middle</a:x>', 'After'].map((t) => deck.shape(t)).join('')]),
    'Middle',
  ],
])('a file with %s is read, and said to be damaged', async (_, file, middle) => {
  const { text, reasons } = await read(file);
  expect(text).toContain('[The file is damaged');
  expect(text).toContain(`Before\n\n${middle}\n\nAfter`);
  expect(reasons('omit')).toEqual([expect.stringContaining('damaged')]);
});

test('repaired XML is well formed', () => {
  const pieces = fc.constantFrom(
    ...'<a> </a> <b </b> /> > < & " \' x="1" <!-- --> <![CDATA[ ]]> <? </r> t'.split(' '),
    ' ',
  );
  const property = fc.property(fc.array(pieces, { maxLength: 30, size: 'max' }), (xml) => {
    expect(parseXml(repairXml(Buffer.from(`<r>${xml.join('')}`))).name).toBe('r');
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test('a docx whose main part has an unusual name is read', async () => {
  const type = 'application/vnd.openxmlformats-officedocument.wordprocessingml.document.main+xml';
  const file = zip({
    '[Content_Types].xml': `<Types><Override PartName="/text/main.xml" ContentType="${type}"/></Types>`,
    '_rels/.rels': links({ main: ['officeDocument', '/text/main.xml'] }),
    'text/main.xml': wordPart('document', `<w:body>${paragraph('Words')}</w:body>`),
  });
  expect(unwrapped((await read(file)).text)).toBe('Words');
});

test('a drop cap stays in its word', async () => {
  const file = docx(paragraph('D', '<w:framePr w:dropCap="drop"/>') + paragraph('ear Ann') + paragraph('Next'));
  expect(unwrapped((await read(file)).text)).toBe('Dear Ann\n\nNext');
});

test.each([
  [1, paragraph(run('Secret', '<w:vanish/>'))],
  [1, paragraph(run('Tiny', '<w:sz w:val="2"/>'))],
  [0, paragraph(run('Shown', '<w:vanish w:val="0"/><w:sz w:val="24"/>'))],
  [0, paragraph('Only the mark is hidden', '<w:rPr><w:vanish/></w:rPr>')],
])('a docx that goes as it is gets %i hidden steps (%#)', async (count, body) => {
  const { media, reasons } = await read(deck.docx(paragraph('Words') + body), { model: TAKES_DOCX });
  expect(media).toHaveLength(1);
  expect(reasons('hidden')).toHaveLength(count);
});

const fill = (colour: string) => `<a:solidFill>${colour}</a:solidFill>`;
test.each([
  ['[hidden: Pale]', '<a:srgbClr val="FFFFFF"/>', 'FFFFFF', ''],
  ['[hidden: Pale]', '<a:schemeClr val="bg1"/>', 'FFFFFF', ''],
  ['\nPale', '<a:srgbClr val="FFFFFF"/>', '000080', ''],
  [
    '\nPale',
    '<a:srgbClr val="FFFFFF"/>',
    'FFFFFF',
    `<p:sp><p:spPr>${fill('<a:srgbClr val="000080"/>')}</p:spPr></p:sp>`,
  ],
])('white text on a slide reads %j (%#)', async (expected, colour, background, onLayout) => {
  const shapes = deck.shape(`<a:p>${deck.run('Pale', '', fill(colour))}</a:p>`);
  const file = deck.pptx([{ shapes, links: { l: ['slideLayout', '../layout.xml'] } }], {
    'ppt/layout.xml': deck.page('sldLayout', onLayout),
    'ppt/_rels/layout.xml.rels': links({ m: ['slideMaster', 'master.xml'] }),
    'ppt/master.xml':
      '<sldMaster><cSld><bg><bgRef idx="1001"><schemeClr val="bg1"/></bgRef></bg></cSld><clrMap bg1="lt1"/></sldMaster>',
    'ppt/_rels/master.xml.rels': links({ t: ['theme', 'theme.xml'] }),
    'ppt/theme.xml': `<theme><themeElements><clrScheme><lt1><srgbClr val="${background}"/></lt1></clrScheme></themeElements></theme>`,
  });
  expect((await read(file)).text).toContain(expected);
});
