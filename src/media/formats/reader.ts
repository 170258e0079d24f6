import { setImmediate as nextTurn } from 'node:timers/promises';
import { GatewayError } from '../../core/errors.js';
import type { Payload } from '../../core/payload.js';
import { KB } from '../../core/units.js';

export const WINDOW_BYTES = 4 * KB;
const MAX_WINDOW_BYTES = 256 * KB;
const READS_PER_TURN = 1024;
const MAX_READS = 200_000;

export function corrupt(format: string, problem: string): GatewayError {
  return new GatewayError('invalid_media', `The ${format} file is corrupt: ${problem}. Export it again.`);
}

/** Whatever a lenient decoder makes of such a file, a part of it is missing. */
export class TruncatedFile extends GatewayError {}

export function truncated(format: string): GatewayError {
  return new TruncatedFile('invalid_media', `The ${format} file is truncated: it ends too early. Send the whole file.`);
}

export function hasText(bytes: Buffer, offset: number, text: string): boolean {
  for (let index = 0; index < text.length; index++) if (bytes[offset + index] !== text.charCodeAt(index)) return false;
  return true;
}

/** Reads a payload through a window, since each read of the payload itself may be a round trip. */
export class Reader {
  readonly size: number;
  private start = 0;
  private windowBytes = WINDOW_BYTES;
  private reads = 0;

  /** `format` names the file in errors. `window` is the start of the file, if that has been read already. */
  constructor(
    private readonly payload: Payload,
    readonly format: string,
    private window: Buffer = Buffer.alloc(0),
  ) {
    this.size = payload.size;
  }

  /** Up to `length` bytes: fewer at the end of the file. */
  async upTo(offset: number, length: number): Promise<Buffer> {
    if (++this.reads > MAX_READS) throw corrupt(this.format, 'it has implausibly many parts');
    if (this.reads % READS_PER_TURN === 0) await nextTurn();
    const end = Math.min(offset + length, this.size);
    if (offset < 0 || offset >= end) return Buffer.alloc(0);
    const windowEnd = this.start + this.window.length;
    if (offset < this.start || end > windowEnd) {
      // The window grows while the reader moves steadily forward, and shrinks after a jump.
      const steady = offset >= this.start && offset < windowEnd + this.windowBytes;
      this.windowBytes = steady ? Math.min(this.windowBytes * 2, MAX_WINDOW_BYTES) : WINDOW_BYTES;
      if (length >= MAX_WINDOW_BYTES) await nextTurn();
      this.window = await this.payload.read(offset, Math.min(Math.max(length, this.windowBytes), this.size - offset));
      this.start = offset;
    }
    return this.window.subarray(offset - this.start, end - this.start);
  }

  /** Exactly `length` bytes, or else the file is truncated. */
  async exactly(offset: number, length: number): Promise<Buffer> {
    const bytes = await this.upTo(offset, length);
    if (bytes.length < length) throw truncated(this.format);
    return bytes;
  }

  tail(length: number): Promise<Buffer> {
    return this.upTo(Math.max(this.size - length, 0), length);
  }

  /** Where `needle` next occurs, or -1. */
  async indexOf(needle: Buffer, from: number): Promise<number> {
    for (let at = from; at < this.size; at += MAX_WINDOW_BYTES) {
      const found = (await this.upTo(at, MAX_WINDOW_BYTES + needle.length)).indexOf(needle);
      if (found >= 0) return at + found;
    }
    return -1;
  }
}
