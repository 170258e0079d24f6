import { Payload } from '../../core/payload.js';

/** Several payloads laid end to end, without a copy of any. */
export class JoinedPayload extends Payload {
  constructor(private readonly parts: readonly Payload[]) {
    super(parts.reduce((size, part) => size + part.size, 0));
  }

  async read(offset: number, length: number): Promise<Buffer> {
    const pieces: Buffer[] = [];
    let start = 0;
    for (const part of this.parts) {
      const from = Math.max(offset - start, 0);
      const to = Math.min(offset + length - start, part.size);
      if (to > from) pieces.push(await part.read(from, to - from));
      start += part.size;
    }
    return Buffer.concat(pieces);
  }

  async *chunks(): AsyncIterable<Buffer> {
    for (const part of this.parts) yield* part.chunks();
  }
}
