import { KB } from '../../core/units.js';

const FIRST_BLOCK_BYTES = KB;
const MAX_BLOCK_BYTES = 256 * KB;

/** Holds about as much memory as it has been given bytes. A list of chunks holds far more when they are tiny. */
export class CollectedBytes {
  private readonly blocks: Buffer[] = [];
  private block = Buffer.alloc(0);
  private filled = 0;
  private total = 0;

  add(chunk: Buffer): void {
    this.total += chunk.length;
    for (let at = 0; at < chunk.length; ) {
      if (this.filled === this.block.length) {
        this.block = Buffer.allocUnsafeSlow(Math.min(Math.max(this.total, FIRST_BLOCK_BYTES), MAX_BLOCK_BYTES));
        this.blocks.push(this.block);
        this.filled = 0;
      }
      const copied = chunk.copy(this.block, this.filled, at);
      this.filled += copied;
      at += copied;
    }
  }

  joined(): Buffer {
    return Buffer.concat(this.blocks, this.total);
  }
}
