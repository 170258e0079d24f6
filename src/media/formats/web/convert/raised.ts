const LEVEL = '0123456789+-−=()';

function shifted(text: string, forms: string, sign: string): string {
  const characters = Array.from(text, (character) => forms[LEVEL.indexOf(character)]);
  return characters.includes(undefined) ? `${sign}(${text})` : characters.join('');
}

export const raised = (text: string): string => shifted(text, '⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁼⁽⁾', '^');

export const lowered = (text: string): string => shifted(text, '₀₁₂₃₄₅₆₇₈₉₊₋₋₌₍₎', '_');
