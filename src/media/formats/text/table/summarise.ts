import Papa from 'papaparse';
import { BytesPayload } from '../../../../core/payload.js';
import { KB, MB } from '../../../../core/units.js';
import type { Converted } from '../../../run/piece.js';
import { decodeText } from '../decode.js';
import type { TableRecipe } from '../recipes.js';
import { TableSummary } from './describe-rows.js';

/** A tie goes to the earlier, because commas are also found in numbers and prose. */
const DELIMITERS = ['\t', ';', '|', ','];
const SAMPLE_ROWS = 200;
const MIN_PIECE_LENGTH = 64;
const PIECE_LENGTH = 64 * KB;
const MAX_FIELD_LENGTH = MB;
/** Excel's way to name the delimiter. */
const DELIMITER_LINE = /^"?sep=(.)"?\n/i;

/** Runs in a converter process. */
export async function summariseTable(input: Buffer, { facts, maxTokens }: TableRecipe): Promise<Converted> {
  // Files that were joined together mix their line ends.
  const whole = (await decodeText(new BytesPayload(input), facts)).replace(/\r\n?/g, '\n');
  const [line = '', stated] = DELIMITER_LINE.exec(whole) ?? [];
  const text = whole.slice(line.length);
  const delimiter = stated ?? likeliestDelimiter(text.slice(0, 256 * KB));
  const table = new TableSummary(maxTokens);
  for (const row of rowsOf(text, delimiter)) table.add(row);
  const summary = table.describe();
  const reason = `${table.rows} rows of ${table.width} columns are about ${facts.tokens} tokens, with room for ${maxTokens}`;
  return { pieces: [{ type: 'text', text: summary }], steps: [{ action: 'summarise', reason }] };
}

/** The delimiter that cuts the most rows into the same number of fields. */
function likeliestDelimiter(sample: string): string {
  const scores = DELIMITERS.map((delimiter) => {
    const rowsByWidth = new Map<number, number>();
    for (const { length } of Papa.parse<string[]>(sample, { delimiter, newline: '\n', preview: SAMPLE_ROWS }).data) {
      if (length > 1) rowsByWidth.set(length, (rowsByWidth.get(length) ?? 0) + 1);
    }
    return Math.max(0, ...rowsByWidth.values());
  });
  return DELIMITERS[scores.indexOf(Math.max(...scores))] ?? ',';
}

/** A stray quotation mark would swallow the rows after it, so a line that has one is cut at every delimiter. */
function* rowsOf(text: string, delimiter: string): Generator<string[]> {
  let length = PIECE_LENGTH;
  for (let at = 0; at < text.length; ) {
    const lineEnd = (from: number): number => text.indexOf('\n', from) + 1 || text.length;
    const [start, end] = [at, lineEnd(at + length)];
    const rows: string[][] = [];
    let stopped = false;
    Papa.parse<string[]>(text.slice(start, end), {
      delimiter,
      newline: '\n',
      step: ({ data, errors, meta }, parser) => {
        stopped = errors.length > 0;
        if (stopped) return parser.abort();
        rows.push(data);
        at = start + meta.cursor;
      },
    });
    yield* rows;
    if (!stopped) [at, length] = [end, Math.min(length * 2, PIECE_LENGTH)];
    else if (at === start && length < MAX_FIELD_LENGTH && isOpenField(text.slice(start, end), delimiter)) length *= 2;
    else if (at === start) {
      at = lineEnd(start);
      yield text.slice(start, at).replace(/\n$/, '').split(delimiter);
      length = MIN_PIECE_LENGTH;
    }
  }
}

/** Whether the only fault of the first row is that the piece ends inside its quotation marks. */
function isOpenField(piece: string, delimiter: string): boolean {
  return Papa.parse(piece, { delimiter, newline: '\n', preview: 1 }).errors[0]?.code === 'MissingQuotes';
}
