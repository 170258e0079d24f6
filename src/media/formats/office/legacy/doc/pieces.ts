import type { Span } from '../text/spans.js';
import { type Properties, propertiesIn } from './properties.js';
import { spansIn, type WordFile } from './word-file.js';

/** A stretch of the text, and where its bytes are. */
export interface Piece extends Span {
  offset: number;
  /** The bytes that each character takes. */
  width: number;
  /** What a fast save changed in all of it. */
  properties: Properties;
}

const [PROPERTIES, PIECES] = [1, 2];
const EIGHT_BIT = 0x40000000;

/** Undefined for a file without a piece table. */
export function piecesOf(file: WordFile): Piece[] | undefined {
  const table = file.table('pieces');
  const changes: Properties[] = [];
  let at = 0;
  while (table[at] === PROPERTIES) {
    const bytes = table.subarray(at + 3, at + 3 + table.readUInt16LE(at + 1));
    changes.push(propertiesIn(bytes, file));
    at += 3 + bytes.length;
  }
  if (table[at] !== PIECES) return undefined;
  return spansIn(table.subarray(at + 5, at + 5 + table.readUInt32LE(at + 1)), 8).map(({ start, end, data }) => {
    const [place, change] = [data.readUInt32LE(2), data.readUInt16LE(6)];
    // A change is an index, or else one property under its code in Word 6.
    const properties =
      change & 1
        ? (changes[change >> 1] ?? {})
        : propertiesIn(Buffer.of((change & 0xff) >> 1, change >> 8), { isOld: true });
    if (file.isOld) return { start, end, properties, offset: place, width: file.hasWideText ? 2 : 1 };
    return {
      start,
      end,
      properties,
      ...(place & EIGHT_BIT ? { offset: (place - EIGHT_BIT) >>> 1, width: 1 } : { offset: place, width: 2 }),
    };
  });
}

/** The text as it lies in a file that was not saved fast. */
export function wholePiece({ main, stories }: WordFile): Piece {
  const [offset, { end }] = [main.readUInt32LE(0x18), stories.headerBoxes];
  return { start: 0, end, offset, width: main.readUInt32LE(0x1c) - offset >= end * 2 ? 2 : 1, properties: {} };
}

/** One code unit for each position, with 8-bit text not yet decoded. It ends where the file's bytes do. */
export function undecodedText({ main }: WordFile, pieces: Piece[]): string {
  let text = '';
  for (const { start, end, offset, width } of pieces) {
    // Pieces that overlap could otherwise make a small file endless.
    if (start !== text.length || start > main.length) break;
    text += main.toString(width === 1 ? 'latin1' : 'utf16le', offset, offset + (end - start) * width);
  }
  return text;
}
