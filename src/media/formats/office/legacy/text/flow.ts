import { byAuthor } from '../../../markup/runs.js';
import type { Assembly } from '../../word/assembly.js';
import { gridToBlocks } from '../../word/grid.js';
import { type Marks, type Paragraph, Story } from '../../word/story.js';
import { Fields } from './fields.js';
import { type CellLayout, inColumns, type Row } from './table.js';

interface OpenTable {
  rows: Row[];
  cells: string[][];
  /** The open cell. */
  story: Story;
}

const MAX_TABLE_DEPTH = 16;
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what it removes
const CONTROLS = /[\0-\x08\x0b-\x1f]/g;

export const withoutControls = (text: string): string => text.replace(CONTROLS, '');

/** Text as Word's own formats store it: one line of characters, in which marks end paragraphs, cells, rows and fields. */
export class Flow {
  readonly fields = new Fields((text, marks) => this.pending.push((story) => story.text(text, marks)));
  private readonly body: Story;
  private readonly tables: OpenTable[] = [];
  /** The open paragraph. Only its end tells which cell it is in. */
  private pending: ((story: Story) => void)[] = [];

  constructor(private readonly assembly: Assembly) {
    this.body = new Story(assembly);
  }

  get isInParagraph(): boolean {
    return this.pending.length > 0;
  }

  text(text: string, marks: Marks = {}): void {
    this.fields.text(withoutControls(text), marks);
  }

  markdown(text: string, marks: Marks): void {
    this.fields.text(text, { ...marks, markdown: true });
  }

  comment(author: string | undefined, blocks: string[]): void {
    this.pending.push((story) => story.comment(byAuthor('comment', author), blocks));
  }

  /** Blocks that follow the open paragraph, such as those of a text box in it. */
  anchor(blocks: string[]): void {
    this.pending.push((story) => story.anchor(blocks));
  }

  /** `nesting` is how many tables the paragraph is inside. */
  endParagraph(paragraph: Paragraph, nesting: number): void {
    if (this.fields.isInInstruction) this.text('\n');
    else this.flush(nesting).endParagraph(paragraph);
  }

  endCell(paragraph: Paragraph, nesting: number): void {
    this.fields.abandonInstructions();
    this.flush(Math.max(nesting, 1)).endParagraph(paragraph);
    this.closeCell();
  }

  endRow(layouts: CellLayout[], nesting: number): void {
    this.flush(Math.max(nesting, 1));
    this.closeRow(layouts);
  }

  finish(): string[] {
    this.fields.abandonInstructions();
    return this.flush(0).finish();
  }

  private closeCell(): void {
    const table = this.tables.at(-1) as OpenTable;
    table.cells.push(table.story.finish());
    table.story = new Story(this.assembly, true);
  }

  private closeRow(layouts: CellLayout[]): void {
    const table = this.tables.at(-1) as OpenTable;
    // Text may stand after the last cell, and some writers end more cells than the row has.
    const count = Math.min(layouts.length || Infinity, table.cells.length);
    this.closeCell();
    while (table.cells.length > count && table.cells.at(-1)?.length === 0) table.cells.pop();
    if (table.cells.length > 0) table.rows.push({ cells: table.cells, layouts });
    table.cells = [];
  }

  /** Opens or closes tables to reach a nesting, and writes the open paragraph there. */
  private flush(wanted: number): Story {
    const nesting = Math.max(0, Math.min(wanted, MAX_TABLE_DEPTH));
    const innermost = (): Story => this.tables.at(-1)?.story ?? this.body;
    while (this.tables.length < nesting)
      this.tables.push({ rows: [], cells: [], story: new Story(this.assembly, true) });
    while (this.tables.length > nesting) {
      this.closeRow([]);
      const { rows } = this.tables.pop() as OpenTable;
      innermost().append(gridToBlocks(inColumns(rows), this.tables.length > 0, this.assembly));
    }
    for (const write of this.pending) write(innermost());
    this.pending = [];
    return innermost();
  }
}
