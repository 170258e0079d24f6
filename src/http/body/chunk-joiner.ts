import { KB } from '../../core/units.js';

const BLOCK_BYTES = 16 * KB;

/** Copies small chunks together. A buffer costs hundreds of bytes to keep, however little it holds. */
export class ChunkJoiner {
  private block?: Buffer;
  private filled = 0;
  private isFirst = true;

  constructor(private readonly onChunk: (chunk: Buffer) => void) {}

  write(chunk: Buffer): void {
    // Most bodies are one chunk, which is not worth copying.
    if (this.isFirst) {
      this.isFirst = false;
      this.onChunk(chunk);
      return;
    }
    let rest = chunk;
    if (this.block) {
      const count = rest.copy(this.block, this.filled);
      this.filled += count;
      if (this.filled === BLOCK_BYTES) this.end();
      rest = rest.subarray(count);
    }
    if (rest.length >= BLOCK_BYTES) this.onChunk(rest);
    else if (rest.length > 0) {
      this.block = Buffer.alloc(BLOCK_BYTES);
      this.filled = rest.copy(this.block);
    }
  }

  /** Hands over what is left. */
  end(): void {
    const { block } = this;
    this.block = undefined;
    if (block) this.onChunk(block.subarray(0, this.filled));
  }
}
