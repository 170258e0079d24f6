import { overlap } from './geometry.js';
import { isFigure, type Line, type Phrase, pitch } from './glyph.js';
import { isAmount } from './tabular.js';

/** In font sizes. */
const MAX_ROW_PITCH = 4;

/**
 * Lines too few or too sparse to be a table can still be amounts under headings, where a debit would read as a credit.
 * This names the heading after each amount of a row that leaves some column empty.
 */
export function withHeadings(lines: Line[]): Line[] {
  let headings: Phrase[] = [];
  return lines.map((line, index) => {
    const { phrases } = line;
    const above = lines[index - 1];
    if (!phrases.some(isAmount) || !above || pitch(above, line) > MAX_ROW_PITCH) {
      headings = phrases.length > 1 && !phrases.some(isFigure) ? phrases : [];
      return line;
    }
    const headingOf = (phrase: Phrase): Phrase | undefined =>
      headings.find((heading) => overlap(phrase, heading) > 0) ?? headings.findLast(({ left }) => left <= phrase.left);
    if (new Set(phrases.map(headingOf).filter(Boolean)).size >= headings.length) return line;
    const named = (phrase: Phrase): Phrase => {
      const heading = isAmount(phrase) && headingOf(phrase);
      return heading ? { ...phrase, text: `${phrase.text} [under ${heading.text}]` } : phrase;
    };
    return { ...line, phrases: phrases.map(named) };
  });
}
