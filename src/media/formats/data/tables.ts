import type { Step } from '../../../core/media.js';
import { estimateTextTokens } from '../../../core/text-tokens.js';
import { quoteName, shownName } from '../../../core/wrapper-text.js';
import { fairShare } from '../../capacity/shares.js';
import type { Converted } from '../../run/piece.js';
import { counted, type Table } from './table.js';

export interface DataRecipe {
  maxTokens: number;
}

/** The most cells of a file to read for its statistics, which bounds time and memory. */
export const MAX_CELLS = 3_000_000;
/** For the note under a table. */
const NOTE_TOKENS = 40;
const MAX_NAMED_TABLES = 20;

export const blobLabel = (bytes: number): string => `[blob of ${counted(bytes, 'byte')}]`;

/** The tables share the room that `preface` leaves, so that small ones are whole beside a large one. */
export function describeTables(preface: string, tables: Table[], { maxTokens }: DataRecipe, steps: Step[]): Converted {
  const room = maxTokens - estimateTextTokens(preface) - tables.length * NOTE_TOKENS;
  const share = fairShare(
    tables.map(({ tokens }) => tokens),
    Math.max(room, 0),
  );
  const described = tables.map((table) => ({ ...table.describe(share), title: table.title }));
  const cut = described.filter(({ missing }) => missing.length > 0);
  const omissions = cut
    .slice(0, MAX_NAMED_TABLES)
    .map(({ title, missing }) => `left out of ${quoteName(shownName(title))}: ${missing.join('; ')}`);
  if (cut.length > omissions.length) omissions.push(`${cut.length - omissions.length} more tables are not whole`);
  const rows = tables.reduce((sum, { rowCount }) => sum + rowCount, 0);
  return {
    pieces: [{ type: 'text', text: [preface, ...described.map(({ text }) => text)].filter(Boolean).join('\n\n') }],
    steps: [
      {
        action: 'extract-text',
        reason: `${counted(tables.length, 'table')} of ${counted(rows, 'row')} as schema and CSV`,
      },
      ...omissions.map((reason) => ({ action: 'omit', reason })),
      ...steps,
    ],
  };
}
