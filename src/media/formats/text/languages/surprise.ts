import type { LanguageModel } from './language-model.js';

/** Costs are in bits: one more is half as likely. The first pattern that matches a sign gives its cost. */
const SIGN_COSTS: [RegExp, number][] = [
  [/[，。、]/, 5],
  [/[\xa0’“”–—€£¥°…•§©®]/, 6],
  [/[‘„«»™±×·¦µ²³¼½¾ºª¿¡№،؛؟\u3000-\u3011・！-～￥]/, 9],
  [/[\ufffd\p{Cc}\p{Co}\p{Cn}]/u, 30],
];
const OTHER_SIGN = 14;
/** Only apostrophes, dashes and marks of direction stand inside words, apart from the signs of scripts that use no spaces. */
const INSIDE_WORDS = /[’‘´–—·\u200c-\u200f\u3000-\u303f・！-～]/;
const SIGN_IN_WORD = 9;
const SIGN_AT_WORD = 3;
const BOX = /[\u2500-\u259f]/;
const BOX_CONTINUED = 10;
const CAPITAL_AFTER_SMALL = 9;
const SMALL_AFTER_CAPITALS = 6;
const SECOND_CAPITAL = 3;
const HALF_WIDTH_KANA = /[\uff66-\uff9f]/;
const HALF_WIDTH_WORD = 5;
const DIGIT = /\d/;
/** For a letter of an alphabet. Ideographs often follow numbers. */
const AT_DIGIT = 4;
const FIRST_IDEOGRAPH = '\u2e80';
const LETTER = /(?![µºªˆˇ])[\p{L}\p{M}]/u;

/** A text as its letters in lower case, with a space for anything else, and what its signs and capitals cost. */
export interface Spelling {
  letters: string[];
  cost: number;
}

export function spell(text: string): Spelling {
  // Vietnamese code pages write a tone apart from its vowel.
  const characters = [...` ${text.normalize('NFC')} `];
  const isLetter = characters.map((character) => LETTER.test(character));
  const isCapital = characters.map((character) => character !== character.toLowerCase());
  const isSmall = (at: number): boolean => characters[at] !== characters[at]?.toUpperCase() && isLetter[at] === true;
  let cost = 0;
  const letters = characters.map((character, at) => {
    const previous = characters[at - 1] ?? ' ';
    if (!isLetter[at]) {
      if (character >= '\x80') cost += signCost(previous, character, [isLetter[at - 1], isLetter[at + 1]]);
      return ' ';
    }
    if (character < '\x80' && previous < '\x80') return character.toLowerCase();
    if (character >= '\x80' && character < FIRST_IDEOGRAPH && DIGIT.test(previous + characters[at + 1]))
      cost += AT_DIGIT;
    if (isCapital[at] && isSmall(at - 1)) cost += CAPITAL_AFTER_SMALL;
    if (isCapital[at - 1] && isCapital[at - 2] && isSmall(at) && character !== 'ß') cost += SMALL_AFTER_CAPITALS;
    if (isCapital[at] && isCapital[at - 1] && !isCapital[at - 2]) cost += SECOND_CAPITAL;
    if (!HALF_WIDTH_KANA.test(character)) return character.toLowerCase().charAt(0);
    if (!HALF_WIDTH_KANA.test(previous)) cost += HALF_WIDTH_WORD;
    // The marks of voicing, which stand apart only in half width, are about as common as the mark of length.
    return character >= 'ﾞ' ? 'ー' : character.normalize('NFKC');
  });
  return { letters, cost };
}

function signCost(previous: string, sign: string, neighbours: (boolean | undefined)[]): number {
  if (BOX.test(sign) && BOX.test(previous)) return sign === previous ? 0 : BOX_CONTINUED;
  const own = SIGN_COSTS.find(([signs]) => signs.test(sign))?.[1] ?? OTHER_SIGN;
  if (neighbours.every(Boolean)) return own + (INSIDE_WORDS.test(sign) ? SIGN_AT_WORD : SIGN_IN_WORD);
  return own + (neighbours.some(Boolean) ? SIGN_AT_WORD : 0);
}

/** How unlikely a text is in a language, in bits. It stops counting past `limit`. */
export function surprise({ letters, cost }: Spelling, model: LanguageModel, limit: number): number {
  let bits = cost;
  for (let at = 1; at < letters.length && bits <= limit; at++) {
    const [previous, letter] = [letters[at - 1] as string, letters[at] as string];
    if (previous >= '\x80' || letter >= '\x80') bits -= Math.log2(model.chance(previous, letter));
  }
  return bits;
}
