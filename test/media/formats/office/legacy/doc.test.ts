import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { picture } from '../../../../support/fixtures.js';
import { hasShared, sharedPath } from '../../../../support/optional.js';
import { useReading } from '../../../../support/reading.js';
import { compoundFile, container, join, longs, shapeOptions, storedPng, wide, words } from './bytes.js';
import { type DocOptions, dataEntry, doc, docStreams, formField, type Part } from './doc-fixture.js';

const { read, refusal } = useReading();
const authors = ['Ann', 'Bob'];
const IN_TABLE = '162401';
const rowEnd = (...edges: number[]): Part => {
  const columns = join(words(edges.length * 2 + 4), Buffer.of(edges.length), words(0, ...edges));
  return ['\x07', '', `${IN_TABLE} 172401 08d6 ${columns.toString('hex')}`];
};
const dataAt = (offset: number) => `036a ${longs(offset).toString('hex')}`;
const form = (offset: number): Part[] => ['\x13 FORM ', ['\x01', `060801 ${dataAt(offset)}`], '\x15'];
const box = formField(1, 25, 1);
const romanList = {
  73: join(
    words(1),
    longs(7),
    Buffer.alloc(22),
    words(1),
    longs(3),
    Buffer.of(1),
    Buffer.alloc(23),
    words(2),
    wide('\0.'),
  ),
  74: longs(1, 7, 0, 0, 0, 0),
};

describe('Word 97 to 2003', () => {
  it.each<[string, Part[], DocOptions, string]>([
    ['hyphens', ['Take 10\x1e20 drops, co\x1foperate\r'], {}, 'Take 10-20 drops, cooperate'],
    [
      'the Symbol font',
      ['5 ', ['m', '4f4a0100'], 'g, 5 ', ['(', '550801 096a01006df0'], 'g\r'],
      { fonts: [['Arial'], ['Symbol']] },
      '5 µg, 5 µg',
    ],
    [
      'raised, lowered and struck text',
      ['10', ['6', '482a01'], ' H', ['2', '482a02'], 'O ', ['old', '370801'], '\r'],
      {},
      '10⁶ H₂O ~~old~~',
    ],
    [
      'tracked changes',
      ['Pay in ', ['thirty', '000801 63480000'], ['ninety', '010801 04480100'], ' days\r'],
      { authors },
      'Pay in [deleted by Ann: thirty][inserted by Bob: ninety] days',
    ],
    [
      'comments',
      ['One\rTwo\x05 more\r'],
      { authors, comments: [[1, 'Why?']] },
      'One\n\nTwo [comment by Bob: Why?] more',
    ],
    ['footnotes', ['a\x02 b\x02\r'], { footnotes: ['One', 'Two'] }, 'a[^1] b[^2]\n\n[^1]: One\n\n[^2]: Two'],
    [
      'form fields',
      [...form(0), ' Yes ', ...form(box.length), '\r'],
      { streams: { Data: join(box, formField(2, 1, 0, ['red', 'green'])) } },
      '[x] Yes green',
    ],
    [
      'nested fields',
      ['\x13HYPERLINK "https://example.com"\x14page \x13PAGE\x143\x15\x15\r'],
      {},
      '[page 3](https://example.com)',
    ],
    ['a field that never ends', ['a \x13b\rc\r'], {}, 'a b\nc'],
    [
      'headings and lists',
      [
        ['Terms\r', '', '402601'],
        ['a\rb\r', '', '0b460100'],
      ],
      { tables: romanList },
      '## Terms\n\nIII. a\nIV. b',
    ],
    [
      'merged cells',
      [['A\x07B\x07C\x07', '', IN_TABLE], rowEnd(1, 2, 3), ['wide\x07c\x07', '', IN_TABLE], rowEnd(2, 3), 'After\r'],
      {},
      '| A | B | C |\n| --- | --- | --- |\n| wide |  | c |\n\nAfter',
    ],
    [
      'headers, and text boxes that nothing leads to',
      ['Body\r'],
      { header: 'Draft\r', boxes: 'Box\r' },
      'Body\n\n## Text in shapes\n\nBox\n\n## Page headers and footers\n\n- Draft',
    ],
  ])('reads %s', async (_, body, options, expected) => {
    expect((await read(doc(body, options))).text).toContain(`\n${expected}\n`);
  });

  it('marks and reports hidden text', async () => {
    const { text, reasons } = await read(doc(['a ', ['one', '3c0801'], ' b ', ['two', '7068ffffff00'], '\r']));
    expect(text).toContain('a [hidden: one] b [hidden: two]');
    expect(reasons('hidden')).toEqual([expect.stringMatching(/^6 characters/)]);
  });

  it('puts a picture in its place', async () => {
    const png = await picture({ width: 80, height: 60 }).png().toBuffer();
    const Data = dataEntry(join(container(0xf004, [shapeOptions(0x104, 1)]), storedPng(png)));
    const { text, images } = await read(doc(['a ', ['\x01', dataAt(0)], ' b\r'], { streams: { Data } }));
    expect(text).toContain('a [Picture 1] b');
    expect(images).toHaveLength(1);
  });

  it('marks the place of an embedded object, and reports one that it cannot read', async () => {
    const body: Part[] = ['a \x13EMBED Equation.3', ['\x14', `0a0801 ${dataAt(12)}`], '\x15\r'];
    const { text, report } = await read(doc(body, { streams: { 'ObjectPool/_12/Equation Native': Buffer.alloc(9) } }));
    expect(text).toContain('a [Embedded file: _12]');
    expect(report.steps).toContainEqual({ action: 'omit', reason: expect.stringContaining('equation') });
  });

  it('keeps the text when the tables are lost, and says so', async () => {
    const { text, reasons } = await read(compoundFile({ ...docStreams(['Still here\r']), '0Table': Buffer.alloc(1) }));
    expect(text).toContain('Still here');
    expect(reasons('omit')).toEqual([expect.stringContaining('damaged')]);
  });

  it('refuses a locked file, and one older than Word 6, for what they are', async () => {
    expect((await refusal(doc(['a\r'], { flags: 0x100 }))).message).toContain('locked with a password');
    const streams = docStreams(['a\r']);
    streams.WordDocument?.writeUInt16LE(45, 2);
    expect(await refusal(compoundFile(streams))).toMatchObject({
      code: 'unsupported_media',
      message: expect.stringContaining('older than version 6'),
    });
  });
});

describe('Word 6 and 95', () => {
  it('decodes text by its font, or else by the language of the file', async () => {
    const fonts: DocOptions['fonts'] = [['Arial'], ['Arial CE', 238], ['Symbol', 2]];
    const body: Part[] = ['\xc4\xe0 ', ['\xf8', '5d0100'], ' 5 ', ['m', '5d0200'], 'g 10', ['6', '6801'], '\r'];
    expect((await read(doc(body, { old: true, language: 0x419, fonts }))).text).toContain('Да ř 5 µg 10⁶');
  });

  it('reads tracked changes and footnotes', async () => {
    const file = doc(['a ', ['b', '4101 450100'], '\x02\r'], { old: true, authors, footnotes: ['Note'] });
    expect((await read(file)).text).toContain('a [deleted by Bob: b][^1]\n\n[^1]: Note');
  });
});

describe.skipIf(!hasShared)('real files', () => {
  it.each([
    ['corpus/legacy-word97.doc', 'This is a simple file created with Word 97-SR2'],
    ['corpus-more/word6-two-sections.doc', 'This is a test.\n\nThis is a new section.'],
    ['corpus-more/word95.doc', 'some **BLUE BOLD** text in it.\n\nLast (4th) paragraph.'],
  ])('%s', async (name, expected) => {
    expect((await read(readFileSync(sharedPath(name)))).text).toContain(expected);
  });
});
