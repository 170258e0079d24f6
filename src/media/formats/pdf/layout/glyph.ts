import { joinLists, type Span } from './geometry.js';

/** One shape on the page. Its span and baseline are in the reading space of its `angle`. */
export interface Glyph extends Span {
  /** Several characters for a ligature or a form field, in logical order. */
  text: string;
  baseline: number;
  /** The height of its font, in points. */
  size: number;
  /** The direction of writing, in whole degrees against the clock. */
  angle: number;
  /** Its centre, in the page's space. */
  x: number;
  y: number;
  /** Its place in the order of drawing. */
  order: number;
  /** The text object that drew it, or 0 for a form field. */
  object: number;
  /** What parts it from the glyph drawn before: a space in the file, or a gap that pdfium takes for one. */
  space: 'none' | 'written' | 'inferred';
  isRightToLeft: boolean;
  link?: string;
  strike?: boolean;
  /** Marks that follow it, such as a comment. */
  after?: string;
}

/** Glyphs on one line with no wide gap between them: a line of prose, or of one cell. */
export interface Phrase extends Span {
  glyphs: Glyph[];
  baseline: number;
  size: number;
  order: number;
  /** As Markdown. */
  text: string;
}

/** The phrases on one baseline, from left to right. */
export interface Line {
  phrases: Phrase[];
  baseline: number;
  size: number;
}

/** From one baseline to the next, in font sizes. */
export const pitch = (above: Line, below: Line): number =>
  (below.baseline - above.baseline) / Math.max(above.size, below.size);

/** Lines this close share their height, as the parts of a fraction do, or cells that are centred in their row. */
export const interlock = (above: Line, below: Line): boolean => pitch(above, below) < 0.9;

export const phrasesOf = (lines: Line[]): Phrase[] => joinLists(lines.map(({ phrases }) => phrases));

/** An amount, a date or the like, which is a value of its own and never half of a wrapped one. */
export const isFigure = ({ text }: Phrase): boolean =>
  text.length < 30 && /\p{Nd}/u.test(text) && !/\p{L}{4}|^\p{L}/u.test(text);
