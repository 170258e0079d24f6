import { isAscii, isUtf8 } from 'node:buffer';

const BOMS: [Buffer, string][] = [
  [Buffer.from('efbbbf', 'hex'), 'utf-8'],
  [Buffer.from('fffe0000', 'hex'), 'utf-32le'],
  [Buffer.from('0000feff', 'hex'), 'utf-32be'],
  [Buffer.from('fffe', 'hex'), 'utf-16le'],
  [Buffer.from('feff', 'hex'), 'utf-16be'],
];
/** Bell, backspace, tab, line ends, form feed, the end mark of DOS and the escape of terminal colours. */
const CONTROLS_OF_TEXT = new Set([7, 8, 9, 10, 11, 12, 13, 26, 27]);
/** Where each double-byte encoding keeps its everyday characters. The narrower come first, and win a tie. */
const EVERYDAY: Record<string, RegExp> = {
  shift_jis: /[\x81-\x83\x88-\x98]./s,
  'euc-kr': /[\xb0-\xc8][\xa1-\xfe]/,
  gb18030: /[\xa1\xa3\xb0-\xd7][\xa1-\xfe]/,
  'euc-jp': /[\xa1\xa4\xa5\xb0-\xcf][\xa1-\xfe]/,
  big5: /[\xa1\xa4-\xc6]./s,
};
const LATIN = new Set(['windows-1250', 'iso-8859-2', 'windows-1254', 'windows-1257']);
/** Files with these names are in practice written in the Windows code page that extends them. */
const SUPERSETS: Record<string, string> = {
  'iso-8859-1': 'windows-1252',
  latin1: 'windows-1252',
  'iso-8859-9': 'windows-1254',
};
/** What a double-byte script looks like when read byte by byte: capitals and pieces of boxes inside words. */
const MISREAD = /(?:[^\P{Ll}a-z][^\P{Lu}A-Z].*?){2}|[^\P{L}a-zA-Z][\u2552-\u256c]/su;
/** Runs of bytes outside ASCII, or of the pairs of Shift-JIS and Big5, whose second byte may be inside it. */
const WORDS = /[\x80-\xff]{3,}|(?:[\x81-\x9f][\x40-\xfc]){2,}|(?:[\xa4-\xc6][\x40-\x7e\xa1-\xfe]){3,}/g;
/** Read as UTF-8, the first hardly ever comes about by chance, and the second always does in a double-byte script. */
const WESTERN_SIGN = /[\xa0-\xff\u2010-\u2026\u20ac]/;
const DAMAGED_WORD = /\ufffd\P{ASCII}|\P{ASCII}\ufffd/u;
const SAMPLE_BYTES = 4096;

const isStrayControl = (code: number): boolean => code < 32 && !CONTROLS_OF_TEXT.has(code);

/** The encoding that the start of a file points to, `8-bit` if that takes more reading, or nothing if it is binary. */
export function sniffEncoding(head: Buffer, charset = ''): string | undefined {
  const marked = BOMS.find(([bom]) => bom.equals(head.subarray(0, bom.length)))?.[1];
  if (marked?.startsWith('utf-16')) return asciiUnits(head, marked) >= 0 ? marked : undefined;
  if (marked && marked !== 'utf-8') return marked;
  if ((charset === 'utf-16le' || charset === 'utf-16be') && head.includes(0) && asciiUnits(head, charset) >= 0)
    return charset;
  if (isEightBitText(head)) return '8-bit';
  const [little, big] = [asciiUnits(head, 'utf-16le'), asciiUnits(head, 'utf-16be')];
  if (Math.max(little, big) < Math.max(head.length / 200, 2)) return undefined;
  return little >= big ? 'utf-16le' : 'utf-16be';
}

function isEightBitText(head: Buffer): boolean {
  const controls = head.filter(isStrayControl);
  const kinds = new Set(controls);
  if (!kinds.has(0) && controls.length <= head.length / 100) return true;
  // Database exports separate their fields with control characters, and hold the odd NUL.
  const nuls = controls.filter((byte) => byte === 0).length;
  return (
    kinds.size <= 2 && nuls <= Math.ceil(head.length / 100) && head.includes('\n') && isUtf8Piece(head, true, false)
  );
}

/** How many characters are ASCII when it is read as UTF-16, or -1 if it cannot be text. */
function asciiUnits(head: Buffer, encoding: string): number {
  let count = 0;
  let paired = false;
  for (let at = 0; at + 2 <= head.length; at += 2) {
    const unit = encoding === 'utf-16le' ? head.readUInt16LE(at) : head.readUInt16BE(at);
    if (isStrayControl(unit) || unit >= 0xfffe || paired !== (unit >> 10 === 0x37)) return -1;
    paired = unit >> 10 === 0x36;
    if (unit < 0x80) count++;
  }
  return count;
}

/** Whether a piece of a file is UTF-8, though it may start or end inside a character. */
export function isUtf8Piece(bytes: Buffer, isFirst: boolean, isLast: boolean): boolean {
  const continues = (at: number): boolean => ((bytes[at] ?? 0) & 0xc0) === 0x80;
  let [start, end] = [0, bytes.length];
  while (!isFirst && start < 3 && continues(start)) start++;
  if (!isLast) {
    while (bytes.length - end < 3 && continues(end - 1)) end--;
    if ((bytes[end - 1] ?? 0) >= 0xc0) end--;
  }
  return isUtf8(bytes.subarray(start, end));
}

/** The encoding of bytes that are not valid UTF-8: the stated one if it is possible, or else the likeliest. */
export async function legacyEncoding(bytes: Buffer, stated?: string): Promise<string> {
  const [{ default: iconv }, { default: chardet }] = await Promise.all([import('iconv-lite'), import('chardet')]);
  const sample = linesOutsideAscii(bytes);
  const asUtf8 = sample.toString();
  const damaged = asUtf8.split('\ufffd').length - 1;
  if (asUtf8.replace(/\p{ASCII}/gu, '').length > damaged * 5) return 'utf-8';
  if (!stated && WESTERN_SIGN.test(asUtf8) && !DAMAGED_WORD.test(asUtf8)) return 'utf-8';

  const widen = (name: string): string => (Object.hasOwn(SUPERSETS, name) && SUPERSETS[name]) || name;
  // The last character is spared, since the sample may end inside it.
  const fits = (name: string): boolean =>
    !/^(utf|ucs|base64|hex|binary)/.test(name) &&
    iconv.encodingExists(name) &&
    !/[\ufffd\x80-\x9f]/.test(iconv.decode(sample, name).slice(0, sample.length < SAMPLE_BYTES ? undefined : -1));
  if (stated && fits(widen(stated))) return widen(stated);

  const guesses = chardet
    .analyse(sample)
    .map(({ name, confidence }) => ({ name: widen(name.toLowerCase()), confidence }))
    .filter(({ name }) => fits(name));
  const sure = guesses.find(({ name, confidence }) => name in EVERYDAY && confidence >= 50);
  if (sure) return sure.name;
  // In Latin scripts, accented letters are scattered among plain ones. In the others they make whole words.
  const text = sample.toString('latin1');
  const inWords = (text.match(WORDS) ?? []).join('').length;
  if (inWords * 2 > text.replace(/\p{ASCII}/gu, '').length) {
    const other = guesses.find(({ name }) => name !== 'windows-1252' && !LATIN.has(name));
    const likely = other && other.confidence >= 20 && !MISREAD.test(iconv.decode(sample, other.name));
    const possible = guesses.map(({ name }) => name);
    const best = likely ? other.name : (likeliestDoubleByte(text, possible) ?? other?.name);
    if (best) return best;
  }
  const western = guesses.find(({ name }) => name === 'windows-1252')?.confidence ?? 0;
  const rival = guesses.find(({ name }) => LATIN.has(name));
  return rival && sample.length >= 100 && rival.confidence >= western + 10 ? rival.name : 'windows-1252';
}

/** For a text too short for chardet to tell them apart. `text` holds one byte in each character. */
function likeliestDoubleByte(text: string, possible: string[]): string | undefined {
  const pairs = text.match(/[\x80-\xff]./gs) ?? [];
  return Object.entries(EVERYDAY)
    .filter(([name]) => possible.includes(name))
    .map(([name, everyday]) => ({ name, count: pairs.filter((pair) => everyday.test(pair)).length }))
    .sort((a, b) => b.count - a.count)[0]?.name;
}

/** Lines of plain ASCII say nothing about the encoding, and would drown out those that do. */
function linesOutsideAscii(bytes: Buffer): Buffer {
  let sample = '';
  for (let at = nextOutsideAscii(bytes, 0); at < bytes.length && sample.length < SAMPLE_BYTES; ) {
    const before = bytes
      .toString('latin1', Math.max(at - 80, 0), at)
      .split(/[\r\n]/)
      .at(-1);
    const [rest = ''] = bytes.toString('latin1', at, at + SAMPLE_BYTES).split(/[\r\n]/, 1);
    sample += `${before}${rest}\n`;
    at = nextOutsideAscii(bytes, at + rest.length);
  }
  return Buffer.from(sample.slice(0, SAMPLE_BYTES), 'latin1');
}

function nextOutsideAscii(bytes: Buffer, from: number): number {
  for (let at = from; at < bytes.length; at += SAMPLE_BYTES) {
    const piece = bytes.subarray(at, at + SAMPLE_BYTES);
    if (!isAscii(piece)) return at + piece.findIndex((byte) => byte >= 0x80);
  }
  return bytes.length;
}
