import type { Range } from '../address.js';
import type { CellText, Font } from '../cell-styles.js';

/** How a binary workbook spells things. */
export interface Dialect {
  /** 2 to 4 are those versions of Excel, 5 is Excel 5 and 95, 8 is Excel 97 to 2003, and 12 is xlsb. */
  version: number;
  /** For versions before 8, whose text is in a code page. */
  decode?(bytes: Buffer): string;
}

const ERRORS: Record<number, string> = {
  0: '#NULL!',
  7: '#DIV/0!',
  15: '#VALUE!',
  23: '#REF!',
  29: '#NAME?',
  36: '#NUM!',
};
const ABSENT = 0xffffffff;
const double = Buffer.alloc(8);

export const errorName = (code: number): string => ERRORS[code] ?? '#N/A';
export const booleanName = (value: number): string => (value ? 'TRUE' : 'FALSE');

/** Reads a record's fields in order. It throws when the record ends too early. */
export class Fields {
  at = 0;
  private chunk = 0;

  /** `ends` are where the records that continue a long one were joined. */
  constructor(
    readonly data: Buffer,
    readonly dialect: Dialect,
    private readonly ends: number[] = [],
  ) {}

  get left(): number {
    return this.data.length - this.at;
  }

  skip(bytes: number): this {
    this.at += bytes;
    return this;
  }

  integer(bytes: number): number {
    return this.data.readUIntLE(this.skip(bytes).at - bytes, bytes);
  }

  double(): number {
    return this.data.readDoubleLE(this.skip(8).at - 8);
  }

  /** Thirty bits of an integer or of the top of a double, and a flag for hundredths. */
  packedNumber(): number {
    const bits = this.integer(4) | 0;
    double.writeInt32LE(bits & ~3, 4);
    return (bits & 2 ? bits >> 2 : double.readDoubleLE(0)) / (bits & 1 ? 100 : 1);
  }

  bytes(length: number): Buffer {
    if (length > this.left) throw new RangeError('A record ends too early.');
    return this.data.subarray(this.at, this.skip(length).at);
  }

  range(rowBytes: number, columnBytes = rowBytes): Range {
    const [top, bottom] = [this.integer(rowBytes), this.integer(rowBytes)];
    return { top, bottom, left: this.integer(columnBytes), right: this.integer(columnBytes) };
  }

  /** A string after its length. */
  string(lengthBytes = this.dialect.version === 12 ? 4 : 2): string {
    const length = this.integer(lengthBytes);
    // An empty string still has its byte of flags.
    if (length === 0 && this.dialect.version === 8) this.skip(1);
    return length === ABSENT ? '' : this.characters(length);
  }

  characters(length: number): string {
    if (this.dialect.version === 12) return this.bytes(length * 2).toString('utf16le');
    if (this.dialect.decode) return this.dialect.decode(this.bytes(length));
    return length === 0 ? '' : this.continued(length, this.integer(1));
  }

  /** A string that may be followed by the places at which its font changes. */
  richText(fonts: Font[]): CellText {
    if (this.dialect.version === 12) {
      const flags = this.integer(1);
      return this.withFonts(this.string(), flags & 1 ? this.integer(4) : 0, fonts);
    }
    const [length, flags] = [this.integer(2), this.integer(1)];
    const [runs, phoneticBytes] = [flags & 8 ? this.integer(2) : 0, flags & 4 ? this.integer(4) : 0];
    const text = this.withFonts(this.continued(length, flags), runs, fonts);
    this.skip(phoneticBytes);
    return text;
  }

  withFonts(text: string, count: number, fonts: Font[], fieldBytes = 2, padding = 0): CellText {
    if (count === 0) return text;
    const starts: { at: number; font?: Font }[] = [{ at: 0 }];
    for (let n = 0; n < count; n++) {
      const at = Math.max(this.integer(fieldBytes), starts[n]?.at ?? 0);
      starts.push({ at, font: fonts[this.integer(fieldBytes)] });
      this.skip(padding);
    }
    return starts.map(({ at, font }, n) => ({ text: text.slice(at, starts[n + 1]?.at), font }));
  }

  /** A string that runs into the next chunk states its character width again there. */
  private continued(length: number, firstFlags: number): string {
    let text = '';
    for (let flags = firstFlags; text.length < length; ) {
      while ((this.ends[this.chunk] ?? Infinity) < this.at) this.chunk++;
      const wanted = (length - text.length) * (flags & 1 ? 2 : 1);
      const end = Math.min(this.at + wanted, this.ends[this.chunk] ?? this.data.length);
      text += this.data.toString(flags & 1 ? 'utf16le' : 'latin1', this.at, end);
      this.at = end;
      if (text.length < length) flags = this.integer(1);
    }
    return text;
  }
}

/** From a font record's flags, and its field for raised and lowered text. */
export const binaryFont = (name: string, flags: number, script: number): Font => ({
  name,
  strike: (flags & 8) !== 0,
  raised: script === 1,
  lowered: script === 2,
});
