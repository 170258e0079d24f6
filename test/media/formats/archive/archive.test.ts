import { existsSync, readFileSync } from 'node:fs';
import { crc32, gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { unpackArchive } from '../../../../src/media/formats/archive/convert/unpack.js';
import { noiseBytes, png } from '../../../support/fixtures.js';
import { sharedPath } from '../../../support/optional.js';
import { useReading } from '../../../support/reading.js';
import { COMPRESSED, join, LOCKED_SEVEN_ZIP, SEVEN_ZIP, tar, tarEntry, u16, u32, zip, zipOf } from './fixtures.js';
import { fuzz, LIMITS } from './fuzz.js';

const MB = 2 ** 20;
const { read, refusal } = useReading({ media: { limits: { maxMembers: 12, maxUnpackedBytes: MB, maxDepth: 2 } } });
const file = (path: string, text: string) => `<file name="${path}">\n${text}\n</file>`;

describe('zip', () => {
  test.each([false, true])('gives a listing and each file under its path (zip64: %s)', async (zip64) => {
    const items = [
      { name: 'docs/', data: '' },
      { name: 'docs/a.txt', data: 'alpha', flags: 8 },
      { name: 'docs\\b.png', data: await png(), method: 0 },
      { name: 'pkg/__init__.py', data: '' },
    ];
    const { text, images, reasons } = await read(zip(items, { zip64 }), { filename: 'x.zip' });
    expect(text).toMatch(
      /An archive of 3 files:\n- docs\/a.txt \(5 B\)\n- docs\/b.png \(\d+ B\)\n- pkg\/__init__.py \(0 B\)/,
    );
    expect(text).toContain(file('x.zip/docs/a.txt', 'alpha'));
    expect(images).toHaveLength(1);
    expect(reasons('omit')).toEqual([]);
  });

  test.each([
    ['utf8', ['Größe.txt', '文章.txt']],
    ['cp437', ['Größe.txt', 'Übersicht.txt']],
    ['cp437', ['café.txt']],
    ['cp850', ['Relatório São Paulo.txt']],
    ['cp866', ['Отчёт за май.txt', 'Договор.txt']],
    ['shift_jis', ['見積書.txt', 'お知らせ.txt']],
    ['gbk', ['项目计划.txt', '会议记录.txt']],
    ['euc-kr', ['보고서.txt', '회의록.txt']],
  ])('reads names in %s: %s', async (encoding, names) => {
    const { report } = await read(zip(names.map((name) => ({ name: iconv.encode(name, encoding), data: 'x' }))));
    expect(report.members?.map(({ path }) => path)).toEqual(names);
  });

  test('takes the Unicode path field, unless the entry was renamed since', async () => {
    const extra = join(u16(0x7075, 5 + 6), '\x01', u32(crc32('_.txt')), 'ł.txt');
    const { report } = await read(zip(['_.txt', 'new.txt'].map((name) => ({ name, data: 'x', extra }))));
    expect(report.members?.map(({ path }) => path)).toEqual(['ł.txt', 'new.txt']);
  });

  test('names each file that cannot be read, and sends the rest', async () => {
    const { text, reasons } = await read(
      zip([
        { name: 'good.txt', data: 'arrives' },
        { name: 'again.txt', data: 'arrives', offset: 0 },
        { name: 'locked.txt', data: 'x', flags: 1 },
        { name: 'ppmd.txt', data: 'x', method: 98 },
        { name: 'changed.txt', data: 'wrong words', crc: 1 },
        { name: 'bomb.txt', data: Buffer.alloc(4 * MB), size: 10 },
        { name: 'bzip2.txt', data: COMPRESSED.bz2, method: 12, size: 23, crc: crc32('first half, second half') },
      ]),
    );
    expect(reasons('omit')).toEqual([
      `left out "again.txt", because its data overlaps another file's`,
      'left out "locked.txt", because it is locked with a password',
      'left out "ppmd.txt", because it is compressed by a method that the gateway does not read (zip method 98)',
      'left out "changed.txt", "bomb.txt", because it is damaged',
    ]);
    expect(text).toContain('[Left out: "locked.txt", because it is locked with a password.]');
    expect(text).toContain(file('good.txt', 'arrives'));
    expect(text).toContain(file('bzip2.txt', 'first half, second half'));
    expect(text).not.toContain('wrong words');
  });

  test.each([0, 8])('finds the whole files of a zip that is cut short (flags %s)', async (flags) => {
    const whole = zip([
      { name: 'a.txt', data: 'alpha', flags },
      { name: 'b.bin', data: noiseBytes(2000), flags },
    ]);
    const { text, reasons } = await read(whole.subarray(0, 1000));
    expect(text).toContain(file('a.txt', 'alpha'));
    expect(reasons('omit')).toContain('left out "b.bin", because it is cut short');
  });

  test('an empty one says so, and one with an unpacked document in a folder is an archive', async () => {
    expect((await read(zip([]))).text).toContain('An archive with no files.');
    const { text } = await read(zipOf({ 'old/word/document.xml': '<a>kept</a>' }));
    expect(text).toContain(file('old/word/document.xml', '<a>kept</a>'));
  });

  test('junk is named by its folder, and takes none of the limits', async () => {
    const modules = Object.fromEntries(
      Array.from({ length: 50 }, (_, n) => [`app/node_modules/m${n}/.git/i.js`, 'junk']),
    );
    const { text, report, reasons } = await read(
      zipOf({
        ...modules,
        '.git/pack': Buffer.alloc(2 * MB),
        'app/.DS_Store': 'junk',
        'app/._a': 'junk',
        'app/.gitignore': 'kept',
      }),
    );
    expect(reasons('omit')).toEqual([
      expect.stringContaining('"app/node_modules/", ".git/", "app/.DS_Store", "app/._a", because'),
    ]);
    expect(report.members?.map(({ path }) => path)).toEqual(['app/.gitignore']);
    expect(text).not.toContain('junk');
  });

  test('keeps to the limits on bytes, files and depth, and bounds its listing', async () => {
    const many = Object.fromEntries(Array.from({ length: 300 }, (_, n) => [`${n}.txt`, 'x']));
    const { text, report, reasons } = await read(zipOf({ 'big.txt': Buffer.alloc(2 * MB), ...many }));
    expect(report.members).toHaveLength(12);
    expect(reasons('omit')).toEqual([
      expect.stringMatching(/"big.txt".*maxUnpackedBytes/),
      expect.stringMatching(/and 268 more.*maxMembers/),
    ]);
    expect(text).toContain('- 198.txt (1 B)\n- and 101 more');
    const deep = await read(zipOf({ 'b.zip': zipOf({ 'c.zip': zipOf({ 'd.txt': 'too deep' }) }) }));
    expect(deep.reasons('omit')).toEqual([expect.stringMatching(/b.zip\/c.zip.*maxDepth/)]);
  });

  test('is refused when conversion is off', async () => {
    const { message } = await refusal(zipOf({ 'a.txt': 'a' }), { headers: { 'x-modalgate-convert': 'off' } });
    expect(message).toContain('x-modalgate-convert: auto');
  });
});

describe('tar and compressed files', () => {
  const long = `${'folder/'.repeat(20)}long.txt`;
  const everyKind = tar(
    tarEntry('v7.txt', 'seven', { magic: '', type: '\0' }),
    tarEntry('name.txt', 'ustar', { prefix: 'a/b' }),
    tarEntry('././@LongLink', `${long}\0`, { type: 'L' }),
    tarEntry('cut', 'gnu'),
    tarEntry('PaxHeader', '16 path=文.txt\n', { type: 'x' }),
    tarEntry('cut', 'pax'),
    tarEntry('dir/', '', { type: '5' }),
    tarEntry('link', '', { type: '2', link: '../elsewhere' }),
    tarEntry('null', '', { type: '3' }),
  );

  test('reads every kind of header, and only lists links and devices', async () => {
    const { text, report } = await read(join(everyKind, tar(tarEntry('appended.txt', 'more'))));
    expect(report.members?.map(({ path }) => path)).toEqual(['v7.txt', 'a/b/name.txt', long, '文.txt', 'appended.txt']);
    expect(text).toContain('- link (link to ../elsewhere)\n- null (device)');
    expect(text).toContain(file('文.txt', 'pax'));
  });

  test('a .tar.gz is one level of depth', async () => {
    const { text } = await read(zipOf({ 'a.tar.gz': gzipSync(tar(tarEntry('./b.txt', 'beta'))) }));
    expect(text).toContain(file('a.tar.gz/b.txt', 'beta'));
  });

  test('one that is cut short gives the files before the cut', async () => {
    const whole = gzipSync(tar(tarEntry('a.txt', 'alpha'), tarEntry('b.bin', noiseBytes(9000))));
    const { text, reasons } = await read(whole.subarray(0, 5000));
    expect(text).toContain(file('a.txt', 'alpha'));
    expect(reasons('omit')).toContain('left out "b.bin", because it is cut short');
  });

  test('a wrong checksum after the last file is reported', async () => {
    const whole = gzipSync(join(tarEntry('a.txt', 'alpha'), Buffer.alloc(200 * 512)));
    const { reasons } = await read(join(whole.subarray(0, -8), u32(1), whole.subarray(-4)));
    expect(reasons('omit')).toEqual([expect.stringContaining('it is damaged')]);
  });

  test('archives side by side share the work of passing over files', async () => {
    const inner = gzipSync(tar(tarEntry('zeros', Buffer.alloc(6 * MB)), tarEntry('a.txt', 'alpha')));
    const holding = (count: number) => tar(...Array.from({ length: count }, (_, n) => tarEntry(`${n}.tgz`, inner)));
    expect((await read(holding(2))).text).toContain(file('1.tgz/a.txt', 'alpha'));
    const { text, reasons } = await read(holding(4));
    expect(text).not.toContain('alpha');
    expect(reasons('omit').join()).toContain('more than 4 MB of unpacking');
  });

  test('passes over a large file, but not without end', async () => {
    const zeros = (size: number) => tarEntry('zeros', Buffer.alloc(size));
    const { report, reasons } = await read(
      gzipSync(tar(zeros(2 * MB), tarEntry('a.txt', 'a'), zeros(20 * MB), tarEntry('b.txt', 'b'))),
    );
    expect(report.members?.map(({ path }) => path)).toEqual(['a.txt']);
    expect(reasons('omit')[0]).toContain('whatever else the archive holds, because reaching it takes more than 16 MB');
  });

  const gz = join(gzipSync('first half, '), gzipSync('second half'), Buffer.alloc(8));
  test.each(Object.entries({ gz, ...COMPRESSED }))(
    'a .%s gives all of its streams as one file',
    async (extension, bytes) => {
      const { text, reasons } = await read(bytes, { filename: `a.log.${extension}` });
      expect(text).toContain(file(`a.log.${extension}/a.log`, 'first half, second half'));
      expect(reasons('omit')).toEqual([]);
      const cut = await read(bytes.subarray(0, -14));
      expect(cut.text).toContain('first half');
      expect(cut.reasons('omit')).toEqual([expect.stringContaining('may be incomplete')]);
    },
  );

  test('a gzip takes its stored name, and stops at the limit', async () => {
    const plain = gzipSync('text');
    const named = join(plain.subarray(0, 3), '\x08', plain.subarray(4, 10), 'stored.txt\0', plain.subarray(10));
    expect((await read(named, { filename: 'x.gz' })).text).toContain(file('x.gz/stored.txt', 'text'));
    expect((await read(gzipSync(Buffer.alloc(30 * MB)))).reasons('omit')).toEqual([
      expect.stringContaining('maxUnpackedBytes'),
    ]);
  });

  test.each([
    [
      'zip',
      zip(
        [
          { name: 'a', data: 'alpha', flags: 8 },
          { name: 'b', data: 'beta' },
        ],
        { zip64: true },
      ),
      500,
    ],
    ['tar', everyKind, 200],
    ['gzip', gzipSync(everyKind), 100],
    ['xz', COMPRESSED.xz, 100],
    ['bzip2', COMPRESSED.bz2, 50],
    ['zstd', COMPRESSED.zst, 50],
    ['7z', SEVEN_ZIP, 10],
  ] as const)('a damaged %s gives a result or a clear error', (packing, bytes, runs) =>
    fuzz(bytes, (damaged) => unpackArchive(damaged, { packing, limits: LIMITS }), runs),
  );
});

describe('7z and RAR', () => {
  test('a solid 7z gives its files, with names in any script', async () => {
    const { text } = await read(SEVEN_ZIP);
    expect(text).toContain(file('b.txt', 'beta\n'));
    expect(text).toContain(file('文/täst.txt', 'alpha\n'));
  });

  test('a RAR gives its files', async () => {
    const block = (...fields: (string | Buffer)[]) => join(u16(crc32(join(...fields)) & 0xffff), ...fields);
    const entry = block(
      '\x74',
      u16(0x8000, 37),
      u32(5, 5),
      '\x02',
      u32(crc32('alpha'), 0),
      '\x14\x30',
      u16(5),
      u32(32),
      'a.txt',
    );
    const rar = join(
      'Rar!\x1a\x07\0',
      block('\x73', u16(0, 13, 0), u32(0)),
      entry,
      'alpha',
      block('\x7b', u16(0x4000, 7)),
    );
    const { text, reasons } = await read(rar);
    expect(text).toContain(file('a.txt', 'alpha'));
    expect(reasons('omit')).toEqual([]);
  });

  test('one that is locked or cut short is refused for that', async () => {
    expect((await refusal(LOCKED_SEVEN_ZIP)).message).toContain('locked with a password. Send a copy without one.');
    expect(await refusal(SEVEN_ZIP.subarray(0, -20))).toMatchObject({
      code: 'invalid_media',
      message: expect.stringContaining('damaged'),
    });
  });
});

test.skipIf(!existsSync(sharedPath('corpus-more'))).each([
  ['shift-jis-names.zip', /文章2.txt">\n[^<]*さしすせそ/],
  ['nested.zip', /zip_within_zip.zip\/Hello.txt">\nHello World/],
  ['umlaut-name.7z', /täst.txt">\n[^<]*german umlaut/],
  ['solid-folder.7z', /test\/test2.txt">\nThis file is located in a folder/],
  ['logos-mixed-macos.zip', /An archive of 4 files:[^[]*\[Left out: "__MACOSX\/"/],
])('%s has each text under its name', async (name, expected) => {
  expect((await read(readFileSync(sharedPath(`corpus-more/${name}`)))).text).toMatch(expected);
});
