import { GatewayError } from '../../../../core/errors.js';
import { byAuthor, runsToMarkdown } from '../../markup/runs.js';
import { pictureMark, withoutMarks } from '../convert/picture-mark.js';
import { type Cell, cellName, MAX_COLUMNS, type Range, rangeName } from './address.js';
import { Formulas, spellFormula } from './formulas.js';

export const NOT_CALCULATED = '[not calculated]';
const MAX_CELLS = 20_000_000;
/** A long string is stored once, however many cells show it. */
const MAX_CHARACTERS = 200_000_000;
/** A link over more cells than this is shown on its first. */
const MAX_LINKED_CELLS = 64;

const tooLarge = (limit: string): GatewayError =>
  new GatewayError('media_too_large', `A sheet has more than the limit of ${limit}. Send a part of it.`);

export function checkCells(cells: number): void {
  if (cells > MAX_CELLS) throw tooLarge(`${MAX_CELLS} cells`);
}

/** What one sheet holds, whatever the format that it was read from. All text is Markdown. */
export class Sheet {
  readonly rows = new Map<number, string[]>();
  readonly columns = new Set<number>();
  /** What follows a cell's value, by row and column. It is kept apart so that a summary counts the bare values. */
  readonly marks = new Map<number, Map<number, string>>();
  readonly formulas = new Formulas();
  readonly hiddenRows = new Set<number>();
  /** Headers, shapes, controls, charts and pictures. */
  readonly blocks = new Set<string>();
  /** How many were left out, by what they are. */
  readonly omitted = new Map<string, number>();
  /** Whether something speaks of its cells by their addresses. */
  needsAddresses = false;
  /** Whether it has something that names cells of other sheets, apart from its formulas. */
  refersToOthers = false;
  uncalculated = 0;
  private characters = 0;
  private hiddenColumns: Uint8Array | undefined;

  /** `assets` is shared by the sheets of a workbook. */
  constructor(
    readonly name: string,
    public hidden: boolean,
    private readonly assets: Map<Buffer, number>,
  ) {}

  set(row: number, column: number, text: string): void {
    this.characters += text.length;
    if (this.characters > MAX_CHARACTERS) throw tooLarge(`${MAX_CHARACTERS} characters`);
    if (text) this.rowAt(row, column)[column] = text;
  }

  /** A program that writes workbooks leaves Excel to calculate them. Until then, the formula is all there is to show. */
  setFormula(row: number, column: number, formula: string, isCalculated: boolean, array?: Range): void {
    if (array) this.formulas.addArray(array, formula);
    else if (isCalculated) this.formulas.add(row, column, formula);
    if (isCalculated) return;
    this.uncalculated++;
    this.refersToOthers ||= formula.includes('!');
    this.needsAddresses = true;
    this.set(row, column, `${withoutMarks(spellFormula(formula))} ${NOT_CALCULATED}`);
  }

  comment(row: number, column: number, author: string | undefined, text: string, kind = 'comment'): void {
    // Excel starts a new note with its author's name.
    const words = author && text.startsWith(`${author}:`) ? text.slice(author.length + 1) : text;
    this.needsAddresses = true;
    this.mark(row, column, `[${byAuthor(kind, author)}: ${words.trim()}]`);
  }

  /** For cells that are set already. */
  link({ top, left, bottom, right }: Range, link: string, tip?: string): void {
    const [height, width] = [Math.max(bottom - top + 1, 1), Math.max(right - left + 1, 1)];
    for (let n = 0; link && n < (height * width > MAX_LINKED_CELLS ? 1 : height * width); n++) {
      const [row, column] = [top + Math.floor(n / width), left + (n % width)];
      const text = this.rows.get(row)?.[column] ?? (n === 0 ? withoutMarks(link) : '');
      if (!text.endsWith(')') || !text.includes('](')) this.set(row, column, runsToMarkdown([{ text, link }]));
    }
    if (tip && tip !== link) this.mark(top, left, `[tip: ${tip}]`);
  }

  /** For cells that are set already. An empty one is only layout. */
  merge(range: Range): void {
    const isOneCell = range.top === range.bottom && range.left === range.right;
    if (!isOneCell && this.rows.get(range.top)?.[range.left]) {
      this.mark(range.top, range.left, `[merged ${rangeName(range)}]`);
    }
  }

  hideColumns(first: number, last: number): void {
    this.hiddenColumns ??= new Uint8Array(MAX_COLUMNS);
    this.hiddenColumns.fill(1, Math.max(first, 0), last + 1);
  }

  isColumnHidden(column: number): boolean {
    return this.hiddenColumns?.[column] === 1;
  }

  filter(range?: Range): void {
    this.note(range ? `Filter on ${rangeName(range)}` : 'Filter', 'rows that do not match are hidden');
  }

  /** Something outside the cells, unless it has no text. */
  note(label: string, text: string): void {
    if (text.trim()) this.blocks.add(withoutMarks(`[${label}: ${text.trim()}]`));
  }

  picture(data: Buffer | undefined, at?: Cell, description = ''): void {
    if (!data) {
      this.omit('pictures that are linked or cannot be read');
      return;
    }
    const id = this.assets.get(data) ?? this.assets.size;
    this.assets.set(data, id);
    this.blocks.add(`${lead(at)}${pictureMark(id, description)}`);
  }

  /** Or a diagram. */
  chart(markdown: string, at?: Cell): void {
    // A series whose values are not stored is given by its cells.
    this.refersToOthers ||= / in [^\n!]{1,80}!/.test(markdown);
    if (markdown.trim()) this.blocks.add(withoutMarks(`${lead(at)}${markdown}`));
    else this.omit('charts and objects that cannot be read');
  }

  omit(what: string): void {
    this.omitted.set(what, (this.omitted.get(what) ?? 0) + 1);
  }

  private mark(row: number, column: number, text: string): void {
    this.rowAt(row, column);
    const marks = this.marks.get(row) ?? new Map<number, string>();
    this.marks.set(row, marks.set(column, `${marks.get(column) ?? ''} ${withoutMarks(text)}`));
  }

  private rowAt(row: number, column: number): string[] {
    if (!(row >= 0 && column >= 0)) {
      throw new RangeError('A cell has no valid address.');
    }
    const cells = this.rows.get(row) ?? [];
    checkCells(this.rows.set(row, cells).size * this.columns.add(column).size);
    return cells;
  }
}

/** `Text box at B2`, or `Text box` when its place is not known. */
export const placed = (label: string, at: Cell | undefined): string =>
  at && at.row >= 0 && at.column >= 0 ? `${label} at ${cellName(at.row, at.column)}` : label;

const lead = (at: Cell | undefined): string => (at ? `At ${cellName(at.row, at.column)}: ` : '');

export const checkMark = (isChecked: boolean, label: string): string => `[${isChecked ? 'x' : ' '}] ${label.trim()}`;
