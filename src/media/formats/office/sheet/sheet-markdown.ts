import { estimateTextTokens } from '../../../../core/text-tokens.js';
import { tableToMarkdown } from '../../markup/table.js';
import { describeRows } from '../../text/table/describe-rows.js';
import { withoutMarks } from '../convert/picture-mark.js';
import { cellName, columnName, listSpans, rowName } from './address.js';
import type { Sheet } from './sheet.js';

const SUMMARY_NOTE = '[This sheet is too large to include whole. A summary follows.]';
/** Of a summary's room, for what is not a cell's value. */
const DETAILS_SHARE = 0.3;
/** Kept for the note on details that are left out. */
const CUT_NOTE_TOKENS = 25;
/** The most that saying where a plain table lies may add to one that starts at A1. */
const POSITION_SHARE = 0.07;
/** A table with more gaps than this is easier to read with an address on every row. */
const MAX_POSITION_LENGTH = 200;

const ascending = (indexes: Iterable<number>): number[] => [...indexes].sort((a, b) => a - b);
const flagged = (name: string, hidden: boolean): string => (hidden ? `${name} (hidden)` : name);

export const tokensOf = (blocks: string[]): number =>
  blocks.reduce((total, block) => total + estimateTextTokens(block) + 1, 0);

/** Those that fit, with a note on how many are cut. */
function fitDetails(details: string[], maxTokens: number): { kept: string[]; cut: number } {
  const kept: string[] = [];
  let room = maxTokens - CUT_NOTE_TOKENS;
  for (const detail of details) {
    const tokens = tokensOf([detail]);
    if (tokens > room) continue;
    room -= tokens;
    kept.push(detail);
  }
  const cut = details.length - kept.length;
  if (cut > 0) kept.push(`[${cut} more formulas, comments, charts or notes are not included.]`);
  return { kept, cut };
}

/** A sheet as Markdown, without the rows and columns that are empty. */
export class SheetMarkdown {
  readonly heading: string;
  readonly hiddenRows: number[];
  readonly hiddenColumns: number[];
  readonly formulas: string[];
  private readonly rows: number[];
  private readonly columns: number[];

  constructor(readonly sheet: Sheet) {
    this.heading = withoutMarks(`## Sheet: ${flagged(sheet.name, sheet.hidden)}`);
    this.rows = ascending(sheet.rows.keys());
    this.columns = ascending(sheet.columns);
    this.hiddenRows = this.rows.filter((row) => sheet.hiddenRows.has(row));
    this.hiddenColumns = this.columns.filter((column) => sheet.isColumnHidden(column));
    this.formulas = sheet.formulas.lines().map(withoutMarks);
  }

  /** `isReferredTo` says that formulas elsewhere may name its cells. */
  whole(isReferredTo: boolean): string[] {
    const formulas = this.formulas.length > 0 ? [`Formulas:\n${this.formulas.join('\n')}`] : [];
    const blocks = [...this.table(isReferredTo), ...formulas, ...this.sheet.blocks];
    return blocks.length > 0 ? blocks : ['[This sheet has no cells.]'];
  }

  /** Its table if that fits, or else statistics and leading rows, and as many details as there is room for. */
  shortened(maxTokens: number, isReferredTo: boolean): { blocks: string[]; isSummary: boolean; cut: number } {
    const table = this.table(isReferredTo);
    const room = maxTokens - tokensOf(table);
    if (room > CUT_NOTE_TOKENS || table.length === 0) {
      const { kept, cut } = fitDetails([...this.sheet.blocks, ...this.formulas], room);
      return { blocks: [...table, ...kept], isSummary: false, cut };
    }
    const { kept, cut } = fitDetails(this.details(), maxTokens * DETAILS_SHARE);
    const summary = describeRows(this.values(), Math.max(0, maxTokens - tokensOf([SUMMARY_NOTE, ...kept]) - 1));
    return { blocks: [`${SUMMARY_NOTE}\n${summary}`, ...kept], isSummary: true, cut };
  }

  private table(isReferredTo: boolean): string[] {
    const { sheet, rows, columns } = this;
    if (rows.length === 0) return [];
    const cellsOf = (row: number): string[] => {
      const [values, marks] = [sheet.rows.get(row), sheet.marks.get(row)];
      return columns.map((column) => (values?.[column] ?? '') + (marks?.get(column) ?? ''));
    };
    const position = this.position();
    const details = this.formulas.length + this.hiddenRows.length + this.hiddenColumns.length;
    if (isReferredTo || sheet.needsAddresses || details > 0 || position.length > MAX_POSITION_LENGTH) {
      const letters = columns.map((column) => flagged(columnName(column), sheet.isColumnHidden(column)));
      const numbered = rows.map((row) => [flagged(rowName(row), sheet.hiddenRows.has(row)), ...cellsOf(row)]);
      return [tableToMarkdown([['Row', ...letters], ...numbered])];
    }
    const table = tableToMarkdown(rows.map(cellsOf));
    const isAtOrigin = rows[0] === 0 && columns[0] === 0;
    return isAtOrigin && position.length > table.length * POSITION_SHARE ? [table] : [position, table];
  }

  private position(): string {
    return `[Rows ${listSpans(this.rows, rowName)}; columns ${listSpans(this.columns, columnName)}]`;
  }

  private *values(): Generator<string[]> {
    for (const row of this.rows) {
      const cells = this.sheet.rows.get(row);
      yield this.columns.map((column) => cells?.[column] ?? '');
    }
  }

  /** What a table would have shown beside its values, the most important first. */
  private details(): string[] {
    const { hiddenRows, hiddenColumns, sheet } = this;
    const marks = [...sheet.marks].flatMap(([row, cells]) =>
      Array.from(cells, ([column, mark]) => `${cellName(row, column)}:${mark}`),
    );
    return [
      hiddenRows.length > 0 ? `[The summary counts ${hiddenRows.length} hidden rows.]` : '',
      hiddenColumns.length > 0 ? `[Hidden columns: ${listSpans(hiddenColumns, columnName)}]` : '',
      this.position().length > MAX_POSITION_LENGTH ? '' : this.position(),
      hiddenRows.length > 0 ? `[Hidden rows: ${listSpans(hiddenRows, rowName)}]` : '',
      ...sheet.blocks,
      ...marks,
      ...this.formulas,
    ].filter(Boolean);
  }
}
