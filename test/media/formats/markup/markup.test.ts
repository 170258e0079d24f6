import { expect, it } from 'vitest';
import { formatNumeral } from '../../../../src/media/formats/markup/numerals.js';
import { mapSymbolText } from '../../../../src/media/formats/markup/symbol-fonts.js';

it.each([
  ['Symbol', 'm \uf0b1 \xb3', 'µ ± ≥'],
  ["'Symbol'", 'W', 'Ω'],
  ['Wingdings', '\uf0fe\uf0a8üû', '☑☐✓✗'],
  ['Wingdings 2', 'RP', '☑✓'],
  ['ZapfDingbats', '48H\xac', '✔✘★①'],
  ['Segoe UI Symbol', 'm', 'm'],
])('maps the signs of %s', (font, text, expected) => {
  expect(mapSymbolText(text, font)).toBe(expected);
});

it.each([
  [1994, 'upperRoman', 'MCMXCIV'],
  [28, 'lowerLetter', 'bb'],
  [112, 'ordinal', '112th'],
  [22, 'ordinalText', 'Twenty-second'],
  [30, 'ordinalText', 'Thirtieth'],
  [21, 'chineseCounting', '二十一'],
  [2e9, 'lowerLetter', '2000000000'],
  [3, 'unheardOf', '3'],
])('writes %i in %s', (number, format, expected) => {
  expect(formatNumeral(number, format)).toBe(expected);
});
