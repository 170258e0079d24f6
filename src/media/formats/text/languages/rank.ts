import iconv from 'iconv-lite';
import { type Language, REGIONS } from './code-pages.js';
import { LanguageModel } from './language-model.js';
import { spell, surprise } from './surprise.js';

/** A reading that is this many bits less likely than the best is no rival to it. */
const DOUBT_BITS = 5;
/** Enough to leave no doubt, and few enough to judge in the gateway's process. */
const MAX_JUDGED_BYTES = 600;
const MAX_WORD_BYTES = 200;
/** No encoding uses these bytes inside a character. */
const BETWEEN_WORDS = /[^0-9@-\xff]+/;
/** Text takes fewer bits than this for a character outside ASCII, and bytes that are paired by chance take more. */
const MAX_BITS_OF_TEXT = 12;

export interface Reading {
  encoding: string;
  text: string;
  bits: number;
}

/** Judges each legacy encoding by what it decodes to. Gives the likeliest, and then any that read otherwise and come close. */
export function rankEncodings(sample: Buffer): Reading[] {
  const words = distinctWords(sample);
  const readings: Reading[] = [];
  let limit = Number.POSITIVE_INFINITY;
  for (const { encodings, languages } of REGIONS) {
    for (const [encoding, rarity] of Object.entries(encodings)) {
      // A word that was cut short may end inside a character.
      const text = words.map((word) => iconv.getDecoder(encoding as 'utf8').write(word)).join(' ');
      const bits = rarity + leastSurprise(text, languages, limit);
      limit = Math.min(limit, bits + DOUBT_BITS);
      readings.push({ encoding, text, bits });
    }
  }
  const close = readings.filter(({ bits }) => bits <= limit).sort((a, b) => a.bits - b.bits);
  return close.filter(({ text }, index) => index === 0 || text !== close[0]?.text);
}

/** Whether it could be words of any language that we know. */
export function readsAsWords(text: string): boolean {
  const limit = MAX_BITS_OF_TEXT * text.replace(/\p{ASCII}/gu, '').length;
  return REGIONS.some(({ languages }) => leastSurprise(text, languages, limit) < limit);
}

function leastSurprise(text: string, languages: Partial<Record<Language, number>>, limit: number): number {
  const spelling = spell(text);
  const each = Object.entries(languages).map(
    ([language, rarity]) => rarity + surprise(spelling, LanguageModel.of(language as Language), limit),
  );
  return Math.min(...each);
}

/** A word says no more for being repeated down a column. Each ends with a space, unless it was cut short. */
function distinctWords(sample: Buffer): Buffer[] {
  const words: Buffer[] = [];
  let bytes = 0;
  const all = sample.toString('latin1').split(BETWEEN_WORDS);
  for (const word of new Set(all)) {
    const first = word.search(/[\x80-\xff]/);
    if (first < 0 || bytes > MAX_JUDGED_BYTES) continue;
    const kept = `${word}${word === all.at(-1) ? '' : ' '}`.slice(Math.max(first - 2, 0)).slice(0, MAX_WORD_BYTES);
    words.push(Buffer.from(kept, 'latin1'));
    bytes += kept.length;
  }
  return words;
}
