import iconv from 'iconv-lite';
import { EVERYDAY, type Language } from './code-pages.js';
import { FREQUENCIES } from './frequencies.js';

/** The share of a letter's chance that does not depend on the one before it. */
const UNPAIRED_SHARE = 0.1;
const FOREIGN_LETTER = 2 ** -17;
const RARE_ASCII_LETTER = 2 ** -10;
const EVERYDAY_IDEOGRAPH = 2 ** -14;
const RARE_IDEOGRAPH = 2 ** -19;
/** Among ideographs, the chance of a word's end, and that of any one ASCII letter. */
const [END_OF_IDEOGRAPHS, ASCII_AMONG_IDEOGRAPHS] = [2 ** -2, 2 ** -10];

const isAscii = (letter: string): boolean => letter < '\x80';

function chancesIn(table: string, length: number): Map<string, number> {
  const chances = new Map<string, number>();
  for (const [bits, group] of table.split('|').entries()) {
    for (let at = 0; at < group.length; at += length) chances.set(group.slice(at, at + length), 2 ** -bits);
  }
  return chances;
}

/** How likely one letter is after another in a language. Letters are in lower case, and a space is a word's edge. */
export class LanguageModel {
  private static readonly models = new Map<Language, LanguageModel>();
  private readonly letters: Map<string, number>;
  private readonly pairs: Map<string, number>;
  /** How often a letter outside ASCII follows one inside it. */
  private readonly leavesAscii: number = 0;

  static of(language: Language): LanguageModel {
    const model = LanguageModel.models.get(language) ?? new LanguageModel(language);
    LanguageModel.models.set(language, model);
    return model;
  }

  private constructor(private readonly language: Language) {
    this.letters = chancesIn(FREQUENCIES[language].letters, 1);
    this.pairs = chancesIn(FREQUENCIES[language].pairs, 2);
    for (const [pair, chance] of this.pairs) if (isAscii(pair.charAt(0))) this.leavesAscii += chance;
  }

  /** For two letters that are not both ASCII. ASCII reads the same in every encoding, so leaving it is taken as given. */
  chance(previous: string, letter: string): number {
    if (this.pairs.size === 0) return this.amongIdeographs(previous, letter);
    const pair = this.pairs.get(previous + letter) ?? 0;
    if (isAscii(previous))
      return (pair + UNPAIRED_SHARE * this.alone(previous) * this.alone(letter)) / this.leavesAscii;
    const share = this.letters.has(previous) ? UNPAIRED_SHARE : 1;
    return Math.min(pair / this.alone(previous) + share * this.alone(letter), 1);
  }

  private alone(letter: string): number {
    return this.letters.get(letter) ?? (isAscii(letter) ? RARE_ASCII_LETTER : FOREIGN_LETTER);
  }

  private amongIdeographs(previous: string, letter: string): number {
    if (isAscii(letter)) return letter === ' ' ? END_OF_IDEOGRAPHS : ASCII_AMONG_IDEOGRAPHS;
    const chance = this.letters.get(letter) ?? (this.isEveryday(letter) ? EVERYDAY_IDEOGRAPH : RARE_IDEOGRAPH);
    return isAscii(previous) && previous !== ' ' ? chance * ASCII_AMONG_IDEOGRAPHS : chance;
  }

  private isEveryday(letter: string): boolean {
    const [encoding, first, last] = EVERYDAY[this.language] ?? ['ascii', 0, 0];
    const bytes = iconv.encode(letter, encoding as 'utf8');
    return bytes.length === 2 && bytes.readUInt16BE() >= first && bytes.readUInt16BE() <= last;
  }
}
