import CFB from 'cfb';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { unpackMail } from '../../../../src/media/formats/mail/convert/unpack.js';
import { png } from '../../../support/fixtures.js';
import { useReading } from '../../../support/reading.js';
import { join, numbers, u16, u32 } from '../archive/fixtures.js';
import { fuzz, LIMITS } from '../archive/fuzz.js';

const { read, refusal } = useReading();
const ATTACHMENT = '__attach_version1.0_#00000000/';

/** Each key is a storage's path and a property's tag. A string is stored as UTF-16. */
function msg(values: Record<string, string | Buffer | number | Date>): Buffer {
  const container = CFB.utils.cfb_new();
  const fixed = new Map<string, Buffer>();
  for (const [key, value] of Object.entries(values)) {
    const [storage, tag] = [key.slice(0, -8), key.slice(-8)];
    let stream = fixed.get(storage) ?? Buffer.alloc(storage === '' ? 32 : storage.endsWith('000D/') ? 24 : 8);
    if (typeof value === 'string' || Buffer.isBuffer(value)) {
      CFB.utils.cfb_add(
        container,
        `${storage}__substg1.0_${tag}`,
        typeof value === 'string' ? Buffer.from(value, 'utf16le') : value,
      );
    } else {
      const number = typeof value === 'number' ? value : (value.getTime() + 11_644_473_600_000) * 10_000;
      stream = join(stream, u32(Number.parseInt(tag, 16), 0), numbers([number, 8]));
    }
    fixed.set(storage, stream);
  }
  for (const [storage, stream] of fixed) CFB.utils.cfb_add(container, `${storage}__properties_version1.0`, stream);
  return CFB.write(container, { type: 'buffer' });
}

/** Compressed, though with literals alone, and then the reference that ends it. */
function compressedRtf(rtf: string) {
  const groups = (rtf.padEnd(Math.ceil(rtf.length / 8) * 8).match(/.{8}/gs) ?? []).map((group) => `\0${group}`);
  const end = (207 + groups.length * 8) << 4;
  const data = join(...groups, Buffer.from([1, end >> 8, end & 255]));
  return join(u32(data.length + 12, groups.length * 8), 'LZFu', u32(0), data);
}

const NESTED = msg({
  '0037001E': iconv.encode('Привет', 'cp1251'),
  '3FF10003': 1049,
  '0C1A001F': 'Ann',
  '0C1F001F': '/O=EXCHANGE/CN=ANN',
  '5D01001F': 'ann@example.com',
  '00390040': new Date('2024-03-01T09:30:00Z'),
  '10090102': compressedRtf(String.raw`{\rtf1\ansi Only in {\strike RTF}\par}`),
  '__recip_version1.0_#00000000/3001001F': 'Bob',
  '__recip_version1.0_#00000000/3003001F': 'bob@example.com',
  '__recip_version1.0_#00000000/0C150003': 2,
  [`${ATTACHMENT}3001001F`]: 'Older',
  [`${ATTACHMENT}__substg1.0_3701000D/1000001E`]: iconv.encode('Текст', 'cp1251'),
});

test('a .msg gives its people, its 8-bit text, an RTF body and the message inside it', async () => {
  const { text } = await read(NESTED);
  expect(text).toContain(
    'From: Ann <ann@example.com>\nCc: Bob <bob@example.com>\nDate: 2024-03-01 09:30:00 UTC\nSubject: Привет',
  );
  expect(text).toContain('Only in ~~RTF~~\n\n## Attached: Older\n\nТекст');
});

test('HTML inside RTF points to its pictures', async () => {
  const { text, images } = await read(
    msg({
      '10090102': compressedRtf(
        String.raw`{\rtf1\ansi\fromhtml1 {\*\htmltag <h1>}Sales{\*\htmltag </h1><img src="cid:one">}}`,
      ),
      [`${ATTACHMENT}3707001F`]: 'chart.png',
      [`${ATTACHMENT}3712001F`]: 'one',
      [`${ATTACHMENT}37010102`]: await png(),
    }),
  );
  expect(text).toContain('# Sales\n\n[Picture: chart.png]');
  expect(images).toHaveLength(1);
});

test('an appointment and a contact keep their fields', async () => {
  const names = (...ids: number[]) => ({
    '__nameid_version1.0/00030102': join(...ids.map((id, n) => join(u32(id), u16(6, n)))),
  });
  const meeting = msg({
    '001A001F': 'IPM.Appointment',
    ...names(0x8208, 0x820d),
    '8000001F': 'Room 4',
    '80010040': new Date('2024-03-01T09:30:00Z'),
  });
  expect((await read(meeting)).text).toContain('Start: 2024-03-01 09:30:00 UTC\nLocation: Room 4');
  const contact = msg({
    '001A001F': 'IPM.Contact',
    ...names(0x8083),
    '3001001F': 'Ann Lee',
    '8000001F': 'ann@example.com',
    '3A1C001F': '555 0100',
  });
  expect((await read(contact)).text).toContain('Name: Ann Lee\nEmail: ann@example.com\nMobile: 555 0100');
});

test('a signed .msg is read, and a damaged one is refused', async () => {
  const signed = 'Content-Type: multipart/signed; boundary=b\r\n\r\n--b\r\n\r\nSigned words\r\n--b--';
  const bytes = msg({
    '0037001F': 'Signed',
    [`${ATTACHMENT}370E001F`]: 'multipart/signed',
    [`${ATTACHMENT}37010102`]: Buffer.from(signed),
  });
  expect((await read(bytes)).text).toContain('Subject: Signed\n\nSigned words');
  expect(await refusal(bytes.subarray(0, 1100))).toMatchObject({ code: 'invalid_media' });
});

const attribute = (level: number, id: number, data: Buffer) =>
  join(Buffer.from([level]), u32(id, data.length), data, u16(0));
const property = (type: number, id: number, value: Buffer) =>
  join(u16(type, id), u32(1, value.length), value, Buffer.alloc(-value.length & 3));
const WINMAIL = join(
  u32(0x223e9f78),
  u16(1),
  attribute(
    1,
    0x69003,
    join(
      u32(2),
      u16(3, 0x8000),
      Buffer.alloc(16),
      u32(0, 0x8510, 7),
      property(0x102, 0x1009, compressedRtf(String.raw`{\rtf1 Rich words}`)),
    ),
  ),
  attribute(2, 0x69002, Buffer.alloc(14)),
  attribute(2, 0x18010, Buffer.from('QUARTE~1.TXT\0')),
  attribute(2, 0x6800f, Buffer.from('figures')),
  attribute(2, 0x69005, join(u32(1), property(0x1f, 0x3707, Buffer.from('Quarterly.txt\0', 'utf16le')))),
);

test('a winmail.dat gives its body and its files, and the start of a damaged one', async () => {
  const { text } = await read(WINMAIL);
  expect(text).toContain('Rich words');
  expect(text).toContain('<file name="Quarterly.txt">\nfigures');
  const cut = await read(WINMAIL.subarray(0, -10));
  expect(cut.text).toContain('<file name="QUARTE~1.TXT">\nfigures');
  expect(cut.reasons('omit')).toEqual(['left out the rest of the file, which is damaged']);
});

test.each([
  ['application/vnd.ms-outlook', NESTED],
  ['application/vnd.ms-tnef', WINMAIL],
])('a damaged %s gives a result or a clear error', (mime, file) =>
  fuzz(file, (bytes) => unpackMail(bytes, { mime, limits: LIMITS }), 500),
);
