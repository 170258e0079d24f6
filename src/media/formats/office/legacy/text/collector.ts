import type { Step } from '../../../../../core/media.js';
import { type Content, noteOf } from '../../convert/content.js';
import { PICTURE_MARK, pictureMark } from '../../convert/markdown.js';
import { byAuthor } from '../../markup/runs.js';
import { Story } from './story.js';

/** Gathers what a document keeps outside the flow of its text, and what the caller must be told. */
export class Collector {
  /** Characters of hidden text. */
  hidden = 0;
  /** Embedded objects, of which only a stored picture is carried. */
  objects = 0;
  /** The reasons of `omit` steps. */
  readonly omissions = new Set<string>();
  /** The blocks of page headers and footers, which sections often repeat. */
  readonly headers = new Set<string>();
  private readonly notes: string[] = [];
  private readonly assets = new Map<Buffer, number>();

  /** The blocks of the story that `write` fills. */
  story(write: (story: Story) => void): string[] {
    const story = new Story(this);
    write(story);
    return story.finish();
  }

  /** Reads a table that the text can do without. If it points outside itself, that is reported and it is empty. */
  unlessDamaged<T>(what: string, read: () => T[]): T[] {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      this.omissions.add(`the file is damaged, and ${what} cannot be read`);
      return [];
    }
  }

  /** Keeps a footnote or an endnote, and gives its reference. */
  note(blocks: string[]): string {
    const reference = `[^${this.notes.length + 1}]`;
    this.notes.push(`${reference}: ${blocks.join('\n\n').replace(/\n(?=.)/g, '\n    ')}`);
    return reference;
  }

  /** Keeps a picture, and gives its mark. */
  picture(data: Buffer, description?: string): string {
    if (!this.assets.has(data)) this.assets.set(data, this.assets.size);
    return pictureMark(this.assets.get(data) as number, description);
  }

  content(body: string[], hasText = [...body, ...this.headers].some(hasWords)): Content {
    const { hidden, objects, headers } = this;
    const omissions = [...this.omissions];
    if (objects > 0) omissions.push(`embedded charts, formulas or other objects are not included: ${objects}`);
    const steps: Step[] = omissions.map((reason) => ({ action: 'omit', reason }));
    if (hidden > 0)
      steps.push({ action: 'hidden', reason: `${hidden} characters of hidden text are included, and marked` });
    const margins = headers.size > 0 ? ['## Page headers and footers', ...headers] : [];
    return {
      blocks: [...body, ...this.notes, ...margins, ...omissions.map(noteOf)],
      assets: [...this.assets.keys()],
      steps,
      hasText,
    };
  }
}

export const hasWords = (block: string): boolean => /[^\s#|>-]/.test(block.replace(PICTURE_MARK, ''));

export const commentMark = (author: string | undefined, blocks: string[]): string =>
  `[${byAuthor('comment', author)}: ${blocks.join(' ').replaceAll('\n', ' ')}]`;
