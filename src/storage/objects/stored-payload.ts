import { createHash } from 'node:crypto';
import { GatewayError, overloaded } from '../../core/errors.js';
import { Payload, visitChunks } from '../../core/payload.js';
import { type ByteRange, type ObjectStore, storageFault } from './object-store.js';

const DAMAGE = new Error('The bytes are not those that were stored.');

/** Content that stays in the object store until it is read. A whole read is checked against `expectedSha256`. */
export class StoredPayload extends Payload {
  constructor(
    readonly store: ObjectStore,
    readonly key: string,
    size: number,
    private readonly expectedSha256?: string,
  ) {
    super(size);
    this.knownSha256 = expectedSha256;
  }

  async read(offset: number, length: number): Promise<Buffer> {
    const wanted = Math.min(length, this.size - offset);
    if (wanted === this.size) return this.bytes();
    const chunks: Buffer[] = [];
    if (wanted > 0) for await (const chunk of this.stream({ offset, length: wanted })) chunks.push(chunk);
    return Buffer.concat(chunks);
  }

  chunks(): AsyncIterable<Buffer> {
    return this.stream();
  }

  /** Reads it all, and says whether it is what was stored. */
  async isIntact(): Promise<boolean> {
    try {
      await visitChunks(this.chunks(), () => {});
      return true;
    } catch (error) {
      if (error instanceof GatewayError && error.cause === DAMAGE) return false;
      throw error;
    }
  }

  /** The last chunk is given only once the whole is known to be right, so no reader takes damage for the whole. */
  private async *stream(range?: ByteRange): AsyncGenerator<Buffer> {
    const stream = await this.store.stream(this.key, range);
    if (!stream) throw new GatewayError('file_not_found', 'The file has been deleted. Upload it again.');
    const hash = !range && this.expectedSha256 ? createHash('sha256') : undefined;
    let missing = range?.length ?? this.size;
    let last: Buffer | undefined;
    try {
      for await (const chunk of stream) {
        missing -= chunk.length;
        if (missing < 0) break;
        hash?.update(chunk);
        if (missing > 0) yield chunk;
        else last ??= chunk;
      }
    } catch (error) {
      throw error instanceof GatewayError ? error : storageFault('failed while a file was read. Try again.', error);
    }
    if (missing !== 0 || (hash && hash.digest('hex') !== this.expectedSha256)) throw damaged();
    if (last) yield last;
  }
}

function damaged(): GatewayError {
  const message = "The gateway's storage holds a damaged copy of the file. Upload it again, which mends this id too.";
  return overloaded('storage', message, { cause: DAMAGE, isFinal: true, retryAfterMs: undefined });
}
