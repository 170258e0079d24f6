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
const STRAY_CONTROL = new RegExp(`[^${String.fromCharCode(...CONTROLS_OF_TEXT)} -\uffff]`);
/** Read as UTF-8, the first hardly ever comes about by chance, and the second always does in a double-byte script. */
const WESTERN_SIGN = /[\xa0-\xff\u2010-\u2026\u20ac]/;
const DAMAGED_WORD = /\ufffd\P{ASCII}|\P{ASCII}\ufffd/u;
const SAMPLE_BYTES = 4096;
const UTF_16_SAMPLE_BYTES = 256;
/** Fewer characters make words by chance. */
const MIN_UTF_16_BYTES = 6;
/** The header of a binary file has many, between its fields. */
const MAX_NUL_RUNS = 4;
const SHIFT_TO_KANJI = '\x1b$B';

export interface EncodingGuess {
  encoding: string;
  /** One that reads differently, and would make nearly as much sense. */
  otherEncoding?: string;
}

const isStrayControl = (code: number): boolean => code < 32 && !CONTROLS_OF_TEXT.has(code);

export const hasStrayControls = (text: string): boolean => STRAY_CONTROL.test(text);

/** The encoding that the start of a file points to, `8-bit` if that takes more reading, or nothing if it is binary. */
export function sniffEncoding(head: Buffer, charset = ''): string | undefined {
  const marked = BOMS.find(([bom]) => bom.equals(head.subarray(0, bom.length)))?.[1];
  if (marked?.startsWith('utf-16')) return asciiUnits(head, marked) >= 0 ? marked : undefined;
  if (marked && marked !== 'utf-8') return marked;
  if ((charset === 'utf-16le' || charset === 'utf-16be') && head.includes(0) && asciiUnits(head, charset) >= 0)
    return charset;
  if (isEightBitText(head)) return head.includes(SHIFT_TO_KANJI) && isAscii(head) ? 'iso-2022-jp' : '8-bit';
  const [little, big] = [asciiUnits(head, 'utf-16le'), asciiUnits(head, 'utf-16be')];
  if (Math.max(little, big) < Math.max(head.length / 200, 2)) return undefined;
  return little >= big ? 'utf-16le' : 'utf-16be';
}

/** UTF-16 with no mark and too little ASCII for `sniffEncoding`, such as a line of Chinese: known by making words. */
export async function unmarkedUtf16(head: Buffer): Promise<string | undefined> {
  if (head.length < MIN_UTF_16_BYTES || head.length % 2 > 0) return undefined;
  const start = head.subarray(0, UTF_16_SAMPLE_BYTES);
  const hasPlainLines = start.includes('\n') && !start.includes(0);
  if (isUtf8Piece(start, true, false) && (hasPlainLines || !start.some(isStrayControl))) return undefined;
  for (const encoding of ['utf-16le', 'utf-16be']) {
    if (asciiUnits(head, encoding) < 0) continue;
    const { readsAsWords } = await import('./languages/rank.js');
    if (readsAsWords(new TextDecoder(encoding).decode(start))) return encoding;
  }
  return undefined;
}

function isEightBitText(head: Buffer): boolean {
  if (!head.includes(0)) return hasFewControls(head);
  // A log has a run of NULs where a crash kept it from being written.
  const pieces = head.toString('latin1').split(/\0{8,}/);
  const rest = Buffer.from(pieces.join(''), 'latin1');
  return pieces.length <= MAX_NUL_RUNS + 1 && (pieces.length === 1 || rest.includes('\n')) && hasFewControls(rest);
}

function hasFewControls(head: Buffer): boolean {
  const controls = head.filter(isStrayControl);
  const kinds = new Set(controls);
  if (!kinds.has(0) && controls.length <= head.length / 100) return true;
  if (!head.includes('\n')) return false;
  // Database exports separate their fields with control characters, and hold the odd NUL.
  const nuls = controls.filter((byte) => byte === 0).length;
  const isExport = kinds.size <= 2 && nuls <= Math.ceil(head.length / 100);
  // A log may quote a few bytes of whatever its program was sent.
  const isLog = controls.length <= head.length / 10 && shareOfCleanLines(head) >= 0.5;
  return isLog || (isExport && isUtf8Piece(head, true, false));
}

/** The share of the bytes that are in lines of UTF-8 with no stray control character. */
function shareOfCleanLines(head: Buffer): number {
  const lines = head.toString().split('\n');
  const clean = lines.filter((line) => !hasStrayControls(line) && !line.includes('\ufffd'));
  return Buffer.byteLength(clean.join('\n')) / head.length;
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
  return (await guessEncoding(bytes, stated ? [stated] : [])).encoding;
}

/** As `legacyEncoding`, and says when it is unsure. */
export async function guessEncoding(bytes: Buffer, stated: string[]): Promise<EncodingGuess> {
  const sample = linesOutsideAscii(bytes);
  const asUtf8 = sample.toString();
  const damaged = asUtf8.split('\ufffd').length - 1;
  if (asUtf8.replace(/\p{ASCII}/gu, '').length > damaged * 5) return { encoding: 'utf-8' };
  if (stated.length === 0 && WESTERN_SIGN.test(asUtf8) && !DAMAGED_WORD.test(asUtf8)) return { encoding: 'utf-8' };

  const { default: iconv } = await import('iconv-lite');
  // The last character is spared, since the sample may end inside it.
  const fits = (name: string): boolean =>
    !/^(utf|ucs|base64|hex|binary)/.test(name) &&
    iconv.encodingExists(name) &&
    !/[\ufffd\x80-\x9f]/.test(iconv.decode(sample, name).slice(0, sample.length < SAMPLE_BYTES ? undefined : -1));
  const encoding = stated.map(asBrowsersRead).find(fits);
  if (encoding) return { encoding };

  const [best, rival] = (await import('./languages/rank.js')).rankEncodings(sample);
  return { encoding: best?.encoding ?? 'windows-1252', otherEncoding: rival?.encoding };
}

/** Many labels stand for a larger code page: files called `iso-8859-1` are in practice `windows-1252`. */
function asBrowsersRead(label: string): string {
  // Programs that know of no encodings write this on anything.
  if (/ascii/i.test(label)) return 'ascii';
  try {
    return new TextDecoder(label).encoding.replace(/^x-|-i$/, '');
  } catch {
    return label.toLowerCase();
  }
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
