import { estimateTextTokens } from '../../../../core/text-tokens.js';
import { ColumnStats, shorten } from './column-stats.js';

/** The header is looked for among this many rows. */
const OPENING_ROWS = 30;
const MAX_COLUMNS = 500;
const MAX_CELL_LENGTH = 500;
const MAX_NAME_LENGTH = 80;
/** Kept for the headings and notes. */
const FRAME_TOKENS = 90;
const STATISTICS_SHARE = 0.7;

const TOTAL = /^(?:grand )?(?:totals?|totale|totaal|sum|summe|gesamt|итого|合計|合计):?$/i;

const filledCells = (row: string[]): number => row.filter((cell) => cell.trim()).length;
const lineTokens = (line: string): number => estimateTextTokens(`${line}\n`);

/** A table's shape, its columns' statistics and the leading rows that fit. Blank rows are not counted. */
export function describeRows(rows: Iterable<string[]>, maxTokens: number): string {
  const table = new TableSummary(maxTokens);
  for (const row of rows) table.add(row);
  return table.describe();
}

/** `describeRows` for a source that pushes its rows. */
export class TableSummary {
  rows = 0;
  width = 0;
  private opening: string[][] | undefined = [];
  private title = '';
  /** Held back, because as the last row it would count every figure twice. */
  private totals: string[] | undefined;
  private header: string[] = [];
  private readonly columns: ColumnStats[] = [];
  private readonly leading: string[] = [];
  private leadingTokens = 0;

  constructor(private readonly maxTokens: number) {}

  add(row: string[]): void {
    if (!row.some((cell) => cell.trim())) return;
    if (!this.opening) this.addData(row);
    else if (this.opening.push(row) === OPENING_ROWS) this.findHeader();
  }

  describe(): string {
    this.findHeader();
    const brief = (text: string): string => shorten(text, Math.min(1000, this.maxTokens / 8));
    const title = this.title ? [`Above the header: ${brief(this.title)}`] : [];
    const totals = this.totals ? [`A last row of totals, not counted: ${brief(csvLine(this.totals))}`] : [];
    let room = this.maxTokens - FRAME_TOKENS - lineTokens([...title, ...totals].join());
    const take = (lines: string[], share: number): string[] => {
      const floor = share < 1 ? room * (1 - share) : 0;
      const taken: string[] = [];
      for (const line of lines) {
        if (Number.isFinite(room) && room - lineTokens(line) < floor) break;
        room -= lineTokens(line);
        taken.push(line);
      }
      return taken;
    };
    const columns = take(this.columnLines(), STATISTICS_SHARE);
    const header = this.header.length > 0 ? [csvLine(this.header)] : [];
    const lines = take([...header, ...this.leading], 1);
    const shown = Math.max(lines.length - header.length, 0);
    return [
      `[This is a summary of a table too large to include: ${this.rows} rows, ${this.width} columns. The statistics cover every row.]`,
      ...title,
      ...totals,
      '\nColumns:',
      ...columns,
      ...(columns.length < this.width ? [`[${this.width - columns.length} more columns are not described.]`] : []),
      `\nThe first ${shown} rows, as CSV (… ends a shortened cell):`,
      ...lines,
      ...(shown < this.rows ? [`[The other ${this.rows - shown} rows are not included.]`] : []),
    ].join('\n');
  }

  private columnLines(): string[] {
    return this.columns.map((column, index) => {
      const name = shorten(this.header[index]?.trim().replace(/\s+/g, ' ') || '(no name)', MAX_NAME_LENGTH);
      return `${index + 1}. ${name}: ${column.describe(this.rows)}`;
    });
  }

  /** Rows much emptier than those below them are a title. A first row with figures in it is data, unless they are years. */
  private findHeader(): void {
    const opening = this.opening;
    if (!opening) return;
    this.opening = undefined;
    const filled = opening.map(filledCells);
    const usual = [...filled].sort((a, b) => a - b)[filled.length >> 1] ?? 0;
    const start = filled.findIndex((count) => count > usual / 2);
    const above = opening.splice(0, start);
    this.title = above.map((row) => row.filter((cell) => cell.trim()).join(', ')).join(' / ');
    const isFigure = (cell: string): boolean => /^[-+]?\d[\d.,]*$/.test(cell) && !/^(19|20)\d\d$/.test(cell);
    if (!opening[0]?.some(isFigure)) this.header = opening.shift() ?? [];
    this.widen(this.header.length);
    for (const row of opening) this.addData(row);
  }

  private widen(width: number): void {
    this.width = Math.max(this.width, width);
    while (this.columns.length < Math.min(width, MAX_COLUMNS)) this.columns.push(new ColumnStats());
  }

  private addData(row: string[]): void {
    if (this.totals) this.count(this.totals);
    this.totals = TOTAL.test(row.find(Boolean)?.trim() ?? '') ? row : undefined;
    if (!this.totals) this.count(row);
  }

  private count(row: string[]): void {
    this.rows++;
    this.widen(row.length);
    for (let index = 0; index < row.length; index++) this.columns[index]?.add(row[index] ?? '');
    if (this.leadingTokens > this.maxTokens) return;
    const line = csvLine(row);
    this.leading.push(line);
    this.leadingTokens += lineTokens(line);
  }
}

function csvLine(row: string[]): string {
  const quoted = (cell: string): string => (/[",\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
  return row.map((cell) => quoted(shorten(cell, MAX_CELL_LENGTH))).join(',');
}
