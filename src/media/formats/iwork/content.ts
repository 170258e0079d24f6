import type { Step } from '../../../core/media.js';
import { formatPages, type PageSelection, selectedPages } from '../../../core/page-selection.js';
import { byAuthor } from '../markup/runs.js';
import { tableToMarkdown } from '../markup/table.js';

/** What the readers of both generations of the format collect beside the text. */
export class Findings {
  readonly pictures = new Map<string, { number: number; paths: string[] }>();
  readonly steps: Step[] = [];
  readonly notes: string[] = [];
  private readonly omissions = new Map<string, number>();
  private hiddenSlides = 0;

  /** Gives the mark that stands for it in the text. `paths` are where in the package it may be, the best first. */
  picture(paths: string[]): string {
    const picture = this.pictures.get(paths.join()) ?? { number: this.pictures.size + 1, paths };
    this.pictures.set(paths.join(), picture);
    return `[Picture ${picture.number}]`;
  }

  /** `what` is a plural, such as "Movies". */
  omit(what: string, count = 1): void {
    if (count > 0) this.omissions.set(what, (this.omissions.get(what) ?? 0) + count);
  }

  /** The slides or sheets that the caller picked, each with its number. */
  pick<Item>(items: Item[], pages: PageSelection | undefined, unit: 'slide' | 'sheet'): [Item, number][] {
    const numbers = selectedPages(pages, items.length, unit);
    if (numbers.length < items.length) {
      const picked = `${unit}${numbers.length > 1 ? 's' : ''} ${formatPages(numbers)} of ${items.length}`;
      this.notes.push(`[This is ${picked}.]`);
      this.steps.push({ action: 'pages', reason: `${picked}, as asked` });
    }
    return numbers.map((number) => [items[number - 1] as Item, number]);
  }

  slide(number: number, isSkipped: boolean, body: string, notes: string): string {
    if (isSkipped) this.hiddenSlides++;
    return blocks([`# Slide ${number}${isSkipped ? ' [hidden]' : ''}`, body, notes.trim() && `Notes: ${notes}`]);
  }

  /** Turns what was counted into notes and steps. */
  finish(): void {
    if (this.hiddenSlides > 0) {
      this.steps.push({ action: 'hidden', reason: `skipped slides are included, and marked: ${this.hiddenSlides}` });
    }
    for (const [what, count] of this.omissions) {
      this.notes.push(`[${what} are not included: ${count}.]`);
      this.steps.push({ action: 'omit', reason: `${what} are not included: ${count}` });
    }
  }
}

/** By row, and then by column. Either may have gaps. */
export type Grid = Map<number, Map<number, string>>;

export const FORMULAS = 'The formulas behind calculated cells';
export const MOVIES = 'Movies and sounds';
/** iWork has no more, so a cell beyond is damage. */
const MAX_COLUMNS = 1000;
const EPOCH_MS = Date.UTC(2001, 0, 1);

export const blocks = (texts: string[]): string => texts.filter((text) => text.trim()).join('\n\n');
export const comment = (text: string, author?: string): string =>
  text.trim() && `[${byAuthor('comment', author)}: ${text.trim()}]`;
/** What the masters show on the slides is given once, at the end. Their pictures are decoration. */
export function masterText(text: string): string {
  const words = text.replace(/\[Picture \d+\]/g, '').trim();
  return words && blocks(['# Text from master slides', words]);
}
export const footnote = (text: string): string => `[footnote: ${text.trim()}]`;
/** The applications show 15 digits, and the rest is the noise of binary fractions. */
export const numberText = (value: number): string => String(Number(value.toPrecision(15)));

export function dateText(secondsFrom2001: number): string {
  const date = new Date(EPOCH_MS + Math.round(secondsFrom2001) * 1000);
  return Number.isNaN(date.getTime()) ? '' : date.toISOString().slice(0, -5).replace('T00:00:00', '').replace('T', ' ');
}

export function durationText(seconds: number): string {
  const whole = Math.abs(seconds);
  const [minutes, rest] = [Math.floor(whole / 60) % 60, Number((whole % 60).toFixed(3))];
  return `${seconds < 0 ? '-' : ''}${Math.floor(whole / 3600)}h ${minutes}m ${rest}s`;
}

export function setCell(grid: Grid, row: number, column: number, text: string): void {
  if (!text || !(row >= 0 && column >= 0 && column < MAX_COLUMNS)) return;
  grid.set(row, (grid.get(row) ?? new Map<number, string>()).set(column, text));
}

/** Empty rows are left out. */
export function tableText(name: string, grid: Grid): string {
  const rows = [...grid]
    .sort(([a], [b]) => a - b)
    .map(([, cells]) => Array.from({ length: Math.max(...cells.keys()) + 1 }, (_, column) => cells.get(column) ?? ''));
  return blocks([name && `## ${name}`, tableToMarkdown(rows)]);
}

export function chartText(title: string, columns: string[], names: string[], values: string[][]): string {
  const rows = Array.from({ length: Math.max(names.length, values.length) }, (_, row) =>
    [names[row] ?? ''].concat(values[row] ?? []),
  );
  return blocks([`[Chart${title && `: ${title}`}]`, tableToMarkdown([[''].concat(columns)].concat(rows))]);
}
