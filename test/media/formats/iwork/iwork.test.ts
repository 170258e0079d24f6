import { existsSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { GatewayError } from '../../../../src/core/errors.js';
import { iworkToMarkdown } from '../../../../src/media/formats/iwork/to-markdown.js';
import { jpeg } from '../../../support/fixtures.js';
import { sharedPath } from '../../../support/optional.js';
import { useReading } from '../../../support/reading.js';
import { cell, type IwaObject, iwa, iwork, message, ref, spans, table, zipOf } from './fixtures.js';

const { read, refusal } = useReading();
const storage = (id: number, text: string): IwaObject => [id, 2001, [[3, text]]];

/** A body with a link, a deletion, a footnote, a comment and a table, and a shape of an unknown kind beside it. */
function pagesObjects([link, deleted, note, remark, inCell, inShape]: string[]): IwaObject[] {
  const [first, second] = [link.length, link.length + deleted.length];
  const body: IwaObject[2] = [
    [3, `${link}${deleted}\x0e\n\ufffc`],
    [11, spans([0, 3], [first])],
    [23, spans([0, 9], [first])],
    [22, spans([first, 4], [second])],
    [16, spans([second, 7])],
    [9, spans([second + 2, 20])],
  ];
  return [
    [
      1,
      10000,
      [
        [4, ref(2)],
        [3, ref(11)],
      ],
    ],
    [2, 2001, body],
    [3, 2032, [[2, 'https://example.com/']]],
    [4, 2060, [[2, ref(5)]]],
    [5, 2062, [[2, ref(6)]]],
    [6, 212, [[1, 'Ann']]],
    [7, 2008, [], [8]],
    storage(8, note),
    [9, 2013, [], [10]],
    [
      10,
      3056,
      [
        [1, remark],
        [3, ref(6)],
      ],
    ],
    [11, 99999, [], [12, 11]],
    storage(12, inShape),
    ...table([[cell(3, 0x8, 0)]], [inCell]),
  ];
}
const WORDS = ['Terms', 'thirty', 'In days', 'Why?', 'Cell', 'Shape'];

test('Pages keeps links, changes, notes and tables in place', async () => {
  const { text, report } = await read(await iwork(pagesObjects(WORDS)));
  expect(report.detected.mime).toBe('application/vnd.apple.pages');
  expect(text).toContain(
    '[Terms](https://example.com/)[comment by Ann: Why?][deleted by Ann: thirty][footnote: In days]\n\n| Cell |\n| --- |\n\nShape',
  );
});

test('Numbers keeps cells in place, with their values', async () => {
  // 125 times ten to the power of -3.
  const decimal = Buffer.alloc(16).fill(125, 0, 1);
  decimal.writeUInt16LE((6176 - 3) << 1, 14);
  const double = (value: number) => Buffer.from(new Float64Array([value]).buffer);
  const rows = [
    [cell(3, 0x8, 0), undefined, cell(2, 0x2201, decimal, 9, 1)],
    [cell(5, 0x4, double(86_400)), cell(6, 0x2, double(1)), cell(2, 0x1, decimal)],
  ];
  const sheet: IwaObject = [
    2,
    2,
    [
      [1, 'Rates'],
      [2, ref(20)],
    ],
  ];
  const { text, reasons } = await read(await iwork([[1, 1, [[1, ref(2)]]], sheet, ...table(rows, ['Tax'])]));
  expect(text).toContain('# Rates\n\n| Tax |  | 12.5% |\n| --- | --- | --- |\n| 2001-01-02 | TRUE | 0.125 |');
  expect(reasons('omit')).toEqual(['The formulas behind calculated cells are not included: 1']);
});

test('Keynote follows the order of the show, marks a skipped slide, and picks slides', async () => {
  const file = await iwork([
    [1, 1, [[2, ref(2)]]],
    [2, 2, [[3, message([2, ref(4)], [2, ref(3)])]]],
    [
      3,
      4,
      [
        [2, ref(5)],
        [4, 1],
      ],
    ],
    [4, 4, [[2, ref(6)]]],
    [
      5,
      5,
      [
        [7, ref(7)],
        [27, ref(9)],
      ],
    ],
    [6, 5, [[7, ref(8)]]],
    storage(7, 'Second'),
    storage(8, 'First'),
    storage(9, 'Speak up'),
  ]);
  const { text, reasons } = await read(file);
  expect(text).toContain('# Slide 1\n\nFirst\n\n# Slide 2 [hidden]\n\nSecond\n\nNotes: Speak up');
  expect(reasons('hidden')).toHaveLength(1);
  expect((await read(file, { pages: '2' })).text).toMatch(/<file>\n# Slide 2.*slide 2 of 2/s);
});

test("the text that a master shows is given once, without its placeholders' samples", async () => {
  const drawables = [7, 8, 10].map((id): [number, Buffer] => [7, ref(id)]);
  const current = await iwork([
    [1, 1, [[2, ref(2)]]],
    [2, 2, [[3, message([2, ref(3)])]]],
    [3, 4, [[2, ref(5)]]],
    [5, 5, [[17, ref(6)]]],
    [6, 5, [...drawables, [28, message([1, 'Text'], [2, ref(10)])]]],
    storage(7, 'Confidential'),
    [8, 7, [], [9]],
    storage(9, 'Title Text'),
    storage(10, 'Type a quote here'),
  ]);
  const masters =
    '<master-slide ID="a"><title-placeholder><p>Title Text</p></title-placeholder><page><p>Confidential</p></page></master-slide><master-slide ID="b"><page><p>Unused</p></page></master-slide>';
  const older = await zipOf({
    'index.apxl': `<presentation><theme-list>${masters}</theme-list><slide-list><slide><master-ref IDREF="a"/></slide></slide-list></presentation>`,
  });
  for (const file of [current, older]) {
    expect((await read(file)).text).toContain('# Slide 1\n\n# Text from master slides\n\nConfidential\n<');
  }
});

test('a gzipped index is read', async () => {
  const xml = '<document><text-storage><text-body><p>Old <x>words</x></p></text-body></text-storage></document>';
  const file = await zipOf({ 'A.pages/index.xml.gz': gzipSync(xml), 'A.pages/buildVersionHistory.plist': 'x' });
  expect((await read(file)).text).toContain('Old words');
});

test('the preview is the last resort, and is said to be one', async () => {
  const { text, images, reasons } = await read(
    await zipOf({ 'Index/Document.iwa': 'bvx2', 'preview.jpg': await jpeg() }),
  );
  expect(images).toHaveLength(1);
  expect(text).toContain('only the stored preview');
  expect(reasons('omit')).toEqual([expect.stringContaining('its content cannot be read')]);
});

test('a locked file is named as locked', async () => {
  const file = await zipOf({ 'Index/Document.iwa': 'secret', '.iwpv2': 'x' });
  expect((await refusal(file)).message).toContain('locked with a password');
});

test('no character is lost, wherever it is placed', async () => {
  const word = fc.string({ unit: fc.constantFrom(...'aZ9µ‑王é😀'), minLength: 1, maxLength: 12 });
  const property = fc.asyncProperty(fc.array(word, { minLength: 6, maxLength: 6 }), async (parts) => {
    const words = parts.map((part, index) => `${part}${index}`);
    const { pieces } = await iworkToMarkdown(await iwork(pagesObjects(words)), {});
    for (const each of words) expect(pieces[0]).toMatchObject({ text: expect.stringContaining(each) });
  });
  await fc.assert(property, { seed: 1, numRuns: 50 });
});

test('damage gives a result or a clear error', async () => {
  const whole = iwa(pagesObjects(WORDS));
  const change = fc.tuple(fc.nat(whole.length - 1), fc.nat(255));
  const property = fc.asyncProperty(fc.array(change, { minLength: 1, maxLength: 4 }), async (changes) => {
    const bytes = Buffer.from(whole);
    for (const [at, value] of changes) bytes[at] = value;
    await iworkToMarkdown(await zipOf({ 'Index/Document.iwa': bytes }), {}).catch((error) =>
      expect(error).toBeInstanceOf(GatewayError),
    );
  });
  await fc.assert(property, { seed: 1, numRuns: 200 });
});

describe.skipIf(!existsSync(sharedPath('corpus-more')))('real files', () => {
  const row = /\| 2009-10-16 \| Fill up SUV for camping trip \| Gas \| -75\b/;
  const slides = /# Slide 2.*A nice comment\].*Notes: A nice note.*# Slide 3.*\| 7 \| Cell eight \|/s;
  test.each([
    ['iwa-checking.numbers', row],
    ['iwork09-checking.numbers', row],
    ['iwa-slides.key', slides],
    ['iwork09-slides.key', slides],
    ['iwa-zipped-folder.pages', /## BUDGET.*\| Item 2 \| 13 \| 90 USD \| 1170 USD \|/s],
    ['iwork09-text-boxes.pages', /green circle.*\| four \| five \| six \|/s],
  ])('%s', async (name, expected) => {
    expect((await read(readFileSync(sharedPath(`corpus-more/${name}`)))).text).toMatch(expected);
  });
});
