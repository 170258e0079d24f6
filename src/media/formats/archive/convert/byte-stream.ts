import { CUT_SHORT, Unreadable } from './entry.js';

/** Reads pieces of any size, in order, and holds only what it is asked for. */
export class ByteStream {
  /** Why the source ended early, if it did. */
  failure?: Unreadable;
  private readonly source: AsyncIterator<Buffer> | Iterator<Buffer>;
  private pending: Buffer = Buffer.alloc(0);

  constructor(source: AsyncIterable<Buffer> | Iterable<Buffer>) {
    this.source = Symbol.asyncIterator in source ? source[Symbol.asyncIterator]() : source[Symbol.iterator]();
  }

  /** Fewer bytes at the end of the source. */
  async upTo(length: number): Promise<Buffer> {
    const pieces: Buffer[] = [];
    await this.advance(length, (piece) => pieces.push(piece));
    return Buffer.concat(pieces);
  }

  async peek(length: number): Promise<Buffer> {
    const bytes = await this.upTo(length);
    this.pending = Buffer.concat([bytes, this.pending]);
    return bytes;
  }

  async exactly(length: number): Promise<Buffer> {
    const bytes = await this.upTo(length);
    if (bytes.length < length) throw this.failure ?? new Unreadable(CUT_SHORT);
    return bytes;
  }

  async skip(length: number): Promise<void> {
    if ((await this.advance(length)) < length) throw this.failure ?? new Unreadable(CUT_SHORT);
  }

  async close(): Promise<void> {
    await this.source.return?.();
  }

  private async advance(length: number, take?: (piece: Buffer) => void): Promise<number> {
    let passed = 0;
    while (passed < length && (this.pending.length > 0 || (await this.refill()))) {
      const piece = this.pending.subarray(0, Math.min(length - passed, this.pending.length));
      this.pending = this.pending.subarray(piece.length);
      passed += piece.length;
      take?.(piece);
    }
    return passed;
  }

  private async refill(): Promise<boolean> {
    try {
      const next = await this.source.next();
      if (!next.done) this.pending = next.value;
      return !next.done;
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
      this.failure = error;
      return false;
    }
  }
}
