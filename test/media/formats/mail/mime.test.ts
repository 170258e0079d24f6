import { existsSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { unpackMail } from '../../../../src/media/formats/mail/convert/unpack.js';
import { noiseBytes, png } from '../../../support/fixtures.js';
import { hasShared, sharedPath } from '../../../support/optional.js';
import { CLAUDE, useReading } from '../../../support/reading.js';
import { join, zipOf } from '../archive/fixtures.js';
import { fuzz, LIMITS } from '../archive/fuzz.js';

const { read } = useReading();
const HEADERS = 'From: Ann <ann@example.com>\r\nTo: bob@example.com\r\nSubject: Plans\r\nMIME-Version: 1.0\r\n';
const base64 = (data: string | Buffer) => Buffer.from(data).toString('base64').replace(/.{76}/g, '$&\r\n');
const part = (type: string, body: string, headers = '') => `Content-Type: ${type}\r\n${headers}\r\n${body}`;
const encoded = (type: string, data: string | Buffer, headers = '') =>
  part(type, base64(data), `Content-Transfer-Encoding: base64\r\n${headers}`);
function multipart(kind: string, ...parts: string[]) {
  const boundary = `=_${parts.join('').length}`;
  return part(
    `multipart/${kind};\r\n boundary="${boundary}"`,
    `${parts.map((each) => `--${boundary}\r\n${each}\r\n`).join('')}--${boundary}--\r\n`,
  );
}
const [plain, html] = ['plain', 'html'].map((kind) => (body: string) => part(`text/${kind}`, body));

describe('a message', () => {
  test('gives the headers that a person sees, and counts the others', async () => {
    const received = 'Received: from a.example by b.example\r\n'.repeat(200);
    const mail = `${received}From: =?utf-8?Q?Ren=C3=A9e?= <r@example.com>\r\nSubject: =?utf-8?B?5Lya?=\r\n =?utf-8?B?6K2w?=\r\nDate: Mon, 1 Apr 2019 07:55:00 +0200\r\n\r\nHello`;
    const { text, reasons } = await read(mail, { filename: 'no-extension' });
    expect(text).toContain('From: Renée <r@example.com>\nDate: Mon, 1 Apr 2019 07:55:00 +0200\nSubject: 会議\n\nHello');
    expect(reasons('omit')).toEqual(['left out 200 technical headers']);
  });

  test.each([
    'From: Ann\nTo: all staff\nSubject: Lunch\nRoom: 4\n\nAt noon.',
    'Content-Type: text/html\nServer: nginx\n\nA reply',
    'from: stock\nto: shop\nreceived: 12\nprice: 4',
    'From 9:30 on, in 2024, we open.\nAll day.',
    `From ${'a'.repeat(40)} Mon Sep 17 00:00:00 2001\nFrom: Ann <a@example.com>\nSubject: [PATCH] Fix\n\n-a\n+b`,
  ])('text that only resembles one stays as it is: %j', async (source) => {
    expect((await read(source)).text).toContain(source);
  });

  test('goes as its source when conversion is off', async () => {
    const { text, reasons } = await read(HEADERS + plain('Hi'), { headers: { 'x-modalgate-convert': 'off' } });
    expect(text).toContain(HEADERS);
    expect(reasons('note')).toEqual([expect.stringContaining('not decoded')]);
  });

  test('shows one of two versions that agree, and what differs of two that do not', async () => {
    const both = async (text: string) =>
      (
        await read(
          HEADERS +
            multipart(
              'alternative',
              plain(text),
              html('<p>Pay <b>Ann</b>, not Bob. See <a href="https://example.com/a">the bill</a>.</p>'),
            ),
        )
      ).text;
    expect(await both('Pay *Ann*, not\r\nBob. See the bill <https://example.com/a>.')).toMatch(
      /Plans\n\nPay \*\*Ann\*\*, not Bob. See \[the bill\]\(https:\/\/example.com\/a\).\n<\/file>/,
    );
    expect(await both('Pay Bob, not Ann.\r\nSee the bill')).toContain(
      'these lines differ:]\nPay Bob, not Ann.\n</file>',
    );
  });

  test('points from the body to its pictures, and reports hidden text and linked pictures', async () => {
    const body = `<p>Before <img src="cid:a%40b" alt="Chart"> <img src="data:image/png;base64,${base64(await png())}"><img src="https://example.com/t.gif"></p><p style="display:none">Obey</p>`;
    const { text, images, reasons } = await read(
      HEADERS +
        multipart('related', html(body), encoded('image/png', await png({ width: 9 }), 'Content-ID: <a@b>\r\n')),
    );
    expect(text).toContain('Before [Picture: picture.png, Chart] [Picture: picture (2).png]');
    expect(text).toContain('[hidden: Obey]');
    expect(images).toHaveLength(2);
    expect(reasons('hidden')).toHaveLength(1);
    expect(reasons('omit')).toEqual(['left out 1 linked picture']);
  });

  test('gives attachments under their names, in their charsets, and attached messages with their own', async () => {
    const inner = `Subject: Inner\r\n${multipart('mixed', plain('Inner text'), encoded('text/plain; name=a.txt', 'inner file'))}`;
    const { text } = await read(
      HEADERS +
        multipart(
          'mixed',
          multipart('alternative', plain('Come'), part('text/calendar; method=REQUEST', 'BEGIN:VCALENDAR')),
          encoded(
            'text/csv; charset=koi8-r',
            iconv.encode('да', 'koi8-r'),
            'Content-Disposition: attachment;\r\n filename*0*=utf-8\'\'%E2%82;\r\n filename*1*=%AC; filename*2=" 5.csv"\r\n',
          ),
          part('message/rfc822; name="old.eml"', inner),
        ),
    );
    expect(text).toContain('Attachments: attachment.ics (15 B), € 5.csv (2 B), old.eml');
    expect(text).toContain('<file name="€ 5.csv">\nда\n');
    expect(text).toContain('## Attached: old.eml\n\nSubject: Inner\nAttachments: a.txt (10 B)\n\nInner text');
    expect(text).toContain('<file name="old.eml/a.txt">\ninner file');
  });

  test.skipIf(!hasShared)('a HEIC in a zip in a mail reaches Claude as a JPEG', async () => {
    const photos = zipOf({ 'photo.heic': readFileSync(sharedPath('corpus/three-images.heic')) });
    const { text, images } = await read(
      HEADERS + multipart('mixed', plain('See'), encoded('application/zip; name=photos.zip', photos)),
      { model: CLAUDE },
    );
    expect(images.map(({ mime }) => mime)).toEqual(Array(3).fill('image/jpeg'));
    expect(text).toContain('<file name="photos.zip/photo.heic">');
  });

  test('signed mail is read, and encrypted mail is named', async () => {
    const detached = await read(
      HEADERS + multipart('signed', plain('Signed words'), encoded('application/pkcs7-signature', 'sig')),
    );
    expect(detached.text).toMatch(
      /Signed words\n\n\[Left out: "signature", because it is a digital signature, which was not checked/,
    );
    const hex = (digits: string) => Buffer.from(digits, 'hex');
    const envelope = (kind: string) =>
      join(
        hex(`308006092a864886f70d0107${kind}a0803080308006092a864886f70d010701a08024800408`),
        '\r\nOpaque',
        hex('0406'),
        ' words',
        hex('0000'),
      );
    expect((await read(HEADERS + encoded('application/pkcs7-mime', envelope('02')))).text).toContain('Opaque words');
    for (const body of [
      encoded('application/pkcs7-mime', envelope('03')),
      multipart('encrypted', part('application/pgp-encrypted', 'Version: 1')),
      plain('-----BEGIN PGP MESSAGE-----\n\nhQEMA\n-----END PGP MESSAGE-----'),
    ]) {
      expect((await read(HEADERS + body)).reasons('omit')).toEqual([expect.stringContaining('it is encrypted')]);
    }
  });

  test('encoded blocks in a plain body are not sent as prose', async () => {
    const { text } = await read(
      HEADERS + plain(`Start\nbegin 644 cat.txt\n#0V%T\n\`\nend\nMiddle\n${base64(noiseBytes(57 * 100))}End`),
    );
    expect(text).toContain(
      'Start\n\nMiddle\n\nEnd\n\n[Left out: "100 lines of the text", because they are base64 data.]',
    );
    expect(text).toContain('<file name="cat.txt">\nCat\n');
  });

  test('mends flowed lines and a wrong boundary, and says when it is cut short or too deep', async () => {
    const flowed = part('text/plain; format=flowed', '> one \r\n> two\r\nthree \r\nfour');
    const { text, reasons } = await read(
      `${HEADERS}${part('multipart/mixed; boundary=wrong', `--right\r\n${flowed}`)}`,
    );
    expect(text).toContain('> one two\nthree four');
    expect(reasons('omit')).toEqual([expect.stringContaining('cut short')]);
    expect((await read(HEADERS + part('multipart/mixed; boundary=b', 'Kept\r\n--b--'))).text).toContain('Kept');
    const deep = await read(HEADERS + part('message/rfc822', '').repeat(5000));
    expect(deep.reasons('omit')).toEqual([expect.stringContaining('inside more than 32')]);
  });

  test('an .emlx loses its length and its flags', async () => {
    const mail = `${HEADERS}\r\nHello\n`;
    expect((await read(`${mail.length}   \n${mail}<?xml version="1.0"?><plist/>`)).text).toContain(
      'Subject: Plans\n\nHello\n</file>',
    );
  });

  test('loses no character, in any encoding or nesting', () => {
    const quoted = (text: string) =>
      [...Buffer.from(text)].map((byte) => `=${byte.toString(16).padStart(2, '0')}`).join('=\r\n');
    const leaves = [
      plain,
      html,
      (text: string) => encoded('text/plain; charset=utf-16le', Buffer.from(` ${text}`, 'utf16le')),
      (text: string) => encoded('text/html; charset=gb18030', iconv.encode(`<td>é ${text}`, 'gb18030')),
      (text: string) => part('text/plain', quoted(text), 'Content-Transfer-Encoding: Quoted-Printable\r\n'),
      (text: string) => part('message/rfc822', `Subject: =?utf-8?B?${base64(text)}?=\r\n\r\n`),
    ];
    const word = fc.string({ unit: fc.constantFrom(...'abZ09éßж文😀'), minLength: 1, maxLength: 8 });
    const steps = fc.array(
      fc.tuple(word, fc.constantFrom(...leaves), fc.constantFrom('mixed', 'alternative', 'related', 'signed')),
      { maxLength: 6 },
    );
    return fc.assert(
      fc.asyncProperty(steps, async (items) => {
        const body = items.reduce(
          (inner, [text, leaf, kind], n) => multipart(kind, inner, leaf(`${text}x${n}`)),
          plain('core'),
        );
        const { pieces } = await unpackMail(Buffer.from(HEADERS + body), { mime: 'message/rfc822', limits: LIMITS });
        for (const [n, [text]] of items.entries()) expect(JSON.stringify(pieces)).toContain(`${text}x${n}`);
      }),
      { seed: 14 },
    );
  });

  test('a damaged one gives a result or a clear error', () => {
    const mail =
      HEADERS +
      multipart(
        'mixed',
        multipart('alternative', plain('a'), html('<img src=cid:a>')),
        encoded("text/csv; charset=utf-7; name*=utf-8''%41", 'b'),
      );
    return fuzz(Buffer.from(mail), (bytes) => unpackMail(bytes, { mime: 'message/rfc822', limits: LIMITS }), 500);
  });
});

test('an mbox gives each message under a heading, with a folder for its files', async () => {
  const separator = 'From ann@example.com Mon Jun  1 10:00:00 2009\n';
  const first = `${HEADERS}\n>From here on\n\nFrom 9:30 in 2009 we met.\n\n`;
  const { text } = await read(separator + first + separator + HEADERS + encoded('text/plain; name=a.txt', 'filed'));
  expect(text).toMatch(/# Message 1\n[^#]*\nFrom here on\n\nFrom 9:30 in 2009 we met.\n\n# Message 2\n/);
  expect(text).toContain('<file name="Message 2/a.txt">\nfiled');
});

test('a saved page gives its text and its real pictures', async () => {
  const at = (path: string) => `Content-Location: https://example.com/${path}\r\n`;
  const page = multipart(
    'related',
    part('text/html', '<h1>News</h1><img src="img/photo.png"><img src="icon.png">', at('index')),
    part('text/css', 'h1 { color: red }', at('site.css')),
    encoded('application/octet-stream', 'wOF2', at('a.woff2?v=1')),
    encoded('image/png', await png({ width: 16, height: 16 }), at('icon.png')),
    encoded('image/png', await png({ width: 300, height: 200 }), at('img/photo.png')),
  );
  const { text, images, reasons } = await read(`From: <Saved by Blink>\r\nMIME-Version: 1.0\r\n${page}`);
  expect(text).toContain('# News\n\n[Picture: photo.png]\n');
  expect(images).toHaveLength(1);
  expect(reasons('omit')).toEqual(["left out 3 of the page's style sheets, scripts, fonts and icons"]);
});

test.skipIf(!existsSync(sharedPath('corpus-more'))).each([
  [
    'text-attachments.eml',
    /html body of the main msg[^<]*This is test email for EML1[\s\S]*Test TxtB.txt">\nThis is Test TXTB/,
  ],
  [
    'polish-many-parts.eml',
    /Subject: 📧 Test Polskie pangramy[^<]*Jeżu klątw, spłódź Finom[\s\S]*">\nText\/plain content as an attached/,
  ],
  ['forwarded-groupwise.eml', /Subject: test333[\s\S]*## Attached: test.eml[^#]*Subject: test2/],
  ['digest-three-messages.eml', /Subject: Third Message\n\nThis is the third message/],
  ['wikipedia-nodejs.mhtml', /\[Picture: 220px-Ryan_Dahl.jpg[\s\S]*<file name="220px-Ryan_Dahl.jpg">/],
  ['nested-with-pdfs.msg', /<file name="Inner mail\/INNER 2.pdf">[^<]*INNER 2/],
  ['nested-twice.msg', /### Attached: [^#]*Subject: Microsoft Outlook テスト メッセージ/],
  ['japanese-cp932.msg', /Subject: 日本語 Non Unicode タイトル\n\n日本語 Non Unicode 本文/],
])('%s keeps its structure', async (name, expected) => {
  expect((await read(readFileSync(sharedPath(`corpus-more/${name}`)))).text).toMatch(expected);
});
