import { isSymbolFont, mapSymbolText } from '../../../markup/symbol-fonts.js';
import type { Marks } from '../story.js';
import type { Format } from './styles.js';

const SYMBOL_CODE = /[\uf020-\uf0ff]/;
const NUMBER = /^[\d+−-]{1,4}$/;
/** In half points. Less than this only adjusts the look of a line. */
const MIN_SHIFT = 4;

/** The characters that a run's fonts draw. */
export function displayed(text: string, { asciiFont, latinFont, otherFont }: Format): string {
  const symbolFont = [asciiFont, latinFont, otherFont].find(isSymbolFont);
  if (!symbolFont) return text;
  return text.replace(/./gu, (character) => {
    if (SYMBOL_CODE.test(character)) return mapSymbolText(character, symbolFont);
    return mapSymbolText(character, character < '\x80' ? asciiFont : latinFont);
  });
}

/** A sign that is given by its code. In a symbol font that we do not know, it can only be named. */
export function symbol(code: number, font: string | undefined): string {
  if (!(code >= 0x20 && code <= 0x10ffff)) return '';
  const sign = mapSymbolText(String.fromCodePoint(code), font);
  return SYMBOL_CODE.test(sign) ? `[symbol ${code & 0xff} of the font ${font ?? 'in use'}]` : sign;
}

/** Converters from PDF raise an exponent by its position, and set no superscript. */
export function scriptOf(text: string, { alignment, position = 0 }: Format): Marks {
  const shift = Math.abs(position) >= MIN_SHIFT && NUMBER.test(text) ? position : 0;
  return { raised: alignment === 'superscript' || shift > 0, lowered: alignment === 'subscript' || shift < 0 };
}
