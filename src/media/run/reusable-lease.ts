import type { MemoryLease } from '../../core/memory-lease.js';

/** Part of a request's lease, for bytes that are dropped and made anew. It costs the most that was held at one time. */
export class ReusableLease implements MemoryLease {
  private taken = 0;
  private inUse = 0;

  constructor(private readonly lease: MemoryLease) {}

  take(bytes: number): void {
    const needed = this.inUse + bytes;
    if (needed > this.taken) this.lease.take(needed - this.taken);
    this.taken = Math.max(this.taken, needed);
    this.inUse = needed;
  }

  keepUntil(work: Promise<unknown>): void {
    this.lease.keepUntil(work);
  }

  /** Call it once the bytes have been dropped. Later takes cost nothing until they pass the earlier peak. */
  reuse(): void {
    this.inUse = 0;
  }
}
