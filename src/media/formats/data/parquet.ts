import { type AsyncBuffer, type FileMetaData, parquetMetadataAsync, parquetRead, parquetSchema } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { GatewayError } from '../../../core/errors.js';
import type { Payload } from '../../../core/payload.js';
import { MB } from '../../../core/units.js';
import type { Converted } from '../../run/piece.js';
import { corrupt } from '../reader.js';
import { checkRowGroup } from './parquet-checks.js';
import { cellOf, PARSERS, typeOf, withoutLossyTypes } from './parquet-values.js';
import { Table } from './table.js';
import { type DataRecipe, describeTables, MAX_CELLS } from './tables.js';

/** The most of a file's unpacked data to read, and of one row group, whose values are in memory together. */
const [MAX_BYTES, MAX_GROUP_BYTES] = [512 * MB, 32 * MB];
const MAX_GROUP_CELLS = 1_000_000;

/** Runs in a converter process, which is given only the footer and the row groups that are read. */
export async function readParquet(input: Payload, recipe: DataRecipe): Promise<Converted> {
  if ((await input.read(0, 4)).toString() === 'PARE') {
    throw new GatewayError('invalid_media', 'The Parquet file is encrypted. Send it without encryption.');
  }
  const file: AsyncBuffer = {
    byteLength: input.size,
    slice: async (start, end = input.size) => new Uint8Array(await input.read(Math.max(start, 0), end - start)).buffer,
  };
  let table: Table | undefined;
  try {
    const metadata = await parquetMetadataAsync(file);
    const columns = parquetSchema(metadata).children.map((node) => ({ name: node.element.name, type: typeOf(node) }));
    table = new Table('Parquet table', columns, Number(metadata.num_rows), recipe.maxTokens);
    await readGroups(file, metadata, table);
  } catch {
    if (!table?.rowsRead) throw corrupt('Parquet', 'it is damaged, or has encrypted columns or a rare encoding');
    table.isDamaged = true;
  }
  return describeTables('', [table], recipe, []);
}

/** Stops after a row group that it can read only a part of, so that the rows read are always the leading ones. */
async function readGroups(file: AsyncBuffer, metadata: FileMetaData, table: Table): Promise<void> {
  const nodes = parquetSchema(metadata).children;
  const plain = { ...metadata, schema: metadata.schema.map(withoutLossyTypes) };
  let [cellsLeft, bytesLeft] = [MAX_CELLS, MAX_BYTES];
  for (const group of metadata.row_groups) {
    const [rows, bytes] = [Number(group.num_rows), Number(group.total_byte_size)];
    const cells = group.columns.reduce((sum, column) => sum + Number(column.meta_data?.num_values ?? rows), 0);
    const share = Math.min(
      1,
      Math.min(cellsLeft, MAX_GROUP_CELLS) / (cells || 1),
      Math.min(bytesLeft, MAX_GROUP_BYTES) / (bytes || 1),
    );
    const wanted = Math.ceil(rows * share);
    if (wanted > 0) {
      await checkRowGroup(file, metadata.schema, group);
      let values: unknown[][] = [];
      await parquetRead({
        file,
        metadata: { ...plain, row_groups: [group], num_rows: group.num_rows },
        rowEnd: wanted,
        compressors,
        parsers: PARSERS,
        utf8: false,
        onComplete: (read) => {
          values = read;
        },
      });
      for (const row of values) table.add(nodes.map((node, index) => cellOf(row[index], node)));
    }
    if (wanted < rows) return;
    cellsLeft -= cells;
    bytesLeft -= bytes;
  }
}
