/** Bounds the bytes that are on their way into the store through this process, for each of many keys. */
export class Arrivals {
  private readonly bytes = new Map<string, number>();

  /** Passes `chunks` on, and throws `refusal` once those arriving under `key` come to more than `limit` together. */
  async *bounded(
    key: string,
    chunks: AsyncIterable<Buffer>,
    limit: number,
    refusal: () => Error,
  ): AsyncGenerator<Buffer> {
    let own = 0;
    const add = (bytes: number): number => {
      own += bytes;
      const total = (this.bytes.get(key) ?? 0) + bytes;
      if (total > 0) this.bytes.set(key, total);
      else this.bytes.delete(key);
      return total;
    };
    try {
      for await (const chunk of chunks) {
        if (add(chunk.length) > limit) {
          // At once, so that the others are not refused for these bytes too.
          add(-own);
          throw refusal();
        }
        yield chunk;
      }
    } finally {
      add(-own);
    }
  }
}
