import fc from 'fast-check';
import { parquetWriteBuffer } from 'hyparquet-writer';
import initSqlJs from 'sql.js';
import { expect, test } from 'vitest';
import { GatewayError } from '../../../../src/core/errors.js';
import { BytesPayload } from '../../../../src/core/payload.js';
import { readParquet } from '../../../../src/media/formats/data/parquet.js';
import { readSqlite } from '../../../../src/media/formats/data/sqlite.js';

const RECIPE = { maxTokens: 5000 };
const database = new (await initSqlJs()).Database();
database.run(`PRAGMA page_size = 512; CREATE TABLE a (id INTEGER PRIMARY KEY, name, data); CREATE VIEW b AS SELECT 1;
  INSERT INTO a VALUES (1, 'one', x'00'), (2, printf('%.900c', 'x'), 0.5);`);
const columnData = [
  { name: 'id', data: [1n, 2n, null] },
  { name: 'name', data: ['one', 'one', 'two'] },
  { name: 'at', data: [new Date(0), null, new Date(1e12)] },
];

test.each([
  ['SQLite', Buffer.from(database.export()), (file: Buffer) => readSqlite(file, RECIPE)],
  [
    'Parquet',
    Buffer.from(parquetWriteBuffer({ columnData })),
    (file: Buffer) => readParquet(new BytesPayload(file), RECIPE),
  ],
])('a damaged %s file is read or clearly refused', async (_, original, convert) => {
  const changes = fc.array(fc.tuple(fc.nat(original.length - 1), fc.nat(255)), { minLength: 1, maxLength: 3 });
  const property = fc.asyncProperty(changes, async (changed) => {
    const file = Buffer.from(original);
    for (const [at, byte] of changed) file[at] = byte;
    const outcome = await convert(file).catch((error: unknown) => error);
    if (!(outcome instanceof GatewayError))
      expect(outcome).toMatchObject({ pieces: [{ text: expect.stringMatching(/\S/) }] });
  });
  await fc.assert(property, { seed: 14, numRuns: 300 });
});
