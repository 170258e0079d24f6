import CFB from 'cfb';
import { NumberFormats } from './number-format.js';
import { Sheet } from './sheet.js';

const BIFF8 = 0x0600;
const RECORD = {
  formula: 0x06,
  end: 0x0a,
  from1904: 0x22,
  continued: 0x3c,
  drawing: 0x5d,
  sheet: 0x85,
  packedNumbers: 0xbd,
  richLabel: 0xd6,
  style: 0xe0,
  strings: 0xfc,
  sharedLabel: 0xfd,
  number: 0x203,
  label: 0x204,
  boolOrError: 0x205,
  formulaText: 0x207,
  packedNumber: 0x27e,
  format: 0x41e,
  begin: 0x809,
};
const ERRORS: Record<number, string> = {
  0: '#NULL!',
  7: '#DIV/0!',
  15: '#VALUE!',
  23: '#REF!',
  29: '#NAME?',
  36: '#NUM!',
};

/** A record's data comes in chunks when it is long. */
interface BiffRecord {
  type: number;
  chunks: [Buffer, ...Buffer[]];
}

/** Undefined for a file older than Excel 97. */
export function readXls(input: Buffer): Sheet[] | undefined {
  const stream = CFB.find(CFB.parse(input), '/Workbook');
  const book = stream && Buffer.from(stream.content);
  if (book?.readUInt16LE(4) !== BIFF8) return undefined;
  const formats = new NumberFormats();
  const strings: string[] = [];
  const starts = new Map<number, Sheet>();
  for (const { type, chunks } of records(book, 0)) {
    const [data] = chunks;
    if (type === RECORD.from1904) formats.from1904 = data[0] === 1;
    else if (type === RECORD.format) formats.patterns.set(data.readUInt16LE(0), new Strings(chunks, 2).next());
    else if (type === RECORD.style) formats.styles.push(data.readUInt16LE(2));
    else if (type === RECORD.sheet) {
      starts.set(data.readUInt32LE(0), new Sheet(new Strings(chunks, 6).next(1), (data.readUInt8(4) & 3) !== 0));
    } else if (type === RECORD.strings) {
      for (const table = new Strings(chunks, 8); table.hasMore(); ) strings.push(table.next());
    }
  }
  for (const [start, sheet] of starts) readCells(records(book, start), sheet, strings, formats);
  return [...starts.values()];
}

/** The records of the substream at `start`, without those of the charts inside it. */
function* records(book: Buffer, start: number): Generator<BiffRecord> {
  let at = start;
  const take = (): Buffer => {
    const from = at + 4;
    at = from + book.readUInt16LE(at + 2);
    return book.subarray(from, at);
  };
  for (let depth = 0; ; ) {
    const record: BiffRecord = { type: book.readUInt16LE(at), chunks: [take()] };
    if (record.type === RECORD.begin) depth++;
    if (record.type === RECORD.end && --depth <= 0) return;
    while (book.readUInt16LE(at) === RECORD.continued) record.chunks.push(take());
    if (depth === 1) yield record;
  }
}

function readCells(source: Iterable<BiffRecord>, sheet: Sheet, strings: string[], formats: NumberFormats): void {
  let formula: Buffer | undefined;
  const set = (cell: Buffer, text: string, step = 0): void =>
    sheet.set(cell.readUInt16LE(0), cell.readUInt16LE(2) + step, text);
  for (const { type, chunks } of source) {
    const [data] = chunks;
    if (type === RECORD.drawing) sheet.hasDrawings = true;
    else if (type === RECORD.sharedLabel) set(data, strings[data.readUInt32LE(6)] ?? '');
    else if (type === RECORD.label || type === RECORD.richLabel) set(data, new Strings(chunks, 6).next());
    else if (type === RECORD.boolOrError) set(data, boolOrError(data.readUInt8(6), data[7] === 1));
    else if (type === RECORD.formulaText && formula) set(formula, new Strings(chunks, 0).next());
    else if (type === RECORD.formula && data.readUInt16LE(12) === 0xffff) {
      formula = data;
      if (data[6] === 1 || data[6] === 2) set(data, boolOrError(data.readUInt8(8), data[6] === 2));
    } else if (type === RECORD.number || type === RECORD.formula) {
      set(data, formats.show(data.readDoubleLE(6), data.readUInt16LE(4)));
    } else if (type === RECORD.packedNumber || type === RECORD.packedNumbers) {
      for (let at = 4; at + 6 <= data.length; at += 6) {
        set(data, formats.show(unpackNumber(data.readInt32LE(at + 2)), data.readUInt16LE(at)), (at - 4) / 6);
      }
    }
  }
}

function boolOrError(value: number, isError: boolean): string {
  if (isError) return ERRORS[value] ?? '#N/A';
  return value ? 'TRUE' : 'FALSE';
}

const double = Buffer.alloc(8);

/** Thirty bits of an integer or of the top of a double, and a flag for hundredths. */
function unpackNumber(bits: number): number {
  double.writeInt32LE(bits & ~3, 4);
  return (bits & 2 ? bits >> 2 : double.readDoubleLE(0)) / (bits & 1 ? 100 : 1);
}

/** Strings laid end to end. One that runs into the next chunk states its character width again there. */
class Strings {
  private readonly data: Buffer;
  private readonly ends: number[] = [];
  private chunk = 0;

  constructor(
    chunks: Buffer[],
    private at: number,
  ) {
    this.data = Buffer.concat(chunks);
    for (const { length } of chunks) this.ends.push((this.ends.at(-1) ?? 0) + length);
  }

  hasMore(): boolean {
    return this.at + 3 <= this.data.length;
  }

  next(lengthBytes = 2): string {
    const length = this.integer(lengthBytes);
    let flags = this.integer(1);
    const trailer = (flags & 8 ? this.integer(2) * 4 : 0) + (flags & 4 ? this.integer(4) : 0);
    let text = '';
    while (text.length < length) {
      while ((this.ends[this.chunk] ?? Infinity) < this.at) this.chunk++;
      const end = Math.min(this.at + (length - text.length) * (flags & 1 ? 2 : 1), this.ends[this.chunk] ?? this.at);
      text += this.data.toString(flags & 1 ? 'utf16le' : 'latin1', this.at, end);
      this.at = end;
      if (text.length < length) flags = this.integer(1);
    }
    this.at += trailer;
    return text;
  }

  private integer(bytes: number): number {
    this.at += bytes;
    return this.data.readUIntLE(this.at - bytes, bytes);
  }
}
