import { GatewayError } from '../core/errors.js';
import { Payload } from '../core/payload.js';
import { type ByteRange, type ObjectStore, storageFault } from './object-store.js';

/** Content that stays in the object store until it is read. */
export class StoredPayload extends Payload {
  constructor(
    readonly store: ObjectStore,
    readonly key: string,
    size: number,
    sha256?: string,
  ) {
    super(size);
    this.knownSha256 = sha256;
  }

  async read(offset: number, length: number): Promise<Buffer> {
    const wanted = Math.min(length, this.size - offset);
    const chunks: Buffer[] = [];
    if (wanted > 0) for await (const chunk of this.stream({ offset, length: wanted })) chunks.push(chunk);
    return Buffer.concat(chunks);
  }

  chunks(): AsyncIterable<Buffer> {
    return this.stream();
  }

  private async *stream(range?: ByteRange): AsyncGenerator<Buffer> {
    const stream = await this.store.stream(this.key, range);
    if (!stream) throw new GatewayError('file_not_found', 'The file has been deleted. Upload it again.');
    let missing = range?.length ?? this.size;
    try {
      for await (const chunk of stream) {
        missing -= chunk.length;
        yield chunk;
      }
    } catch (error) {
      throw error instanceof GatewayError ? error : storageFault('failed while a file was read. Try again.', error);
    }
    if (missing !== 0) throw storageFault('holds a damaged copy of the file. Delete it and upload it again.');
  }
}
