import { runsToMarkdown } from '../../markup/runs.js';
import { isSymbolFont, mapSymbolText } from '../../markup/symbol-fonts.js';
import { withoutMarks } from '../convert/picture-mark.js';
import { general, NumberFormats } from './number-format.js';

/** What a font does to the meaning of a text. Bold and italics are layout in a sheet, and are left out. */
export interface Font {
  name?: string;
  strike?: boolean;
  raised?: boolean;
  lowered?: boolean;
}

/** A run without a font has that of its cell. */
export interface TextRun {
  text: string;
  font?: Font;
  link?: string;
}

export type CellText = string | TextRun[];

const isPlain = (font: Font | undefined): boolean =>
  !font || !(font.strike || font.raised || font.lowered || isSymbolFont(font.name));

export const plainText = (text: CellText): string =>
  typeof text === 'string' ? text : text.map((run) => run.text).join('');

export function textToMarkdown(text: CellText, cellFont?: Font, hidden = false): string {
  if (typeof text === 'string' && !hidden && isPlain(cellFont)) return withoutMarks(text);
  const runs: TextRun[] = typeof text === 'string' ? [{ text }] : text;
  return runsToMarkdown(
    runs.map(({ text, font = cellFont, link }) => ({ ...font, text: mapSymbolText(text, font?.name), link, hidden })),
  );
}

/** A workbook's fonts and number formats, which turn a value into what its cell shows. */
export class CellStyles {
  readonly formats = new NumberFormats();
  readonly fonts: Font[] = [];
  private readonly styles: { format: number; font: number }[] = [];
  private readonly markedFonts = new Map<number, Font | undefined>();

  /** Gives the new style's number. */
  add(format: number, font: number): number {
    return this.styles.push({ format, font }) - 1;
  }

  show(value: number | CellText, style: number): string {
    const { format = 0, font = 0 } = this.styles[style] ?? {};
    if (!this.markedFonts.has(font))
      this.markedFonts.set(font, isPlain(this.fonts[font]) ? undefined : this.fonts[font]);
    const cellFont = this.markedFonts.get(font);
    const bare = typeof value === 'number' ? value : plainText(value);
    const shown = bare === '' ? '' : this.formats.show(bare, format);
    if (shown) return textToMarkdown(Array.isArray(value) ? value : shown, cellFont);
    // A format that leaves only zeros blank hides nothing.
    if (value === 0 && this.formats.show(1, format)) return '';
    return textToMarkdown(typeof value === 'number' ? general(value) : value, cellFont, true);
  }
}
