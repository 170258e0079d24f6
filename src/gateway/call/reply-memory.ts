import type { MemoryLease } from '../../core/memory-lease.js';
import { KB } from '../../core/units.js';

/** Nearly every reply is smaller, and is not worth counting. */
export const UNCOUNTED_REPLY_BYTES = 64 * KB;
/** As it was read, as text, parsed, and written again for the caller. */
const COPIES = 4;

/** Counts the most that one reply has held at a time. */
export class ReplyMemory {
  private countedBytes = 0;

  constructor(private readonly lease: MemoryLease) {}

  holds(bytes: number): void {
    if (bytes <= UNCOUNTED_REPLY_BYTES || bytes <= this.countedBytes) return;
    this.lease.take((bytes - this.countedBytes) * COPIES);
    this.countedBytes = bytes;
  }
}
