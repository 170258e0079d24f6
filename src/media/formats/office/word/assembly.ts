import { posix } from 'node:path';
import { GatewayError } from '../../../../core/errors.js';
import type { Step } from '../../../../core/media.js';
import { MB } from '../../../../core/units.js';
import { oneLine } from '../../markup/one-line.js';
import type { Run } from '../../markup/runs.js';
import { tooDeeplyNested } from '../../markup/xml-tree.js';
import type { Archive } from '../convert/archive.js';
import { type Content, noteOf } from '../convert/content.js';
import { PICTURE_MARK, pictureMark } from '../convert/picture-mark.js';

/** Repeat counts and references let a small file stand for any amount of text. */
const MAX_GROWTH = 8;
const MIN_ALLOWANCE = 16 * MB;
const MAX_CHAINED_REFERENCES = 8;

export const DAMAGED_PARTS = 'damaged parts';

export const embeddedFile = (part: string): string => `[Embedded file: ${posix.basename(part)}]`;

/** What is gathered while a document is read, apart from its body: pictures, notes, page margins and losses. */
export class Assembly {
  private readonly assets = new Map<Buffer, number>();
  private readonly notes: string[] = [];
  private readonly margins = new Set<string>();
  private readonly omissions = new Map<string, number>();
  private hiddenCharacters = 0;
  private openReferences = 0;
  private allowance = MIN_ALLOWANCE;

  constructor(readonly archive: Archive) {
    for (const part of archive.values()) this.allowance += part.length * MAX_GROWTH;
  }

  /** Accounts for text that is about to be written, or for a part that is about to be parsed. */
  spend(characters: number): void {
    this.allowance -= characters;
    if (this.allowance >= 0) return;
    throw new GatewayError(
      'media_too_large',
      'The document repeats its content too often to convert. Send it as a PDF.',
    );
  }

  /** Reads what a reference leads to, such as a comment, which may hold references of its own. */
  follow<T>(read: () => T): T {
    if (++this.openReferences > MAX_CHAINED_REFERENCES) throw tooDeeplyNested();
    const result = read();
    this.openReferences--;
    return result;
  }

  count({ text, link = '', change, hidden }: Run): void {
    this.spend(text.length + link.length + (change?.author?.length ?? 0));
    if (hidden) this.hiddenCharacters += text.trim().length;
  }

  /** The mark of a picture, or a note when the file only points to it. */
  picture(data: Buffer | undefined, alt: string): string {
    if (!data) {
      this.omit('pictures that are not stored in the file');
      return `[Picture that is not stored in the file${alt.trim() && `: ${oneLine(alt)}`}]`;
    }
    if (!this.assets.has(data)) this.assets.set(data, this.assets.size);
    return pictureMark(this.assets.get(data) ?? 0, alt);
  }

  /** `what` is in the plural. */
  omit(what: string): void {
    this.omissions.set(what, (this.omissions.get(what) ?? 0) + 1);
  }

  /** Reads a part that the body can do without, so that damage to it does not cost the whole document. */
  optional<T>(what: string, read: () => T): T | undefined {
    try {
      return read();
    } catch (error) {
      if (error instanceof GatewayError) throw error;
      this.omit(`${DAMAGED_PARTS} that hold ${what}`);
      return undefined;
    }
  }

  addNote(label: string, blocks: string[]): void {
    this.notes.push(
      `[^${label}]: ${blocks
        .join('\n\n')
        .trim()
        .replace(/\n(?=.)/g, '\n    ')}`,
    );
  }

  /** A header or a footer. Sections tend to repeat them. */
  addMargin(blocks: string[]): void {
    for (const block of blocks) this.margins.add(`- ${block.trim().replaceAll('\n', '\n  ')}`);
  }

  content(body: string[]): Content {
    const margins = this.margins.size > 0 ? ['## Page headers and footers', [...this.margins].join('\n')] : [];
    const omitted = [...this.omissions].map(([what, count]) => `${what} are not included: ${count}`);
    const steps: Step[] = omitted.map((reason) => ({ action: 'omit', reason }));
    if (this.hiddenCharacters > 0) {
      steps.push({
        action: 'hidden',
        reason: `${this.hiddenCharacters} characters of hidden text are included, and marked`,
      });
    }
    const written = [...body, ...this.notes, ...this.margins];
    return {
      blocks: [...body, ...this.notes, ...margins, ...omitted.map(noteOf)],
      assets: [...this.assets.keys()],
      steps,
      hasText: written.some((text) => /[^\s#|>-]/.test(text.replace(PICTURE_MARK, ''))),
    };
  }
}
