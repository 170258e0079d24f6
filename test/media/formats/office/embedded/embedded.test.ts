import { deflateSync } from 'node:zlib';
import CFB from 'cfb';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ppt, xls } from '../../../../support/office-fixtures.js';
import { useReading } from '../../../../support/reading.js';
import { docx, type Entries, graphic, links, odfPart, odp, pptx, shape, words } from '../slides/decks.js';

const { read, refusal } = useReading();
const TAKES_DOCX = 'bedrock/us.amazon.nova-2-lite-v1:0';

function compound(streams: Entries, base?: Buffer): Buffer {
  const file = base ? CFB.parse(base) : CFB.utils.cfb_new();
  for (const [name, data] of Object.entries(streams)) CFB.utils.cfb_add(file, `/${name}`, Buffer.from(data));
  return CFB.write(file, { type: 'buffer' });
}

function sized(data: Buffer | string): Buffer {
  const size = Buffer.alloc(4);
  size.writeUInt32LE(data.length);
  return Buffer.concat([size, Buffer.from(data)]);
}

const packaged = (name: string, data: string) =>
  sized(Buffer.concat([Buffer.from(`\x02\0${name}\0C:\\${name}\0\0\0\x03\0`), sized('C:\\temp\0'), sized(data)]));

const deckWith = (object: Buffer) =>
  pptx([{ shapes: graphic('<p:oleObj r:id="o"/>'), links: { o: ['oleObject', '../embeddings/object1.bin'] } }], {
    'ppt/embeddings/object1.bin': object,
  });

test.each([
  ['a plain file', () => docx(words('Inner words'))],
  ['a Package stream', () => compound({ Package: docx(words('Inner words')) })],
  ['a CONTENTS stream', () => compound({ CONTENTS: 'Inner words' })],
  ['a packaged file', () => compound({ '\x01Ole10Native': packaged('memo.txt', 'Inner words') })],
  ['a workbook of its own', () => xls([['Inner words']])],
])('an object that is %s follows the deck, under the name that marks its place', async (_, make) => {
  const { text, reasons } = await read(deckWith(make()));
  expect(text).toMatch(/\[Embedded file: object1\.bin].*object1\.bin.*Inner words/s);
  expect(reasons('omit')).toEqual([]);
});

test('an object that cannot be taken out is named', async () => {
  const { text, reasons } = await read(deckWith(compound({ Drawing: 'private' })));
  expect(reasons('omit')).toEqual([expect.stringMatching(/object1\.bin.*only the program that made it/)]);
  expect(text).toMatch(/\[Left out: .object1\.bin/);
});

test("a chart's own workbook is not delivered", async () => {
  const { text, reasons } = await read(
    pptx([{ shapes: graphic('<c:chart r:id="c"/>'), links: { c: ['chart', '../charts/c.xml'] } }], {
      'ppt/charts/c.xml': '<chartSpace/>',
      'ppt/charts/_rels/c.xml.rels': links({ w: ['package', '../embeddings/data.xls'] }),
      'ppt/embeddings/data.xls': xls([['Inner words']]),
    }),
  );
  expect(text).not.toContain('Inner words');
  expect(reasons('unpack')).toEqual([]);
});

test('a document that is only an imported chunk is read', async () => {
  const file = docx(
    '<w:altChunk r:id="c"/>',
    { c: ['aFChunk', 'chunk.rtf'] },
    { 'word/chunk.rtf': '{\\rtf1 Inner words}' },
  );
  expect((await read(file)).text).toContain('Inner words');
});

test('an OpenDocument file inside another is read', async () => {
  const entry = (path: string, kind: string) =>
    `<m:file-entry m:full-path="${path}" m:media-type="application/vnd.oasis.opendocument.${kind}"/>`;
  const { text, reasons } = await read(
    odp('<draw:page><draw:frame><draw:object xlink:href="./Object 1"/></draw:frame></draw:page>', {
      'META-INF/manifest.xml': `<m:manifest xmlns:m="urn:manifest">${entry('/', 'presentation')}${entry('Object 1/', 'text')}</m:manifest>`,
      'Object 1/content.xml': odfPart(
        '<office:body><office:text><text:p>Inner words</text:p></office:text></office:body>',
      ),
    }),
  );
  expect(text).toMatch(/\[Embedded file: Object 1].*Inner words/s);
  expect(reasons('omit')).toEqual([]);
});

test('the objects of xls and ppt are read', async () => {
  const native = packaged('memo.txt', 'Inner words');
  const workbook = compound({ 'MBD0000007B/\x01Ole10Native': native }, xls([['Outer']]));
  expect((await read(workbook)).text).toMatch(/Outer.*memo\.txt.*Inner words/s);

  const deck = ppt(['Outer']);
  const stored = Buffer.concat([Buffer.alloc(4), deflateSync(compound({ '\x01Ole10Native': native }))]);
  const stream = Buffer.concat([
    Buffer.from(CFB.find(CFB.parse(deck), '/PowerPoint Document')?.content ?? []),
    Buffer.from('0100c30f', 'hex'),
    sized(Buffer.alloc(24)),
    Buffer.from('10001110', 'hex'),
    sized(stored),
  ]);
  expect((await read(compound({ 'PowerPoint Document': stream }, deck))).text).toMatch(
    /Outer.*memo\.txt.*Inner words/s,
  );
});

test.each([
  ['pptx', () => pptx([shape('Words')], { 'ppt/vbaProject.bin': 'code' })],
  ['odp', () => odp('<draw:page><text:p>Words</text:p></draw:page>', { 'Basic/Standard/Module1.xml': '<module/>' })],
  ['xls', () => compound({ '_VBA_PROJECT_CUR/VBA/dir': 'code' }, xls([['Words']]))],
])('the macros of %s are reported', async (_, make) => {
  const { text, reasons } = await read(make());
  expect(reasons('macros')).toHaveLength(1);
  expect(text).toContain('holds macros');
});

test('a file that goes as it is has its macros and its embedded files reported', async () => {
  const file = docx(
    words('Words'),
    { o: ['package', 'embeddings/a.txt'] },
    { 'word/vbaProject.bin': 'code', 'word/embeddings/a.txt': 'Inner' },
  );
  const { media, reasons } = await read(file, { model: TAKES_DOCX, headers: { 'x-modalgate-convert': 'off' } });
  expect(media).toHaveLength(1);
  expect(reasons('macros')).toHaveLength(1);
  expect(reasons('note')).toEqual([expect.stringContaining('embedded')]);
});

test('a damaged object never costs the deck', async () => {
  const property = fc.asyncProperty(fc.nat(), fc.nat(255), async (at, byte) => {
    const object = compound({ '\x01Ole10Native': packaged('memo.txt', 'Inner words') });
    object[at % object.length] = byte;
    expect((await refusal(deckWith(object))).status).toBe(200);
  });
  await fc.assert(property, { seed: 14, numRuns: 40 });
});
