import { Payload } from '../../../core/payload.js';

export interface Range {
  start: number;
  end: number;
}

/** A new head followed by ranges of another payload, which are read only on demand. The ranges are in order. */
export class ExcerptPayload extends Payload {
  /** Where each range starts in the excerpt. */
  private readonly places: number[] = [];

  constructor(
    private readonly source: Payload,
    private readonly head: Buffer,
    private readonly ranges: readonly Range[],
  ) {
    super(ranges.reduce((size, { start, end }) => size + end - start, head.length));
    let at = head.length;
    for (const { start, end } of ranges) {
      this.places.push(at);
      at += end - start;
    }
  }

  async read(offset: number, length: number): Promise<Buffer> {
    const parts = [this.head.subarray(offset, offset + length)];
    for (let index = this.rangeAt(offset); index < this.ranges.length; index++) {
      const { start, end } = this.ranges[index] as Range;
      const at = this.places[index] as number;
      if (at >= offset + length) break;
      const from = Math.max(offset - at, 0);
      const to = Math.min(offset + length - at, end - start);
      if (to > from) parts.push(await this.source.read(start + from, to - from));
    }
    return Buffer.concat(parts);
  }

  /** A binary search, since a crafted file can have a hundred thousand ranges. */
  private rangeAt(offset: number): number {
    let [low, high] = [0, this.places.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if ((this.places[middle] as number) <= offset) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  /** One pass over the source, since each read of it may be a round trip. */
  async *chunks(): AsyncIterable<Buffer> {
    yield this.head;
    let [at, next] = [0, 0];
    for await (const chunk of this.source.chunks()) {
      const chunkEnd = at + chunk.length;
      for (let range = this.ranges[next]; range && range.start < chunkEnd; range = this.ranges[++next]) {
        yield chunk.subarray(Math.max(range.start - at, 0), range.end - at);
        if (range.end > chunkEnd) break;
      }
      if (next === this.ranges.length) return;
      at = chunkEnd;
    }
  }
}
