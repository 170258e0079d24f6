import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { estimateTextTokens } from '../../../../src/core/text-tokens.js';
import { legacyEncoding } from '../../../../src/media/formats/text/encoding.js';
import { describeRows } from '../../../../src/media/formats/text/table/describe-rows.js';
import { summariseTable } from '../../../../src/media/formats/text/table/summarise.js';

async function summarise(csv: string, encoding = 'utf-8') {
  const input = iconv.encode(csv, encoding as 'utf8');
  const facts = { kind: 'text', mime: 'text/csv', bytes: input.length, encoding, tokens: 9999 } as const;
  const { pieces, steps } = await summariseTable(input, { facts, maxTokens: 500 });
  expect(steps.map(({ action }) => action)).toEqual(['summarise']);
  return pieces.map((piece) => (piece.type === 'text' ? piece.text : '')).join();
}
const lines = (count: number, line: (n: number) => string) =>
  Array.from({ length: count }, (_, n) => line(n + 1)).join('\n');

describe('a table summary', () => {
  it.each([',', ';', '\t', '|'])('gives the shape, statistics and leading rows with %j', async (delimiter) => {
    const csv = `Sales\n\nid,city,day\n${lines(2000, (n) => `${n},${n % 4 ? 'Köln' : ''},2024-01-0${(n % 9) + 1}`)}`;
    const text = await summarise(csv.replaceAll(',', delimiter), 'windows-1252');
    expect(text).toContain('2000 rows, 3 columns');
    expect(text).toContain('Above the header: Sales');
    expect(text).toContain('id: number, min 1, max 2000, mean 1000.5, sum 2001000; 0 empty; over 1000 distinct');
    expect(text).toContain('city: text; 500 empty; 1 distinct, commonest "Köln" (1500)');
    expect(text).toContain('day: date, 2024-01-01 to 2024-01-09');
    expect(text).toContain('id,city,day\n1,Köln,2024-01-02\n');
    expect(text).toMatch(/\[The other \d+ rows are not included\.\]$/);
  });

  it('reads decimal commas, and keeps codes as text', async () => {
    const text = await summarise('sep=;\r\nprice;zip\r\n1.234,5 €;01234\r\n2,5 €;04321\r\n', 'utf-16le');
    expect(text).toContain('price: number in € (decimal comma), min 2.5, max 1234.5');
    expect(text).toContain('zip: text');
  });

  it('keeps quoted line ends in their row throughout a long file', async () => {
    const text = await summarise(`id,note\n${lines(40_000, (n) => `${n},"one, ""two""\nthree\nfour\nfive"`)}`);
    expect(text).toContain('40000 rows, 2 columns');
  });

  it.each(['"open', '"Big" Joe'])('loses no rows to the stray quotation marks of %s', async (cell) => {
    const text = await summarise(`id,name\n${lines(500, (n) => `${n},${n % 100 === 7 ? cell : 'x'}`)}`);
    expect(text).toContain('500 rows, 2 columns');
  });

  it('counts a first row of figures as data', () => {
    expect(
      describeRows(
        [
          ['1', 'a'],
          ['3', 'b'],
        ],
        500,
      ),
    ).toContain('(no name): number, min 1, max 3');
  });

  it('keeps a last row of totals out of the statistics', async () => {
    const text = await summarise('item,price\nTotal,1\nb,2\nTotal,3');
    expect(text).toContain('price: number, min 1, max 2, mean 1.5, sum 3');
    expect(text).toContain('totals, not counted: Total,3');
  });

  it('stays within its tokens', () => {
    const rows = fc.array(fc.array(fc.string({ unit: 'grapheme' }), { maxLength: 40, size: 'max' }), { maxLength: 60 });
    const property = fc.property(rows, fc.integer({ min: 200, max: 2000 }), (table, maxTokens) => {
      expect(estimateTextTokens(describeRows(table, maxTokens))).toBeLessThanOrEqual(maxTokens);
    });
    fc.assert(property, { seed: 1, numRuns: 40 });
  });
});

it.each([
  ['gbk', '{"名前":"山田太郎","住所":"東京都"}'],
  ['shift_jis', '名前,住所\n山田太郎,東京都'],
  ['big5', '姓名,地址\n王小明,台北市'],
  ['euc-kr', '이름,주소\n김철수,서울'],
  ['windows-1251', 'Имя,Город\nИван Петров,Москва\nАнна Иванова,Самара'],
  ['koi8-r', 'Привет, это просто небольшой текст на русском языке'],
])('recognises a short text in %s', async (encoding, text) => {
  const bytes = iconv.encode(text, encoding as 'utf8');
  expect(iconv.decode(bytes, (await legacyEncoding(bytes)) as 'utf8')).toBe(text);
});
