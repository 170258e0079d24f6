import { runsToMarkdown } from '../../markup/runs.js';
import { isSymbolFont, mapSymbolText } from '../../markup/symbol-fonts.js';
import { withoutMarks } from '../convert/picture-mark.js';
import { isIllegible } from '../word/legibility.js';
import { general, NumberFormats } from './number-format.js';

/** What a font does to the meaning of a text. Bold and italics are layout in a sheet, and are left out. */
export interface Font {
  name?: string;
  strike?: boolean;
  raised?: boolean;
  lowered?: boolean;
  white?: boolean;
}

/** A run without a font has that of its cell. */
export interface TextRun {
  text: string;
  font?: Font;
  link?: string;
}

export type CellText = string | TextRun[];

const isPlain = (font: Font | undefined): boolean =>
  !font || !(font.strike || font.raised || font.lowered || font.white || isSymbolFont(font.name));

export const plainText = (text: CellText): string =>
  typeof text === 'string' ? text : text.map((run) => run.text).join('');

/** In Excel's standard palette. */
export const WHITE_INDEXES = [1, 9];

/** For a colour in hexadecimal, with or without an opacity before it. */
export const isWhite = (colour: string | undefined): boolean => isIllegible(undefined, colour?.slice(-6), false);

/** `isOnWhite` says that nothing lies behind the text to set off a white font. */
export function textToMarkdown(text: CellText, cellFont?: Font, hidden = false, isOnWhite = false): string {
  if (typeof text === 'string' && !hidden && isPlain(cellFont)) return withoutMarks(text);
  const runs: TextRun[] = typeof text === 'string' ? [{ text }] : text;
  return runsToMarkdown(
    runs.map(({ text, font = cellFont, link }) => ({
      ...font,
      text: mapSymbolText(text, font?.name),
      link,
      hidden: hidden || (isOnWhite && font?.white),
    })),
  );
}

/** A workbook's fonts and number formats, which turn a value into what its cell shows. */
export class CellStyles {
  readonly formats = new NumberFormats();
  readonly fonts: Font[] = [];
  private hasBackdrop = false;
  private readonly styles: { format: number; font: number; isOnWhite: boolean }[] = [];
  private readonly markedFonts = new Map<number, Font | undefined>();

  /** Gives the new style's number. */
  add(format: number, font: number, isOnWhite = false): number {
    return this.styles.push({ format, font, isOnWhite }) - 1;
  }

  /** Before each sheet. `search` says whether it may colour cells apart from their styles, as conditional formats do. */
  findBackdrop(search: () => boolean): void {
    this.hasBackdrop = this.fonts.some((font) => font.white) && search();
  }

  show(value: number | CellText, style: number): string {
    const { format = 0, font = 0, isOnWhite } = this.styles[style] ?? {};
    if (!this.markedFonts.has(font))
      this.markedFonts.set(font, isPlain(this.fonts[font]) ? undefined : this.fonts[font]);
    const cellFont = this.markedFonts.get(font);
    const bare = typeof value === 'number' ? value : plainText(value);
    const shown = bare === '' ? '' : this.formats.show(bare, format);
    if (shown)
      return textToMarkdown(Array.isArray(value) ? value : shown, cellFont, false, isOnWhite && !this.hasBackdrop);
    // A format that leaves only zeros blank hides nothing.
    if (value === 0 && this.formats.show(1, format)) return '';
    return textToMarkdown(typeof value === 'number' ? general(value) : value, cellFont, true);
  }
}
