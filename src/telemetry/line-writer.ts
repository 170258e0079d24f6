import { MB } from '../core/units.js';
import type { Output } from './standard-stream.js';

const MAX_HELD_BYTES = 4 * MB;
const BATCH_MS = 25;
const FAILED_RETRY_MS = 500;
/** PIPE_BUF: a pipe takes this much whole or not at all, so lines stay whole even when other processes share it. */
const PIPE_CHUNK = 4096;
const FILE_CHUNK = MB;
/** This much is written without waiting for the timer, so that a burst fits a pipe's 64 KB. */
const EAGER_BYTES = 32 * 1024;
const EXIT_STALL_MS = 1000;
const EXIT_TOTAL_MS = 5000;
const NEWLINE = 0x0a;

interface Chunk {
  bytes: Buffer;
  written: number;
  /** Set on a notice: the count that it reports. */
  reports?: number;
  /** Set when the output failed in the middle of a line: the file's size just then. */
  tornAtSize?: number;
}

/** Words a line that reports dropped ones. `code` is the output's error, or undefined if it was only slow. */
export type DropNotice = (count: number, code: string | undefined) => string;

/** Writes lines in batches. It never waits for its output and never throws: trouble there costs lines, which it counts. */
export class LineWriter {
  dropped = 0;
  private unreported = 0;
  private errorCode?: string;
  private batch = '';
  private readonly queue: Chunk[] = [];
  private queuedBytes = 0;
  private untriedBytes = 0;
  private readonly chunkSize: number;
  private timer?: NodeJS.Timeout;
  private retryMs = 1;
  private backgroundWriteBegan?: number;
  private isExiting = false;

  constructor(
    private readonly output: Output,
    private readonly notice?: DropNotice,
  ) {
    this.chunkSize = output.writeInBackground ? FILE_CHUNK : PIPE_CHUNK;
  }

  write(line: string): void {
    if (this.queuedBytes >= MAX_HELD_BYTES) {
      this.countDropped(1);
      return;
    }
    if (this.batch.length + line.length > this.chunkSize) this.closeBatch();
    this.batch += line;
    if (this.isExiting || this.untriedBytes >= EAGER_BYTES) this.flush();
    else this.timer ??= setTimeout(() => this.flush(), BATCH_MS).unref();
  }

  /** Writes what the output will take now, and the rest later. */
  flush(): void {
    this.untriedBytes = 0;
    if (this.backgroundWriteBegan !== undefined) return;
    this.flushIn(undefined);
    for (let chunk = this.next(); chunk; chunk = this.next()) {
      if (this.output.writeInBackground && !this.isExiting) {
        this.writeInBackground(chunk);
        return;
      }
      try {
        this.advance(chunk, this.output.writeNow(this.restOf(chunk)));
      } catch (error) {
        this.fail(error);
        return;
      }
    }
  }

  /** For how long a write to a file has not returned. */
  blockedMs(): number {
    return this.backgroundWriteBegan === undefined ? 0 : performance.now() - this.backgroundWriteBegan;
  }

  /** The last flush. It holds up the process while the output keeps taking lines, for a few seconds at most. */
  finish(): void {
    this.isExiting = true;
    // Node lets the thread pool finish before it exits.
    if (this.backgroundWriteBegan !== undefined) this.queuedBytes -= this.queue.shift()?.bytes.length ?? 0;
    this.backgroundWriteBegan = undefined;
    const began = performance.now();
    const pause = new Int32Array(new SharedArrayBuffer(4));
    for (let movedAt = began; ; Atomics.wait(pause, 0, 0, 2)) {
      const [head, written] = [this.queue[0], this.queue[0]?.written];
      this.flush();
      const now = performance.now();
      if (this.queue[0] !== head || head?.written !== written) movedAt = now;
      if (this.queue.length === 0 || now - movedAt > EXIT_STALL_MS || now - began > EXIT_TOTAL_MS) return;
    }
  }

  private next(): Chunk | undefined {
    if (this.queue.length === 0) this.closeBatch();
    return this.queue[0];
  }

  private closeBatch(): void {
    if (this.unreported > 0 && this.notice) this.enqueue(this.notice(this.unreported, this.errorCode), this.unreported);
    if (this.batch) this.enqueue(this.batch);
    this.unreported = 0;
    this.batch = '';
  }

  private enqueue(text: string, reports?: number): void {
    const bytes = Buffer.from(text);
    this.queue.push({ bytes, written: 0, reports });
    this.queuedBytes += bytes.length;
    this.untriedBytes += bytes.length;
  }

  private writeInBackground(chunk: Chunk): void {
    this.backgroundWriteBegan = performance.now();
    this.output.writeInBackground?.(this.restOf(chunk), (error, written) => {
      this.backgroundWriteBegan = undefined;
      if (error) return this.fail(error);
      this.advance(chunk, written);
      if (this.queue.length > 0) this.flush();
      else this.flushIn(this.batch || this.unreported > 0 ? BATCH_MS : undefined);
    });
  }

  /** If room was made by emptying the file, the start of a torn line has gone with the rest. */
  private restOf(chunk: Chunk): Buffer {
    if (chunk.tornAtSize && (this.output.size?.() ?? 0) < chunk.tornAtSize) chunk.written = 0;
    return chunk.bytes.subarray(chunk.written);
  }

  private advance(chunk: Chunk, written: number): void {
    this.retryMs = 1;
    chunk.written += written;
    chunk.tornAtSize = undefined;
    if (chunk.written < chunk.bytes.length) return;
    if (chunk.reports) this.errorCode = undefined;
    this.queue.shift();
    this.queuedBytes -= chunk.bytes.length;
  }

  private fail(error: unknown): void {
    const { code = 'EIO' } = error as NodeJS.ErrnoException;
    if (code === 'EAGAIN') {
      // A reader that is only behind makes room within a millisecond.
      this.flushIn(this.retryMs);
      this.retryMs = Math.min(this.retryMs * 2, BATCH_MS);
    } else {
      this.errorCode = code;
      this.dropQueue();
      this.flushIn(FAILED_RETRY_MS);
    }
  }

  /** Keeps only a line that is partly written, so that no other is ever joined to its first half. */
  private dropQueue(): void {
    this.closeBatch();
    this.queuedBytes = this.untriedBytes = 0;
    for (const { bytes, written, reports } of this.queue.splice(0)) {
      const start = bytes.subarray(0, written).lastIndexOf(NEWLINE) + 1;
      const end = start < written ? bytes.indexOf(NEWLINE, written) + 1 || bytes.length : written;
      if (start < written) {
        const tornAtSize = this.output.size?.();
        this.queue.push({ bytes: bytes.subarray(start, end), written: written - start, reports, tornAtSize });
        this.queuedBytes = end - start;
      } else if (reports) this.unreported += reports;
      if (!reports) this.countDropped(countLines(bytes.subarray(end)));
    }
  }

  private countDropped(count: number): void {
    this.dropped += count;
    this.unreported += count;
  }

  private flushIn(ms: number | undefined): void {
    clearTimeout(this.timer);
    this.timer = ms === undefined ? undefined : setTimeout(() => this.flush(), ms).unref();
  }
}

function countLines(bytes: Buffer): number {
  let count = 0;
  for (let at = bytes.indexOf(NEWLINE); at !== -1; at = bytes.indexOf(NEWLINE, at + 1)) count++;
  return count;
}
