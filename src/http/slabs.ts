import { release } from '../core/release.js';
import { KB, MB } from '../core/units.js';

export const SLAB_BYTES = 512 * KB;
const MAX_SPARE = (128 * MB) / SLAB_BYTES;
const IDLE_MS = 5000;

const spare: ArrayBuffer[] = [];
const idle = setTimeout(() => release(spare.splice(0).map((memory) => Buffer.from(memory))), IDLE_MS).unref();

/**
 * Gathers a large body into slabs of memory that are used again. V8 runs a full collection whenever its buffers have
 * grown by 64 MB, which a few large bodies would otherwise bring about many times a second.
 */
export class Slabs {
  private readonly slabs: Buffer[] = [];
  private copied: Buffer[] = [];
  private filled = SLAB_BYTES;

  /** `onPiece` gets the body in order. It never sees the part of a slab that this body has not written. */
  constructor(private readonly onPiece: (piece: Buffer) => void) {}

  write(chunk: Buffer): void {
    for (let at = 0; at < chunk.length; ) {
      if (this.filled === SLAB_BYTES) {
        this.slabs.push(Buffer.from(spare.pop() ?? new ArrayBuffer(SLAB_BYTES)));
        this.filled = 0;
      }
      const slab = this.slabs.at(-1) as Buffer;
      const count = chunk.copy(slab, this.filled, at);
      at += count;
      this.filled += count;
      if (this.filled === SLAB_BYTES) this.handOver(slab);
    }
    this.copied.push(chunk);
  }

  end(): void {
    if (this.filled < SLAB_BYTES) this.handOver((this.slabs.at(-1) as Buffer).subarray(0, this.filled));
  }

  /** Nothing may still be writing the body to a socket. Any view of it becomes empty, so none can see the next body. */
  recycle(): void {
    const memory = this.slabs.splice(0).map((slab) => slab.buffer as ArrayBuffer);
    const kept = memory.splice(0, MAX_SPARE - spare.length);
    spare.push(...structuredClone(kept, { transfer: kept }));
    release(memory.map((each) => Buffer.from(each)));
    idle.refresh();
  }

  private handOver(piece: Buffer): void {
    release(this.copied);
    this.copied = [];
    this.onPiece(piece);
  }
}
