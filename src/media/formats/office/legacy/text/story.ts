import { type Run, runsToMarkdown } from '../../markup/runs.js';
import { meaningOf } from './fields.js';
import { type Row, tableBlocks } from './table.js';

export type Format = Omit<Run, 'text'>;

export interface Paragraph {
  /** From 1. */
  heading?: number;
  /** A list item's bullet or number. */
  marker?: string;
  /** A list item's depth, from 0. */
  level?: number;
  /** How many tables it is inside. */
  depth?: number;
}

interface Field {
  instruction: string;
  /** Set once the instruction has ended. */
  meaning?: ReturnType<typeof meaningOf>;
  answer?: string;
  /** Its own, or that of a field around it. */
  link?: string;
  /** The innermost field, this one included, whose instruction is still being read. */
  reading?: Field;
  /** How many runs the story had when the field began. */
  start: number;
}

interface OpenTable {
  rows: Row[];
  cells: string[][];
  blocks: Blocks;
}

/** How far text must be moved, in half points, to count as raised or lowered. */
export const MIN_SHIFT = 4;
const MAX_TABLE_DEPTH = 16;
const MAX_LIST_LEVEL = 8;
const MAX_HEADING = 6;
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what it removes
const CONTROLS = /[\0-\x08\x0b-\x1f\xad]/g;

/** Markdown blocks, in which neighbouring list items are one. */
class Blocks {
  readonly list: string[] = [];
  private inList = false;

  add(text: string, isItem = false): void {
    if (isItem && this.inList) this.list[this.list.length - 1] += `\n${text}`;
    else this.list.push(text);
    this.inList = isItem;
  }
}

/** One flow of text, such as the body, a note or a text box. It takes runs and their boundaries in order, and gives Markdown. */
export class Story {
  private readonly body = new Blocks();
  private readonly tables: OpenTable[] = [];
  private readonly fields: Field[] = [];
  private runs: Run[] = [];
  private anchored: string[] = [];
  private count = 0;

  constructor(private readonly tally: { hidden: number }) {}

  get isInParagraph(): boolean {
    return this.runs.length > 0;
  }

  add(text: string, format: Format = {}): void {
    const field = this.fields.at(-1);
    if (field?.reading) {
      if (!format.markdown && format.change?.kind !== 'deleted') field.reading.instruction += text;
      return;
    }
    const shown = format.markdown ? text : text.replace(CONTROLS, '');
    if (!shown || (field?.answer ?? field?.meaning?.replacement) !== undefined) return;
    if (format.hidden) this.tally.hidden += shown.trim().length;
    this.runs.push({ ...format, text: shown, link: format.link ?? field?.link });
    this.count++;
  }

  /** Blocks that follow the present paragraph, such as those of a text box in it. */
  anchor(blocks: string[]): void {
    for (const block of blocks) this.anchored.push(block);
  }

  beginField(): void {
    const field: Field = { instruction: '', start: this.count };
    field.reading = field;
    this.fields.push(field);
  }

  /** Gives the open form field its answer. */
  answer(text: string | undefined): void {
    const field = this.fields.at(-1);
    if (field) field.answer ??= text;
  }

  beginResult(): void {
    const [field, outer] = [this.fields.at(-1), this.fields.at(-2)];
    if (!field || field.meaning) return;
    field.meaning = meaningOf(field.instruction);
    field.link = field.meaning.link ?? outer?.link;
    field.reading = outer?.reading;
  }

  endField(format: Format): void {
    this.beginResult();
    const field = this.fields.pop();
    if (!field) return;
    const isEmpty = field.start === this.count && !this.fields.at(-1)?.reading;
    this.add(field.answer ?? field.meaning?.replacement ?? (isEmpty ? field.meaning?.fallback : '') ?? '', format);
  }

  endParagraph({ heading, marker, level = 0, depth = 0 }: Paragraph): void {
    if (this.fields.at(-1)?.reading) {
      this.add('\n');
      return;
    }
    const runs = heading ? this.runs.map((run) => ({ ...run, bold: false, italic: false })) : this.runs;
    const text = runsToMarkdown(runs).trim();
    const blocks = this.blocksAt(depth);
    if (text && heading) {
      const title = `${marker && marker !== '-' ? `${marker} ` : ''}${text.replaceAll('\n', ' ')}`;
      blocks.add(depth > 0 ? title : `${'#'.repeat(Math.min(heading, MAX_HEADING))} ${title}`);
    } else if (text && marker) {
      const indent = '  '.repeat(Math.max(0, Math.min(level, MAX_LIST_LEVEL)));
      blocks.add(`${indent}${marker} ${text.replaceAll('\n', `\n${indent}  `)}`, true);
    } else if (text) blocks.add(text);
    for (const block of this.anchored) blocks.add(block);
    [this.runs, this.anchored] = [[], []];
  }

  endCell(paragraph: Paragraph): void {
    const depth = Math.max(paragraph.depth ?? 1, 1);
    this.closeInstructions();
    this.endParagraph({ ...paragraph, depth });
    const table = this.tables.at(-1) as OpenTable;
    table.cells.push(table.blocks.list);
    table.blocks = new Blocks();
  }

  endRow(depth: number, edges: number[]): void {
    if (this.runs.some(({ text }) => text.trim()) || this.blocksAt(Math.max(depth, 1)).list.length > 0)
      this.endCell({ depth });
    const table = this.tables.at(-1) as OpenTable;
    if (table.cells.length > 0) table.rows.push({ cells: table.cells, edges });
    table.cells = [];
  }

  finish(): string[] {
    this.closeInstructions();
    this.endParagraph({});
    return this.body.list;
  }

  /** A field that was never closed would take the rest of the story for its instruction. */
  private closeInstructions(): void {
    if (!this.fields.at(-1)?.reading) return;
    for (const { instruction, meaning } of this.fields.splice(0)) if (!meaning) this.add(instruction);
  }

  /** Opens or closes tables until the story is that deep. */
  private blocksAt(wanted: number): Blocks {
    const depth = Math.max(0, Math.min(wanted, MAX_TABLE_DEPTH));
    const innermost = (): Blocks => this.tables.at(-1)?.blocks ?? this.body;
    while (this.tables.length < depth) this.tables.push({ rows: [], cells: [], blocks: new Blocks() });
    while (this.tables.length > depth) {
      const { rows, cells, blocks } = this.tables.pop() as OpenTable;
      if (cells.length > 0) rows.push({ cells, edges: [] });
      for (const block of [...tableBlocks(rows, this.tables.length > 0), ...blocks.list]) innermost().add(block);
    }
    return innermost();
  }
}
