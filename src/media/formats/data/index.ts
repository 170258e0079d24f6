import { bySignature, isBinary, startsWith } from '../detectors.js';
import type { Format } from '../format.js';
import { hasText, truncated } from '../reader.js';
import { PARQUET, planData, SQLITE, tablesOf } from './plan.js';

/** Files of tables that no model reads as they are. */
export const dataFormat: Format = {
  types: {
    [PARQUET]: ['parquet', 'application/x-parquet'],
    [SQLITE]: ['sqlite', 'sqlite3', 'db', 'application/x-sqlite3'],
  },
  detectors: [
    bySignature(
      'Parquet',
      (head) => startsWith(head, 'PAR1', 'PARE') && isBinary(head),
      async (reader) => {
        if (!hasText(await reader.tail(4), 0, 'PAR')) throw truncated('Parquet');
        return { kind: 'data', mime: PARQUET, bytes: reader.size };
      },
    ),
    bySignature(
      'SQLite',
      (head) => startsWith(head, 'SQLite format 3\0'),
      async (reader) => ({ kind: 'data', mime: SQLITE, bytes: reader.size }),
    ),
  ],
  plan: ({ facts }, _capacity, context) => planData(facts, context),
  preview: (facts, previewer) => previewer.textFrom(tablesOf(facts, previewer.maxCharacters / 4)),
  examples: { parquet: { kind: 'data', mime: PARQUET }, sqlite: { kind: 'data', mime: SQLITE } },
};
