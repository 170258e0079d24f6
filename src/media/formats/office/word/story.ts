import { BULLET } from '../../markup/list-counter.js';
import { type Change, type Run, runsToMarkdown } from '../../markup/runs.js';
import type { Assembly } from './assembly.js';

export type Marks = Omit<Run, 'text'>;

export interface Paragraph {
  /** From 1. */
  heading?: number;
  /** A list item's number or bullet. */
  label?: string;
  /** A list item's level, from 0. */
  depth?: number;
  /** Those of the break that ends it. */
  marks?: Marks;
}

const MAX_HEADING = 6;
const SOFT_HYPHEN = '\u00ad';

export const isRemoval = (change: Change | undefined): boolean =>
  change?.kind === 'deleted' || change?.kind === 'moved away';
export const checkBox = (checked: boolean): string => (checked ? '[x]' : '[ ]');
export const NOT_FILLED_IN = '[not filled in]';
/** The word processors' own defaults, which also keep the two series apart. */
export const NOTE_NUMERALS = { footnote: 'decimal', endnote: 'lowerRoman' };

/** One flow of text, such as the body, a cell, a note or a text box, written as Markdown blocks. */
export class Story {
  /** The open paragraph holds a drop cap, which is stored apart from the rest of its word. */
  hasDropCap = false;
  private readonly blocks: string[] = [];
  private runs: Run[] = [];
  /** The boxes and charts that are anchored in the open paragraph, and will follow it. */
  private anchored: string[] = [];
  /** The items of the open list that the next item may be nested in. */
  private parents: { depth: number; indent: number }[] = [];

  /** A cell of a table can hold no headings. */
  constructor(
    private readonly assembly: Assembly,
    readonly isCell = false,
  ) {}

  get isLineEmpty(): boolean {
    return this.runs.length === 0;
  }

  text(text: string, marks: Marks): void {
    const run = { text: text.replaceAll(SOFT_HYPHEN, ''), ...marks };
    this.assembly.count(run);
    if (run.text) this.runs.push(run);
  }

  markdown(text: string, marks: Marks = {}): void {
    this.text(text, { ...marks, markdown: true });
  }

  comment(title: string, blocks: string[]): void {
    const space = /\S/.test(this.runs.at(-1)?.text.at(-1) ?? '') ? ' ' : '';
    this.markdown(`${space}[${title}: ${blocks.map((block) => block.trim()).join(' ')}]`);
  }

  anchor(blocks: string[]): void {
    for (const block of blocks) this.anchored.push(block);
  }

  /** Anchors Markdown that was made elsewhere, and so does not yet show that it is hidden or deleted. */
  anchorObject(markdown: string, { hidden, change }: Marks): void {
    const run = { text: markdown, markdown: true, hidden, change };
    this.assembly.count(run);
    if (markdown) this.anchored.push(runsToMarkdown([run]));
  }

  /** Whole blocks end the open paragraph. */
  append(blocks: string[]): void {
    this.anchor(blocks);
    this.endParagraph();
  }

  endParagraph({ heading, label = '', depth = 0, marks = {} }: Paragraph = {}): void {
    const { change } = marks;
    const words = this.runs.filter(({ text }) => text.trim());
    const isWhollyChanged = change && words.every((run) => run.change?.kind === change.kind || run.markdown);
    // The break alone was inserted or deleted, which splits a paragraph or joins two.
    if (change && !isWhollyChanged) this.text('¶', { change });
    const isHeading = heading !== undefined && !this.isCell;
    const runs = isHeading ? this.runs.map((run) => ({ ...run, bold: false })) : this.runs;
    // The number of a paragraph that is gone now belongs to the next one.
    const isGone = label !== BULLET && words.length > 0 && isWhollyChanged && isRemoval(change);
    if (label && isGone) runs.unshift({ text: `${label} `, change });
    const text = words.length > 0 || this.runs.some((run) => run.change) ? runsToMarkdown(runs).trimEnd() : '';
    this.runs = [];
    this.hasDropCap = false;
    this.assembly.spend(label.length);
    // A number is content even when it stands alone, as in the first column of a table.
    if (text || (label && label !== BULLET && !change && !marks.hidden)) {
      const labelled = `${isGone ? '' : label} ${text.trimStart()}`.trim();
      if (isHeading) this.push(`${'#'.repeat(Math.min(heading, MAX_HEADING))} ${labelled.replaceAll('\n', ' ')}`);
      else if (label) this.pushItem(labelled, label, depth);
      else this.push(text.slice(text.lastIndexOf('\n', text.length - text.trimStart().length) + 1));
    }
    for (const block of this.anchored.splice(0)) this.push(block);
  }

  finish(): string[] {
    this.endParagraph();
    return this.blocks;
  }

  private push(block: string): void {
    this.parents = [];
    this.blocks.push(block);
  }

  private pushItem(text: string, label: string, depth: number): void {
    const before = this.parents.length > 0 ? `${this.blocks.pop()}\n` : '';
    this.parents = this.parents.filter((parent) => parent.depth < depth);
    const indent = this.parents.at(-1)?.indent ?? 0;
    const inner = indent + (label.startsWith(BULLET) ? 2 : 3);
    this.parents.push({ depth, indent: inner });
    this.blocks.push(before + ' '.repeat(indent) + text.replace(/\n(?=.)/g, `\n${' '.repeat(inner)}`));
  }
}
