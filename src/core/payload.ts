import { createHash } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';

/** A multiple of three, so that pieces encode to base64 one by one. */
const PIECE_BYTES = 48 * 1024;
const PIECE_CHARS = 64 * 1024;
/** About what a pipe takes in one write. */
const PASSING_BYTES = 4 * PIECE_BYTES;
/** How much is hashed or decoded before other requests get a turn. */
export const BYTES_PER_TURN = 4 * 1024 * 1024;

export type Chunks = Iterable<Buffer> | AsyncIterable<Buffer>;

export const base64Length = (bytes: number): number => Math.ceil(bytes / 3) * 4;

/** Tells content that has been seen before, in less time than hashing it takes. */
export interface Recogniser {
  /** Equal only for equal content, and of no meaning outside this process. */
  tag(): Promise<string>;
  sha256(compute: () => Promise<string>): Promise<string>;
}

/** The content of a file, wherever it lives. It is decoded and hashed only on demand. */
export abstract class Payload {
  /** Set once something has needed the hash, or from the start when it came with the content. */
  knownSha256?: string;
  recogniser?: Recogniser;
  #hashing?: Promise<string>;

  constructor(readonly size: number) {}

  /** Up to `length` bytes from `offset`. The caller must not change them. */
  abstract read(offset: number, length: number): Promise<Buffer>;

  /** The whole content, in order, without holding it all at once. */
  abstract chunks(): Chunks;

  /** As `chunks`, for a reader that is done with each before it asks for the next, so that memory can be used again. */
  passingChunks(): Chunks {
    return this.chunks();
  }

  async *#encode(): AsyncIterable<Buffer> {
    let rest: Buffer = Buffer.alloc(0);
    for await (const chunk of this.chunks()) {
      const joined = rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk;
      const whole = joined.length - (joined.length % 3);
      if (whole > 0) yield Buffer.from(joined.toString('base64', 0, whole), 'latin1');
      rest = joined.subarray(whole);
    }
    if (rest.length > 0) yield Buffer.from(rest.toString('base64'), 'latin1');
  }

  /** The content as standard, padded base64. */
  base64(): Chunks {
    return this.#encode();
  }

  async bytes(): Promise<Buffer> {
    const whole = Buffer.allocUnsafe(this.size);
    let filled = 0;
    await visitChunks(this.passingChunks(), (chunk) => {
      filled += chunk.copy(whole, filled);
    });
    return whole.subarray(0, filled);
  }

  /** Lower-case hex. */
  async sha256(): Promise<string> {
    if (this.knownSha256) return this.knownSha256;
    const compute = (): Promise<string> => sha256Of(this.passingChunks());
    this.#hashing ??= this.recogniser?.sha256(compute) ?? compute();
    this.knownSha256 = await this.#hashing;
    return this.knownSha256;
  }
}

export class BytesPayload extends Payload {
  constructor(private readonly buffer: Buffer) {
    super(buffer.length);
  }

  async read(offset: number, length: number): Promise<Buffer> {
    return this.buffer.subarray(offset, offset + length);
  }

  *chunks(): Iterable<Buffer> {
    for (let at = 0; at < this.size; at += PIECE_BYTES) yield this.buffer.subarray(at, at + PIECE_BYTES);
  }

  override async bytes(): Promise<Buffer> {
    return this.buffer;
  }
}

/** Slices of the request body that are known to hold standard, padded base64. */
export class Base64Payload extends Payload {
  /** Where each slice starts in the text. */
  private readonly starts: number[] = [];

  constructor(
    private readonly slices: readonly Buffer[],
    size: number,
  ) {
    super(size);
    let at = 0;
    for (const slice of slices) {
      this.starts.push(at);
      at += slice.length;
    }
  }

  async read(offset: number, length: number): Promise<Buffer> {
    const end = Math.min(offset + length, this.size);
    if (end <= offset) return Buffer.alloc(0);
    const skipped = offset % 3;
    const decoded = Buffer.from(this.text(((offset - skipped) / 3) * 4, base64Length(end)), 'base64');
    return decoded.subarray(skipped, skipped + end - offset);
  }

  *chunks(): Iterable<Buffer> {
    for (const text of this.pieces()) yield Buffer.from(text, 'base64');
  }

  override *passingChunks(): Iterable<Buffer> {
    const buffer = Buffer.allocUnsafe(Math.min(this.size, PASSING_BYTES));
    let filled = 0;
    for (const text of this.pieces()) {
      filled += buffer.write(text, filled, 'base64');
      if (filled < buffer.length) continue;
      yield buffer;
      filled = 0;
    }
    if (filled > 0) yield buffer.subarray(0, filled);
  }

  private *pieces(): Iterable<string> {
    const length = base64Length(this.size);
    for (let at = 0; at < length; at += PIECE_CHARS) yield this.text(at, Math.min(at + PIECE_CHARS, length));
  }

  override base64(): readonly Buffer[] {
    return this.slices;
  }

  /** Characters `from` to `to` of the base64 itself. */
  text(from = 0, to = base64Length(this.size)): string {
    let text = '';
    for (let index = this.sliceAt(from); index < this.slices.length; index++) {
      const start = this.starts[index] as number;
      if (start >= to) break;
      text += (this.slices[index] as Buffer).toString('latin1', Math.max(from - start, 0), to - start);
    }
    return text;
  }

  private sliceAt(position: number): number {
    let low = 0;
    let high = this.starts.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if ((this.starts[middle] as number) <= position) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}

/** Visits every chunk, pausing now and then so that a large file does not hold the event loop. */
export async function visitChunks(chunks: Chunks, visit: (chunk: Buffer) => void): Promise<void> {
  let sincePause = 0;
  const isTurnOver = (chunk: Buffer): boolean => {
    visit(chunk);
    sincePause = sincePause < BYTES_PER_TURN ? sincePause + chunk.length : 0;
    return sincePause === 0;
  };
  if (Symbol.iterator in chunks) {
    for (const chunk of chunks) if (isTurnOver(chunk)) await nextTurn();
  } else {
    for await (const chunk of chunks) if (isTurnOver(chunk)) await nextTurn();
  }
}

export async function sha256Of(chunks: Chunks): Promise<string> {
  const hash = createHash('sha256');
  await visitChunks(chunks, (chunk) => hash.update(chunk));
  return hash.digest('hex');
}
