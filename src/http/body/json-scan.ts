import { GatewayError } from '../../core/errors.js';
import { MAX_DEPTH, MAX_KEY_LENGTH, MAX_MEMBERS, MAX_VALUES } from '../../core/json-limits.js';

/** Shorter strings cost less to parse than to keep track of. */
const MIN_LIFTED_BYTES = 4096;

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const COLON = 0x3a;
const COMMA = 0x2c;
const LETTER_U = 0x75;
const ZERO = 0x30;
const NINE = 0x39;

/** The content of a string, without its quotes, as positions in the whole body. */
export interface Span {
  start: number;
  end: number;
}

/** Follows the structure of a JSON text as it arrives, to bound its size and to find its long, plain field values. */
export class JsonScanner {
  readonly spans: Span[] = [];
  values = 0;
  /** Whether an escape may stand for a character beyond Latin-1. */
  hasWideEscape = false;
  /** Whether a key may be a number. */
  hasIndexKey = false;
  private offset = 0;
  private lastStringBytes = 0;
  /** How many the innermost array or object has so far, and each of those around it. */
  private members = 0;
  private readonly outerMembers: number[] = [];
  private afterColon = false;
  /** Where the open string starts, or -1 outside a string. */
  private stringStart = -1;
  private isPlainValue = false;
  /** 1 when the last chunk ended on a backslash. */
  private skip = 0;

  scan(chunk: Buffer): void {
    const { length } = chunk;
    const find = (byte: number, from: number): number => {
      const found = chunk.indexOf(byte, from);
      return found < 0 ? length : found;
    };
    // Both are remembered, so that no byte is searched twice.
    let quote = -1;
    let backslash = -1;
    let at = this.skip;
    while (at < length) {
      if (this.stringStart < 0) {
        at = this.scanStructure(chunk, at);
        continue;
      }
      if (quote < at) quote = find(QUOTE, at);
      if (backslash < at) backslash = find(BACKSLASH, at);
      if (backslash < quote) {
        this.isPlainValue = false;
        this.hasWideEscape ||= mayBeWide(chunk, backslash);
        at = backslash + 2;
      } else if (quote < length) {
        const end = this.offset + quote;
        if (this.isPlainValue && end - this.stringStart >= MIN_LIFTED_BYTES)
          this.spans.push({ start: this.stringStart, end });
        this.lastStringBytes = end - this.stringStart;
        this.stringStart = -1;
        at = quote + 1;
      } else {
        at = length;
      }
    }
    this.skip = at - length;
    this.offset += length;
  }

  /** Reads up to the start of the next string, and returns the position after its quote. */
  private scanStructure(chunk: Buffer, from: number): number {
    for (let at = from; at < chunk.length; at++) {
      const byte = chunk[at] as number;
      if (byte <= 0x20) continue;
      const { afterColon } = this;
      this.afterColon = byte === COLON;
      if (byte === QUOTE) {
        this.stringStart = this.offset + at + 1;
        this.isPlainValue = afterColon;
        if (!afterColon) this.hasIndexKey ||= mayBeDigit(chunk[at + 1]);
        return at + 1;
      }
      if (byte === COLON && this.lastStringBytes > MAX_KEY_LENGTH)
        refuse(`has a key of more than ${MAX_KEY_LENGTH} bytes`);
      // Setting this bit turns square brackets into curly ones.
      const bracket = byte | 0x20;
      if (bracket === 0x7d) this.members = this.outerMembers.pop() ?? 0;
      else if (byte === COMMA) this.countMember();
      else if (bracket === 0x7b) {
        if (this.outerMembers.push(this.members) > MAX_DEPTH) refuse(`is nested more than ${MAX_DEPTH} levels deep`);
        this.members = 0;
        this.countMember();
      }
    }
    return chunk.length;
  }

  private countMember(): void {
    if (++this.members > MAX_MEMBERS) refuse(`has an array or object with more than ${MAX_MEMBERS} members`);
    if (++this.values > MAX_VALUES) refuse(`has more than ${MAX_VALUES} values`);
  }
}

/** True for any `\u` but `\u00`, and for an escape that the chunk cuts too short to tell. */
function mayBeWide(chunk: Buffer, backslash: number): boolean {
  return (
    (chunk[backslash + 1] ?? LETTER_U) === LETTER_U && (chunk[backslash + 2] !== ZERO || chunk[backslash + 3] !== ZERO)
  );
}

function mayBeDigit(byte = BACKSLASH): boolean {
  return byte === BACKSLASH || (byte >= ZERO && byte <= NINE);
}

function refuse(problem: string): never {
  throw new GatewayError('invalid_request', `The request body ${problem}.`);
}
