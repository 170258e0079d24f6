import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { legacyEncoding } from '../../../../src/media/formats/text/encoding.js';
import { useReading } from '../../../support/reading.js';

const { read, refusal } = useReading();
const encode = (text: string, encoding: string) => iconv.encode(text, encoding as 'utf8');

describe('a short file with no label', () => {
  test.each([
    ['gbk', 'name,age\n王伟,30\n李娜,25\n'],
    ['gbk', '姓名,城市\n张敏,上海\n'],
    ['gb18030', '姓名\n刘洋\n陈静\n王𬎆\n'],
    ['big5', 'name\n陳志明\n林淑芬\n'],
    ['shift_jis', 'name,age\n佐藤,30\n鈴木,25\n'],
    ['shift_jis', '1,ﾔﾏﾀﾞ ﾀﾛｳ,5000\n2,ｽｽﾞｷ ｲﾁﾛｳ,700\n'],
    ['euc-jp', 'name\n田中太郎\n高橋さくら\n'],
    ['euc-kr', 'name\n김민준\n이서연\n'],
    ['windows-1250', 'imię;miasto\nPaweł;Łódź\n'],
    ['iso-8859-2', 'Proszę zapłacić w ciągu miesiąca.\n'],
    ['cp852', 'Proszę zapłacić w ciągu miesiąca.\n'],
    ['windows-1250', 'jméno;město\nJiří Dvořák;Plzeň\n'],
    ['windows-1254', 'ad,şehir\nAyşe Yılmaz,İstanbul\n'],
    ['windows-1255', 'שם,עיר\nדוד כהן,חיפה\n'],
    ['windows-1256', 'الاسم,المدينة\nمحمد,القاهرة\n'],
    ['windows-1253', 'Όνομα,Πόλη\nΓιώργος,Αθήνα\n'],
    ['windows-874', 'ชื่อ,เมือง\nสมชาย,กรุงเทพ\n'],
    ['windows-1257', 'vārds;pilsēta\nJānis Bērziņš;Rīga\n'],
    ['windows-1251', 'Иван,Москва\n'],
    ['koi8-r', 'Иван,Москва\n'],
    ['cp866', 'Отчет за январь\n'],
    ['macintosh', 'Prénom;Ville\nHélène;Besançon\n'],
    ['cp850', 'Größe;Stück\nMüller;Köln\n'],
    ['cp437', '┌────┐\n│Menu│\n└────┘\n'],
    ['utf-16le', '这是一个没有标记的文件'],
    ['utf-16be', 'Привет'],
  ])('in %s: %j', async (encoding, text) => {
    const got = await read(encode(text, encoding), { filename: 'a.txt' });
    expect(got.text).toContain(text);
    expect(got.reasons('decode')[0]).toMatch(/^read as /);
  });

  test('in ISO-2022-JP', async () => {
    expect((await read('\x1b$BF|K\\8l\x1b(B\n')).text).toContain('日本語\n');
  });

  test.each([
    'café\n',
    'It’s “fine” – really…\n',
    'Price: £5, or 6 €\n',
    'José;Muñoz\n',
    'Müller;Köln\n',
    '20 °C ± 2\n',
  ])('in Windows-1252 raises no doubt: %j', async (text) => {
    const got = await read(encode(text, 'windows-1252'));
    expect(got.text).toContain(text);
    expect(got.reasons('decode')).toEqual(['read as windows-1252']);
  });
});

test('names from many Western languages stay in Windows-1252', async () => {
  const names = 'Hervé\nTorbjørn\nSjöblom\nJoão\nAgnès\nRamírez\nNiccolò\nMüller\n';
  expect((await read(encode(names, 'windows-1252'))).text).toContain(names);
});

test('model and caller are told of a doubt, which a charset settles', async () => {
  const bytes = encode('id;name\n1;Kuče\n', 'windows-1250');
  const unsure = await read(bytes);
  expect(unsure.text).toMatch(/\[The encoding \S+ is a guess, and it may be \S+ characters outside ASCII may be wrong/);
  expect(unsure.reasons('decode')[1]).toMatch(/is a guess.*charset/);
  const sure = await read(bytes, { mime: 'text/csv;charset=windows-1250' });
  expect(sure.text).toContain('Kuče');
  expect(sure.text).not.toContain('guess');
});

test('a name deep in a long file is decoded, with a step', async () => {
  const rows = `1,${'a'.repeat(60)}\n`.repeat(1100);
  const { report } = await read(encode(`${rows}2,Иван Петров\n${rows.repeat(8)}`, 'windows-1251'));
  expect(report.steps).toContainEqual({ action: 'decode', reason: 'read as windows-1251' });
});

test('any bytes get an encoding that can be decoded', async () => {
  const property = fc.asyncProperty(fc.uint8Array({ maxLength: 300, size: 'max' }), async (bytes) => {
    expect(iconv.encodingExists(await legacyEncoding(Buffer.from(bytes)))).toBe(true);
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
});

describe('a log', () => {
  const lines = '10:00 started\n10:01 working\n';
  test.each([
    ['in its middle', `${lines}${'\0'.repeat(500)}${lines}`, `working\n[500 NULs]10:00`],
    ['at its end', `${lines}${'\0'.repeat(9000)}`, 'working\n[9000 NULs]'],
    ['at its start', `${'\0'.repeat(100_000)}${lines}`, '[100000 NULs]10:00 started'],
    ['far from its start', `${lines.repeat(4000)}${'\0'.repeat(64)}end`, '[64 NULs]end'],
  ])('with a run of NULs %s', async (_, log, expected) => {
    const { text, reasons } = await read(log, { filename: 'app.log' });
    expect(text).toContain(expected);
    expect(reasons('omit')).toEqual([expect.stringContaining('NULs')]);
  });

  test('that quotes a few bytes of binary', async () => {
    const log = Buffer.from(`${lines}bad request \x16\x03\x01\x02\0\x01\xfc\n${lines}`, 'latin1');
    const { text, reasons } = await read(log);
    expect(text).toContain('bad request \x16\x03');
    expect(reasons('decode')).toContainEqual(expect.stringContaining('control characters'));
  });

  test('is not made of NULs alone, or of padded fields', async () => {
    expect(await refusal(Buffer.alloc(5000))).toMatchObject({ status: 400 });
    expect(await refusal('field\n'.padEnd(32, '\0').repeat(50))).toMatchObject({ status: 400 });
  });
});
