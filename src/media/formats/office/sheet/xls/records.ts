import { type Dialect, Fields } from '../binary/fields.js';

/** A record, with those that continue it. */
export interface BiffRecord {
  type: number;
  fields: Fields;
  /** The length of its own data, before any continuation. */
  length: number;
  /** 0 in the substream that was asked for, and more in a chart inside it. */
  depth: number;
}

const [END, CONTINUE] = [0x0a, 0x3c];
/** Each of the first versions has its own. */
const STARTS = new Set([0x009, 0x209, 0x409, 0x809]);

export const isStart = (type: number): boolean => STARTS.has(type);

/** The records of the substream at `start`. */
export function* records(book: Buffer, start: number, dialect: Dialect): Generator<BiffRecord> {
  let at = start;
  const take = (): Buffer => {
    const from = at + 4;
    at = from + book.readUInt16LE(at + 2);
    return book.subarray(from, at);
  };
  for (let depth = -1; ; ) {
    const type = book.readUInt16LE(at);
    const first = take();
    if (isStart(type)) depth++;
    if (type === END && --depth < 0) return;
    const [chunks, ends] = [[first], [first.length]];
    while (book.readUInt16LE(at) === CONTINUE) {
      const chunk = take();
      chunks.push(chunk);
      ends.push((ends.at(-1) ?? 0) + chunk.length);
    }
    const fields = new Fields(chunks.length > 1 ? Buffer.concat(chunks) : first, dialect, ends);
    yield { type, fields, length: first.length, depth };
  }
}
