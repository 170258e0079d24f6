import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { Payload } from '../../core/payload.js';
import { TemporaryFolder, temporaryFolderFault } from './temporary-folder.js';

export interface Spooled {
  payload: Payload;
  discard(): Promise<void>;
}

const FILE = 'content';

/**
 * Holds bytes on this machine's disk for the length of one request, so that it needs neither memory nor the object store.
 * They count against the tenant's share of the temporary folder.
 */
export async function spool(chunks: AsyncIterable<Buffer>, tenant: string): Promise<Spooled> {
  const folder = await TemporaryFolder.create(tenant);
  try {
    const size = await folder.write(FILE, chunks);
    return { payload: new SpooledPayload(join(folder.path, FILE), size), discard: () => folder.remove() };
  } catch (error) {
    await folder.remove();
    throw error;
  }
}

class SpooledPayload extends Payload {
  constructor(
    private readonly path: string,
    size: number,
  ) {
    super(size);
  }

  async read(offset: number, length: number): Promise<Buffer> {
    const chunks: Buffer[] = [];
    for await (const chunk of this.chunks(offset, Math.min(offset + length, this.size))) chunks.push(chunk);
    return Buffer.concat(chunks);
  }

  async *chunks(start = 0, end = this.size): AsyncIterable<Buffer> {
    if (end <= start) return;
    const stream = createReadStream(this.path, { start, end: end - 1 });
    try {
      yield* stream;
    } catch (error) {
      throw stream.errored === error ? temporaryFolderFault(error) : error;
    }
    if (stream.bytesRead !== end - start) throw temporaryFolderFault({ code: 'EIO' });
  }
}
