const LEVEL = '0123456789+-−=()';
/** These read the same on the line: ordinal endings, and signs that are raised by nature. */
const READS_LEVEL = /^(st|nd|rd|th|[®™©°*†‡ºª′″,.]+)$/;

function shifted(text: string, forms: string, sign: string): string {
  const characters = Array.from(text, (character) => forms[LEVEL.indexOf(character)]);
  return characters.includes(undefined) ? `${sign}(${text})` : characters.join('');
}

export const raised = (text: string): string =>
  READS_LEVEL.test(text) ? text : shifted(text, '⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁼⁽⁾', '^');

export const lowered = (text: string): string => shifted(text, '₀₁₂₃₄₅₆₇₈₉₊₋₋₌₍₎', '_');
