import { scriptOf } from '../../word/docx/characters.js';
import { isIllegible } from '../../word/legibility.js';
import type { Marks } from '../../word/story.js';

/** The character properties that RTF and Word's binary format share. */
export interface Appearance extends Pick<Marks, 'bold' | 'italic' | 'strike' | 'hidden' | 'change'> {
  alignment?: 'superscript' | 'subscript';
  /** Above the line, in half points. */
  position?: number;
  halfPoints?: number;
  /** In hexadecimal. */
  colour?: string;
  /** Something may lie behind the text: shading, a cell or a drawing. */
  hasBackdrop: boolean;
}

export function marksOf(
  text: string,
  { alignment, position, halfPoints, colour, hasBackdrop, ...marks }: Appearance,
): Marks {
  const isUnreadable = text.trim() !== '' && isIllegible(halfPoints && halfPoints / 2, colour, hasBackdrop);
  return { ...marks, ...scriptOf(text, { alignment, position }), hidden: marks.hidden || isUnreadable };
}
