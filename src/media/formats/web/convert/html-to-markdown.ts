import type { Step } from '../../../../core/media.js';
import { type HtmlOptions, type Tally, Writer } from './writer.js';

export interface HtmlReading extends Tally {
  markdown: string;
}

/** A page, or a piece of one, as Markdown, with counts of what was hidden in it or is left out. */
export function readHtml(html: string, options: HtmlOptions = {}): HtmlReading {
  const writer = new Writer(options);
  return { markdown: writer.page(html), ...writer.tally };
}

export function hiddenSteps(passages: number): Step[] {
  const reason = `${passages} passage${passages === 1 ? '' : 's'} that a browser would not show, sent marked as hidden`;
  return passages > 0 ? [{ action: 'hidden', reason }] : [];
}

export const htmlToMarkdown = (html: string, options?: HtmlOptions): string => readHtml(html, options).markdown;
