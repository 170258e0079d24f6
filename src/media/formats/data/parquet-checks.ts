import type { AsyncBuffer, RowGroup, SchemaElement } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import { getSchemaPath } from 'hyparquet/src/schema.js';

const isCount = (value: number | undefined): boolean => Number.isInteger(value) && Number(value) >= 0;

/**
 * Throws for damage that the library does not survive: it loops for ever on a page header that lacks a length, and
 * leaves rejections unhandled when a column is not in the schema.
 */
export async function checkRowGroup(file: AsyncBuffer, schema: SchemaElement[], { columns }: RowGroup): Promise<void> {
  for (const { meta_data: chunk } of columns) {
    if (!chunk) continue;
    getSchemaPath(schema, chunk.path_in_schema);
    const start = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
    const view = new DataView(await file.slice(start, start + Number(chunk.total_compressed_size)));
    const reader = { view, offset: 0 };
    for (let values = 0; values < chunk.num_values && reader.offset < view.byteLength - 1; ) {
      const { compressed_page_size: size, data_page_header: v1, data_page_header_v2: v2 } = parquetHeader(reader);
      const levels = v2 ? [v2.definition_levels_byte_length, v2.repetition_levels_byte_length, v2.num_nulls] : [];
      if (![size, ...levels].every(isCount)) throw new RangeError('A page header is damaged.');
      reader.offset += size;
      values += (v1 ?? v2)?.num_values ?? 0;
    }
  }
}
