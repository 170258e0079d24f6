import type { Payload } from '../../core/payload.js';

/** As much of a `Blob` as the SDK's uploader uses. Slices are streams, to be read once and in order. */
export class SlicedPayload {
  readonly size: number;
  private readonly source: AsyncGenerator<Buffer, void>;
  private rest: Buffer = Buffer.alloc(0);

  constructor(payload: Payload) {
    this.size = payload.size;
    this.source = (async function* (): AsyncGenerator<Buffer, void> {
      yield* payload.chunks();
    })();
  }

  slice(start: number, end: number): AsyncIterable<Buffer> & { size: number } {
    return Object.assign(this.take(end - start), { size: end - start });
  }

  /** Lets go of the source, without waiting for a read that is under way. */
  close(): void {
    this.source.return().catch(() => undefined);
  }

  private async *take(length: number): AsyncGenerator<Buffer> {
    for (let left = length; left > 0; ) {
      const chunk = this.rest.length > 0 ? this.rest : (await this.source.next()).value;
      if (!chunk) return;
      this.rest = chunk.subarray(left);
      yield chunk.subarray(0, left);
      left -= chunk.length;
    }
  }
}
