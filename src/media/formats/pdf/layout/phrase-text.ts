import { type Run, runsToMarkdown } from '../../markup/runs.js';
import { overlap, splitWhere } from './geometry.js';
import type { Glyph, Phrase } from './glyph.js';
import { logicalOrder, withBracketsFacingIn } from './right-to-left.js';

// In font sizes.
const WORD_GAP = 0.14;
const RAISED = 0.2;
const LOWERED = 0.08;
const SMALLER = 0.9;

/** A phrase as Markdown, with its links, comments, and raised and lowered characters. */
export function phraseText(phrase: Phrase): string {
  const isMixed = phrase.glyphs.some((glyph) => glyph.isRightToLeft);
  const words = isMixed ? logicalOrder(phrase.glyphs, spacingOf(phrase.glyphs)) : phrase.glyphs;
  const runs: Run[] = [];
  let { baseline } = phrase;
  let before: Glyph | undefined;
  for (const glyph of words) {
    const rise = (baseline - glyph.baseline) / phrase.size;
    const isSmall = glyph.size < phrase.size * SMALLER;
    const raised = rise > RAISED && (isSmall || /\d/.test(glyph.text));
    const lowered = isSmall && rise < -LOWERED;
    // The line of a skewed scan drifts.
    if (!isSmall && Math.abs(rise) < RAISED) baseline = glyph.baseline;
    const { link, strike, after } = glyph;
    const space = (isMixed ? glyph.space !== 'none' : before && startsWord(before, glyph)) ? ' ' : '';
    const run = runs.at(-1);
    const isAlike = run && run.link === link && run.strike === strike;
    if (isAlike && run.raised === raised && run.lowered === lowered) run.text += space + glyph.text;
    else runs.push({ text: space + glyph.text, link, strike, raised, lowered });
    if (after) runs.push({ text: after, markdown: true });
    before = glyph;
  }
  const isPlain = runs.every((run) => !(run.link || run.strike || run.raised || run.lowered));
  const text = (isPlain ? runs.map((run) => run.text).join('') : runsToMarkdown(runs)).trim();
  return isMixed ? withBracketsFacingIn(text) : text;
}

function startsWord(before: Glyph, glyph: Glyph): boolean {
  if (!before.object || !glyph.object) return true;
  if (glyph.order === before.order + 1 && glyph.space === 'none') return false;
  // pdfium takes a step off the baseline for a new line, so only the gap tells there.
  const isInTurn = glyph.order > before.order && glyph.order <= before.order + 3;
  const isTrusted = glyph.space === 'written' || (glyph.space === 'inferred' && glyph.baseline === before.baseline);
  return (isInTurn && isTrusted) || areSpacedApart(before, glyph);
}

/** Whether neighbours in right-to-left text are two words. The widths of joined letters are often wrong, so the file's spaces come first. */
function spacingOf(glyphs: Glyph[]): (a: Glyph, b: Glyph) => boolean {
  const words = splitWhere(
    glyphs.toSorted((a, b) => a.order - b.order),
    (before, glyph) => glyph.space !== 'none' || glyph.order > before.order + 2,
  );
  const wordOf = new Map(words.flatMap((word, index) => word.map(({ order }) => [order, index] as const)));
  return (a, b) => {
    const [one = 0, other = 0] = [wordOf.get(a.order), wordOf.get(b.order)];
    if (one === other && a.isRightToLeft && b.isRightToLeft) return -overlap(a, b) > a.size / 2;
    const isWritten = Math.abs(one - other) === 1 && words[Math.max(one, other)]?.[0]?.space === 'written';
    return (isWritten && /^[\p{L}\p{M}\p{N}]+$/u.test(a.text + b.text)) || areSpacedApart(a, b);
  };
}

const areSpacedApart = (a: Glyph, b: Glyph): boolean => -overlap(a, b) > Math.max(a.size, b.size) * WORD_GAP;
