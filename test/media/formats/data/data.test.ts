import { existsSync, readFileSync } from 'node:fs';
import { parquetWriteBuffer } from 'hyparquet-writer';
import initSqlJs from 'sql.js';
import { describe, expect, test } from 'vitest';
import { sharedPath } from '../../../support/optional.js';
import { useReading } from '../../../support/reading.js';

const { read, refusal } = useReading();
const { Database } = await initSqlJs();

function sqlite(sql: string) {
  const database = new Database();
  database.run(sql);
  return Buffer.from(database.export());
}

const parquet = (options: Parameters<typeof parquetWriteBuffer>[0]) => Buffer.from(parquetWriteBuffer(options));

describe('SQLite', () => {
  test.each(['UTF-8', 'UTF-16le', 'UTF-16be'])('values are exact in %s', async (encoding) => {
    const { text, reasons } = await read(
      sqlite(`PRAGMA encoding = '${encoding}';
        CREATE TABLE "odd ""name" (id INTEGER PRIMARY KEY, "a,b", data) WITHOUT ROWID;
        INSERT INTO "odd ""name" VALUES (9223372036854775807, '王伟', x'414243'), (1, '', NULL), (2, 'NULL', 0.1);`),
    );
    expect(text).toContain('id,"a,b",data\n1,"",NULL\n2,"NULL",0.1\n9223372036854775807,王伟,[blob of 3 bytes]');
    expect(reasons('omit')).toEqual([]);
  });

  test('code in the file is shown and not run', async () => {
    const { text, reasons } = await read(
      sqlite(`CREATE TABLE a (id PRIMARY KEY, twice AS (id * 2)); INSERT INTO a VALUES (4321);
        CREATE TABLE b (a REFERENCES a); CREATE INDEX by_a ON b (a);
        CREATE VIEW endless AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i FROM n;
        CREATE VIRTUAL TABLE notes USING fts4(body); INSERT INTO notes VALUES ('kept words');`),
    );
    for (const phrase of ['REFERENCES a', 'CREATE INDEX by_a', 'CREATE VIEW endless', '4321', '1,kept words']) {
      expect(text).toContain(phrase);
    }
    expect(text).not.toContain('8642');
    expect(reasons('omit')).toEqual(['The values of computed columns are not included']);
  });

  test('a database in WAL mode is read', async () => {
    const { text } = await read(sqlite("CREATE TABLE a (b); INSERT INTO a VALUES ('here')").fill(2, 18, 20));
    expect(text).toMatch(/-wal file.*b\nhere/s);
  });

  test('a large table is cut, and a small one beside it is whole', async () => {
    const { text, reasons } = await read(
      sqlite(`CREATE TABLE large AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 40000)
        SELECT i, 'some words in a row' AS words FROM n; CREATE TABLE small (a); INSERT INTO small VALUES ('last');`),
    );
    const missing = /\[Not included: (the last (\d+) of 40000 rows)\.\]/.exec(text) ?? [];
    expect(text).toContain(`\n${40000 - Number(missing[2])},some words in a row\n\n[Not included`);
    expect(text).toContain('min 1, max 40000, mean 20000.5');
    expect(text).toContain('a\nlast');
    expect(reasons('omit')).toEqual([`left out of "Table large": ${missing[1]}`]);
  });

  test('a file that is cut short is refused', async () => {
    const file = sqlite('CREATE TABLE a (b)').subarray(0, 300);
    expect(await refusal(file)).toMatchObject({ status: 400, code: 'invalid_media' });
  });
});

describe('Parquet', () => {
  test('values are exact', async () => {
    const optional = { repetition_type: 'OPTIONAL' } as const;
    const money = { type: 'INT64', converted_type: 'DECIMAL', scale: 2, precision: 18, ...optional } as const;
    const nanos = { type: 'TIMESTAMP', unit: 'NANOS', isAdjustedToUTC: true } as const;
    const file = parquet({
      schema: [
        { name: 'root', num_children: 6 },
        { name: 'id', type: 'INT64', ...optional },
        { name: 'price', ...money },
        { name: 'at', type: 'INT64', logical_type: nanos, ...optional },
        { name: 'ratio', type: 'FLOAT', ...optional },
        { name: 'data', type: 'BYTE_ARRAY', ...optional },
        { name: 'lines', converted_type: 'LIST', num_children: 1, ...optional },
        { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
        { name: 'element', num_children: 2, ...optional },
        { name: 'name', type: 'BYTE_ARRAY', converted_type: 'UTF8', ...optional },
        { name: 'cost', ...money },
      ],
      columnData: [
        { name: 'id', data: [9007199254740993n, null] },
        { name: 'price', data: [-123456789012345678n, null] },
        { name: 'at', data: [1700000000123456789n, null] },
        { name: 'ratio', data: [1.1, null] },
        { name: 'data', data: [new Uint8Array([0, 255]), null] },
        { name: 'lines', data: [[{ name: 'pen', cost: 5n }], null] },
      ],
    });
    const { text } = await read(file);
    expect(text).toContain('- lines (list<struct<name: string, cost: decimal, scale 2>>)');
    expect(text).toContain(
      '9007199254740993,-1234567890123456.78,2023-11-14 22:13:20.123456789,1.1,[blob of 2 bytes],"[{""name"":""pen"",""cost"":0.05}]"\nNULL,NULL,NULL,NULL,NULL,NULL',
    );
  });

  test('statistics cover every row group, and the rows left out are counted', async () => {
    const data = Array.from({ length: 60_000 }, (_, index) => index + 1);
    const { text, reasons } = await read(
      parquet({ columnData: [{ name: 'n', data, type: 'INT32' }], rowGroupSize: 7000 }),
    );
    expect(text).toContain('min 1, max 60000, mean 30000.5');
    expect(text).toContain('\n7000\n7001\n');
    expect(reasons('omit')).toEqual([expect.stringMatching(/the last \d+ of 60000 rows$/)]);
  });

  test('a file without its end is refused, and so is conversion that is off', async () => {
    const file = parquet({ columnData: [{ name: 'n', data: [1] }] });
    expect((await refusal(file.subarray(0, -9))).message).toContain('truncated');
    expect((await refusal(file, { headers: { 'x-modalgate-convert': 'off' } })).message).toContain('convert: auto');
  });
});

describe.skipIf(!existsSync(sharedPath('corpus-more')))('real files', () => {
  test.each([
    ['many-types-snappy.parquet', /2 rows, 11 columns.*\n6,true,.*04\/01\/09,0,2009-04-01 00:00:00\n7,false,/s],
    ['thousand-rows-delta.parquet', /1000 rows.*FRUIT\napple_banana_mango0\n/s],
    ['chinook-music-store.sqlite', /\n1,For Those About To Rock We Salute You,1\n.*# Table Track: 3503 rows/s],
    ['blobs-and-nulls.db', /\[blob of \d+ bytes\].*# Table my_table2.*sed, do eiusmod tempor/s],
  ])('%s', async (name, expected) => {
    expect((await read(readFileSync(sharedPath(`corpus-more/${name}`)))).text).toMatch(expected);
  });
});
