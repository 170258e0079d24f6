import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { machineMemoryBytes } from '../../core/process-memory.js';
import { MB } from '../../core/units.js';
import { cgroupUsage } from './cgroup-usage.js';

/** Shares of the heap limit or of the machine's memory, whichever is fuller. */
const HIGH = 0.8;
const CRITICAL = 0.92;
/** A measurement stands until it is this old, or this many bytes have been let in on the strength of it. */
const FRESH_MS = 100;
const FRESH_BYTES = 4 * MB;
/** Each byte that is counted leaves about as much garbage on its way through. */
const RESIDENT_PER_BYTE = 2;
/** Forced collections take at most a fifth of the time. */
const REST_PER_COLLECTION = 4;

/** Measured memory: the backstop for whatever the budget fails to count. */
export class MemoryPressure {
  private readonly heapLimit = getHeapStatistics().heap_size_limit;
  private readonly residentLimit = machineMemoryBytes();
  private readonly measureResident = cgroupUsage(this.residentLimit) ?? ((): number => process.memoryUsage.rss());
  private heap = 0;
  private resident = 0;
  private staleAt = 0;
  private bytesSince = 0;
  private nextCollectionAt = 0;

  /** From 0 to 1. */
  get level(): number {
    if (this.isStale(0)) this.measure();
    return this.levelWith(0, 0);
  }

  isCritical(): boolean {
    if (this.level >= CRITICAL) this.collect();
    return this.levelWith(0, 0) >= CRITICAL;
  }

  /** Whether a large request may grow by `bytes`. It `isAlone` when there is no other large one. */
  allows(bytes: number, isAlone: boolean): boolean {
    if (this.isStale(bytes)) this.measure();
    const isRoomy = (): boolean => this.levelWith(bytes, bytes * RESIDENT_PER_BYTE) < HIGH;
    if (isRoomy()) return true;
    // The allocator keeps freed memory for reuse, and it looks resident all the while. With nothing else to wait for,
    // that must not keep a request out.
    return this.collect() && (isRoomy() || (isAlone && this.levelWith(bytes, 0) < HIGH));
  }

  private levelWith(heapBytes: number, residentBytes: number): number {
    return Math.max((this.heap + heapBytes) / this.heapLimit, (this.resident + residentBytes) / this.residentLimit);
  }

  private isStale(bytes: number): boolean {
    this.bytesSince += bytes;
    return this.bytesSince >= FRESH_BYTES || performance.now() >= this.staleAt;
  }

  /** Much of what is measured may be garbage, which nothing would collect while no request is let in. Says whether it ran. */
  private collect(): boolean {
    const startedAt = performance.now();
    if (startedAt < this.nextCollectionAt) return false;
    collectGarbage();
    const endedAt = performance.now();
    this.nextCollectionAt = endedAt + (endedAt - startedAt) * REST_PER_COLLECTION;
    this.measure();
    return true;
  }

  private measure(): void {
    this.heap = getHeapStatistics().used_heap_size;
    this.resident = this.measureResident();
    this.staleAt = performance.now() + FRESH_MS;
    this.bytesSince = 0;
  }
}

let collector: (() => void) | undefined;

function collectGarbage(): void {
  if (!collector) {
    setFlagsFromString('--expose-gc');
    collector = runInNewContext('gc') as () => void;
  }
  collector();
}
