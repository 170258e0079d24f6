import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { legacyEncoding } from '../../text/encoding.js';

const MAX_JUDGED_NAMES = 500;
const NOT_LATIN = /[^\p{ASCII}\p{Script=Latin}°«»£]|\P{ASCII}{3}/u;
const NOT_RUSSIAN = /[^\p{ASCII}\p{Script=Cyrillic}№]|[а-я][А-Я].[А-Я]|[а-я][A-Za-z][а-я]/u;

/**
 * The code page of the names that are not UTF-8. One name is too short to judge by, so they are judged together.
 * Windows writes them in the code page of DOS, which files of text hardly ever have.
 */
export async function encodingOfNames(names: Buffer[]): Promise<string> {
  const legacy = names.filter((name) => !isUtf8(name)).slice(0, MAX_JUDGED_NAMES);
  if (legacy.length === 0) return 'utf-8';
  const sample = Buffer.concat(legacy.flatMap((name) => [name, Buffer.from('\n')]));
  const western = ['cp437', 'cp850'].find((encoding) => !NOT_LATIN.test(iconv.decode(sample, encoding)));
  const russian = iconv.decode(sample, 'cp866');
  if (!western && /[а-я]{3}/i.test(russian) && !NOT_RUSSIAN.test(russian)) return 'cp866';
  const guess = await legacyEncoding(sample);
  // Most of the small letters of DOS lie where Windows has signs, and the other way round.
  const hasDosLetters = sample.some((byte) => byte >= 0x80 && byte <= 0xa5);
  return western && (hasDosLetters || NOT_LATIN.test(iconv.decode(sample, guess))) ? western : guess;
}

export const decodeName = (name: Buffer, encoding: string): string =>
  isUtf8(name) ? name.toString() : iconv.decode(name, encoding);

export function untilNul(bytes: Buffer): Buffer {
  const end = bytes.indexOf(0);
  return end < 0 ? bytes : bytes.subarray(0, end);
}
