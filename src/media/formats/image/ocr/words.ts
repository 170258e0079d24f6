export interface Box {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

export interface Word extends Box {
  text: string;
  /** From 0 to 100. */
  confidence: number;
}

export interface Line {
  /** Lines with the same number are in one column of text. */
  block: number;
  paragraph: number;
  words: Word[];
}

const WORD_LEVEL = '5';
const SURE = 75;
const CERTAIN = 88;
const DOUBTFUL = 50;
/** With this many sure words a picture has text, however much else was taken for letters. */
const MANY_WORDS = 12;
/** Grain and edges are read as one or two characters, and seldom as more. A Chinese word may have two. */
const WORD = /[\p{L}\p{M}]{3}|\d[.,:/-]?\d[.,:/-]?\d|[\p{sc=Han}\p{sc=Hangul}]{2}/u;
const REPEATED = /^(\p{L})\1+$/iu;

/** Reads Tesseract's tab-separated output, which is in reading order. */
export function parseLines(table: string): Line[] {
  const lines = new Map<string, Line>();
  for (const row of table.split(/\r?\n/)) {
    const cells = row.split('\t');
    const text = cells[11]?.trim();
    if (cells[0] !== WORD_LEVEL || !text) continue;
    const [, , block = 0, paragraph = 0, number, , left = 0, top = 0, width = 0, height = 0, confidence = 0] =
      cells.map(Number);
    const key = `${block} ${paragraph} ${number}`;
    const line = lines.get(key) ?? { block, paragraph, words: [] };
    lines.set(key, line);
    line.words.push({ text, confidence, left, top, right: left + width, bottom: top + height });
  }
  return [...lines.values()];
}

export const wordsOf = (lines: Line[]): Word[] => lines.flatMap(({ words }) => words);
const lengthOf = (words: Word[]): number => words.reduce((sum, { text }) => sum + text.length, 0);
/** Tesseract reads some sideways text too, but its lines and columns then come out wrong. */
const isSideways = (word: Word): boolean => word.text.length > 3 && word.bottom - word.top > word.right - word.left;
const isSure = (word: Word): boolean => word.confidence >= SURE && !isSideways(word);
const isWord = (word: Word): boolean => isSure(word) && WORD.test(word.text) && !REPEATED.test(word.text);

/** How much was read with confidence. Of two readings of one picture, the higher is the better. */
export const scoreOf = (lines: Line[]): number => lengthOf(wordsOf(lines).filter(isSure));
export const sureShareOf = (lines: Line[]): number => scoreOf(lines) / (lengthOf(wordsOf(lines)) || 1);
export const isLegible = ({ words }: Line): boolean => words.some(({ confidence }) => confidence >= DOUBTFUL);

/** Whether this is text, and not the letters that an engine finds in any texture. */
export function hasWords(lines: Line[]): boolean {
  const all = wordsOf(lines);
  // Nothing but a short word or figure, such as "OK" or "42".
  if (all.length > 0 && all.every((word) => word.confidence >= CERTAIN && /^[\p{Lu}\d]{2}$/u.test(word.text)))
    return true;
  const words = all.filter(isWord);
  if (words.length >= MANY_WORDS && lengthOf(words) >= lengthOf(all) / 8) return true;
  const isStrong = words.length >= 3 || words.some(({ confidence }) => confidence >= CERTAIN);
  return isStrong && lengthOf(words) >= lengthOf(wordsOf(lines.filter(isLegible))) / 4;
}
