import CFB from 'cfb';
import { expect, test } from 'vitest';
import { useReading } from '../../../support/reading.js';
import { zipOf } from '../archive/fixtures.js';

const { read, refusal } = useReading();
const binary = (start: string, offset = 0) =>
  Buffer.concat([
    Buffer.alloc(offset),
    Buffer.from(start, 'latin1'),
    Buffer.from(Array.from({ length: 512 }, (_, n) => (n * n) % 251)),
  ]);

function compoundFile(stream: string): Buffer {
  const container = CFB.utils.cfb_new();
  CFB.utils.cfb_add(container, stream, Buffer.from('data'));
  return CFB.write(container, { type: 'buffer' });
}

test.each([
  ['a Windows program', 'source code', binary('MZ\x90')],
  ['a font', 'a picture or a PDF', binary('wOF2')],
  ['a CD or DVD image', 'a zip of them', binary('CD001', 32769)],
  ['an Outlook mailbox', '.msg or .eml', binary('!BDN')],
  ['an Access database', 'CSV', binary('\0\x01\0\0Standard ACE DB')],
  ['a Kindle or Mobipocket book', 'EPUB', binary('BOOKMOBI', 60)],
  ['a CAD drawing', 'DXF', binary('AC1032')],
  ['a Visio drawing', 'PDF', compoundFile('VisioDocument')],
  ['a Visio drawing', 'PDF', zipOf({ '[Content_Types].xml': '<a/>', 'visio/document.xml': '<a/>' })],
  ['a Publisher document', 'PDF', compoundFile('Quill/QuillSub/CONTENTS')],
  ['an XPS document', 'PDF', zipOf({ 'FixedDocumentSequence.fdseq': '<a/>' })],
])('names %s, with a way out by %s', async (name, wayOut, bytes) => {
  const { status, code, message } = await refusal(bytes);
  expect([status, code]).toEqual([400, 'unsupported_media']);
  expect(message).toContain(`it is ${name}`);
  expect(message).toContain(wayOut);
});

test('an extension names only what nothing else has recognised', async () => {
  expect((await refusal(binary('\x07'), { filename: 'disk.dmg' })).message).toContain('it is a disk image');
  expect((await refusal(binary('\x07'))).message).toContain('no model reads files of this type');
  expect((await read('solid cube', { filename: 'cube.stl' })).text).toContain('solid cube');
  expect((await read('MZ is a code for Mozambique')).text).toContain('Mozambique');
  expect((await read(zipOf({ 'old/visio/document.xml': '<a>kept</a>' }))).text).toContain('kept');
});
