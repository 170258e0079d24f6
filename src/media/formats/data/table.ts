import { estimateTextTokens } from '../../../core/text-tokens.js';
import { ColumnStats, shorten } from '../text/table/column-stats.js';

export type Cell = string | null;

export interface Column {
  name: string;
  /** Where no schema beside the table states it. */
  type?: string;
}

/** A smaller table is taken in at a glance. */
const MIN_ROWS_FOR_STATISTICS = 20;
const MAX_CELL_LENGTH = 500;
const STATISTICS_SHARE = 0.6;
/** More digits than the statistics, which are in floating point, keep. */
const LONG_NUMBER = /^-?(?=[\d.]{17}|\d{16})\d+(\.\d+)?$/;

const lineTokens = (line: string): number => estimateTextTokens(`${line}\n`);
const tokensOf = (lines: string[]): number => lines.reduce((sum, line) => sum + lineTokens(line), 0);
export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** Lines that are kept until they pass a number of tokens. */
class Lines {
  readonly kept: string[] = [];
  tokens = 0;

  constructor(private readonly maxTokens: number) {}

  add(line: () => string): void {
    if (this.tokens > this.maxTokens) return;
    this.kept.push(line());
    this.tokens += lineTokens(this.kept.at(-1) as string);
  }
}

/** Takes a table's rows one by one, and keeps their statistics and as many as could be shown. */
export class Table {
  rowsRead = 0;
  /** Whether reading stopped at a fault in the file. */
  isDamaged = false;
  private readonly statistics: ColumnStats[];
  private readonly rounded = new Set<number>();
  private readonly whole: Lines;
  private readonly shortened: Lines;

  constructor(
    readonly title: string,
    readonly columns: Column[],
    readonly rowCount: number,
    maxTokens: number,
  ) {
    this.statistics = columns.map(() => new ColumnStats());
    [this.whole, this.shortened] = [new Lines(maxTokens), new Lines(maxTokens)];
  }

  /** What it takes to show all of it, or more than there is room for. */
  get tokens(): number {
    return tokensOf([this.heading(), ...this.columnLines(), this.header()]) + this.whole.tokens;
  }

  add(row: Cell[]): void {
    this.rowsRead++;
    for (const [index, cell] of row.entries()) {
      if (cell === null) continue;
      this.statistics[index]?.add(shorten(cell, MAX_CELL_LENGTH));
      if (cell.length > 15 && LONG_NUMBER.test(cell)) this.rounded.add(index);
    }
    this.whole.add(() => csvLine(row));
    this.shortened.add(() => csvLine(row.map((cell) => cell && shorten(cell, MAX_CELL_LENGTH))));
  }

  /** `missing` has a phrase for each thing that is left out. */
  describe(maxTokens: number): { text: string; missing: string[] } {
    const fits = this.tokens <= maxTokens;
    let room = maxTokens - lineTokens(this.heading());
    const take = (lines: string[], share: number): string[] => {
      const floor = room * (1 - share);
      const count = lines.findIndex((line) => {
        if (!fits && room - lineTokens(line) < floor) return true;
        room -= lineTokens(line);
        return false;
      });
      return count < 0 ? lines : lines.slice(0, count);
    };
    const allColumns = this.columnLines();
    const columns = take(allColumns, STATISTICS_SHARE);
    const [header, ...rows] = take([this.header(), ...(fits ? this.whole : this.shortened).kept], 1);
    const missing = [
      rows.length < this.rowCount && `the last ${this.rowCount - rows.length} of ${counted(this.rowCount, 'row')}`,
      rows.some((row, index) => row !== this.whole.kept[index] && row.includes('…')) &&
        `the ends of cells over ${MAX_CELL_LENGTH} characters`,
      columns.length < allColumns.length &&
        `the description of ${counted(allColumns.length - columns.length, 'column')}`,
      this.isDamaged && 'what follows a damaged part',
    ].filter((phrase) => phrase !== false);
    const isSampled = this.rowsRead < this.rowCount && this.rowsRead >= MIN_ROWS_FOR_STATISTICS;
    if (isSampled) missing.push(`statistics of the rows after the first ${this.rowsRead}`);
    const parts = [
      this.heading(),
      columns.join('\n'),
      rows.length > 0 ? [header].concat(rows).join('\n') : '',
      missing.length > 0 ? `[Not included: ${missing.join('; ')}.]` : '',
    ];
    return { text: parts.filter(Boolean).join('\n\n'), missing };
  }

  private heading(): string {
    return `# ${this.title}: ${counted(this.rowCount, 'row')}, ${counted(this.columns.length, 'column')}`;
  }

  private header(): string {
    return csvLine(this.columns.map(({ name }) => name));
  }

  private columnLines(): string[] {
    return this.columns.flatMap(({ name, type }, index) => {
      const statistics = this.rowsRead >= MIN_ROWS_FOR_STATISTICS && this.statistics[index]?.describe(this.rowsRead);
      const remark = statistics && this.rounded.has(index) ? '; these figures are rounded' : '';
      return type || statistics
        ? `- ${name}${type ? ` (${type})` : ''}${statistics ? `: ${statistics}` : ''}${remark}`
        : [];
    });
  }
}

/** Only a null is a bare NULL. */
function csvLine(row: Cell[]): string {
  const field = (cell: Cell): string => {
    if (cell === null) return 'NULL';
    return /^(NULL)?$|[",\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
  };
  return row.map(field).join(',');
}
