import { middle, splitWhere } from './geometry.js';
import type { Glyph } from './glyph.js';

export const RIGHT_TO_LEFT = /[\u0590-\u065f\u066d-\u06ef\u06fa-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]/;
const MARK = /^\p{M}+$/u;
/**
 * What keeps its direction inside right-to-left text: Latin words with all that is between them, and numbers with
 * their separators and signs. It is matched against one letter for each glyph (see `classOf`).
 */
const LEFT_TO_RIGHT_RUN = /L(?:[^RL]{0,40}L|[ ,]?D|[%$])*|\$?D(?:,?D)*[%$]?/g;
const RIGHT_TO_LEFT_RUN = /R(?:[^RL]{0,40}R)*/g;

/** A glyph, or undefined for a space. */
type Item = Glyph | undefined;

/** The glyphs of a line in the order in which they are read, each with the space that comes before it then. */
export function logicalOrder(glyphs: Glyph[], areSpacedApart: (a: Glyph, b: Glyph) => boolean): Glyph[] {
  const words = splitWhere(withMarksOnLetters(glyphs), areSpacedApart);
  const visual = words.flatMap((word, index): Item[] => (index > 0 ? [undefined, ...word] : word));
  const classes = visual.map(classOf).join('');
  const count = (letter: string): number => classes.split(letter).length;
  const isMainlyLatin = count('L') > count('R') * 2 || (count('L') > count('R') && classes.startsWith('L'));
  const items = isMainlyLatin ? reverseRuns(visual, classes, RIGHT_TO_LEFT_RUN, readFromRight) : readFromRight(visual);
  return items.flatMap((glyph, index): Glyph[] =>
    glyph ? [{ ...glyph, space: index > 0 && !items[index - 1] ? 'inferred' : 'none' }] : [],
  );
}

const readFromRight = (visual: Item[]): Item[] =>
  reverseRuns(visual, visual.map(classOf).join(''), LEFT_TO_RIGHT_RUN, (run) => run.reverse()).reverse();

function reverseRuns(items: Item[], classes: string, pattern: RegExp, reverse: (run: Item[]) => Item[]): Item[] {
  const result = [...items];
  for (const { index, 0: run } of classes.matchAll(pattern)) {
    for (const [offset, item] of reverse(items.slice(index, index + run.length)).entries())
      result[index + offset] = item;
  }
  return result;
}

function classOf(glyph: Item): string {
  if (!glyph) return ' ';
  if (glyph.isRightToLeft) return 'R';
  if (/\p{L}/u.test(glyph.text)) return 'L';
  if (/\p{Nd}/u.test(glyph.text)) return 'D';
  if (/\p{Sc}/u.test(glyph.text)) return '$';
  if (/[%\u066a°]/.test(glyph.text)) return '%';
  return /[.,:/\u066b\u066c-]/.test(glyph.text) ? ',' : 'N';
}

/** From left to right, with each vowel mark after the letter that it stands on. */
function withMarksOnLetters(glyphs: Glyph[]): Glyph[] {
  const sorted = glyphs.toSorted((a, b) => a.left - b.left);
  const letters = sorted.filter(({ text }) => !MARK.test(text)).map((glyph) => ({ ...glyph }));
  if (letters.length === 0) return sorted;
  let passed = 0;
  for (const glyph of sorted) {
    if (MARK.test(glyph.text)) {
      const [left, right] = [letters[passed - 1], letters[passed]];
      const isOnLeft = left && (!right || middle(glyph) - left.right < right.left - middle(glyph));
      ((isOnLeft ? left : right) as Glyph).text += glyph.text;
    } else passed++;
  }
  return letters;
}

/**
 * pdfium reverses a right-to-left word character by character, and so also the letters of one ligature. It leaves
 * alone those that it took apart itself, of which these are the common ones.
 */
export function ligatureInOrder(text: string): string {
  if (/^(\u0644[\u0622\u0623\u0625\u0627]|\u0627\u0644\u0644\u0647|\p{L}\p{M}+)$/u.test(text)) return text;
  return [...text].reverse().join('');
}

/** Files disagree on whether a mirrored bracket is stored as it looks or as it reads. What it touches tells. */
export function withBracketsFacingIn(text: string): string {
  return text.replace(/(?<=^|\s)\)(?=[\p{L}\p{N}])/gu, '(').replace(/(?<=[\p{L}\p{M}\p{N}])\((?=$|[\s.,:،؛])/gu, ')');
}
