import type { CompletedPart, S3 } from '@aws-sdk/client-s3';
import { mapConcurrently } from '../../core/concurrency.js';
import type { Chunks } from '../../core/payload.js';
import { MB } from '../../core/units.js';
import { capacityFor, MAX_PARTS } from './write-buffers.js';

export interface S3Object {
  Bucket: string;
  Key: string;
}

/** The most that one CopyObject takes. */
export const MAX_COPY_BYTES = 5 * 1024 * MB;
const COPY_PART_BYTES = 512 * MB;
const COPIES_AT_ONCE = 4;
/** A bucket that takes a part more slowly than this has stalled, even if its socket is never silent. */
const PART_DEADLINE = { ms: 30_000, msPerMb: 6000 };
const CLEAN_UP_MS = 5000;

/** Sends one part at a time, and settles only when it holds none. What fits into one part is an ordinary PUT. */
export async function upload(client: S3, object: S3Object, source: Chunks, partBytes: number): Promise<void> {
  const parts = new PartReader(source, partBytes);
  try {
    await parts.fill();
    if (parts.isLast) {
      await send(parts.take(), (Body, options) => client.putObject({ ...object, Body }, options));
      return;
    }
    await inParts(client, object, async (UploadId) => {
      const sent: CompletedPart[] = [];
      for (let PartNumber = 1; ; PartNumber++) {
        const { ETag } = await send(parts.take(), (Body, options) =>
          client.uploadPart({ ...object, UploadId, PartNumber, Body }, options),
        );
        sent.push({ PartNumber, ETag });
        if (parts.isLast) return sent;
        await parts.fill();
      }
    });
  } finally {
    await parts.close();
  }
}

/** For an object that is too large for one CopyObject. */
export function copyInParts(client: S3, object: S3Object, CopySource: string, size: number): Promise<void> {
  const partBytes = Math.max(COPY_PART_BYTES, Math.ceil(size / MAX_PARTS));
  const starts = Array.from({ length: Math.ceil(size / partBytes) }, (_, index) => index * partBytes);
  return inParts(client, object, (UploadId) =>
    mapConcurrently(starts, COPIES_AT_ONCE, async (start, index) => {
      const PartNumber = index + 1;
      const CopySourceRange = `bytes=${start}-${Math.min(start + partBytes, size) - 1}`;
      const copied = await client.uploadPartCopy({ ...object, UploadId, PartNumber, CopySource, CopySourceRange });
      return { PartNumber, ETag: copied.CopyPartResult?.ETag };
    }),
  );
}

async function inParts(
  client: S3,
  object: S3Object,
  sendParts: (uploadId?: string) => Promise<CompletedPart[]>,
): Promise<void> {
  const { UploadId } = await client.createMultipartUpload(object);
  try {
    const Parts = await sendParts(UploadId);
    await client.completeMultipartUpload({ ...object, UploadId, MultipartUpload: { Parts } });
  } catch (error) {
    // What cannot be dropped now is swept later.
    const abortSignal = AbortSignal.timeout(CLEAN_UP_MS);
    await client.abortMultipartUpload({ ...object, UploadId }, { abortSignal }).catch(() => undefined);
    throw error;
  }
}

async function send<Result>(
  body: Buffer,
  call: (body: Buffer, options: { abortSignal: AbortSignal }) => Promise<Result>,
): Promise<Result> {
  const controller = new AbortController();
  const timer = setTimeout(() => controller.abort(), PART_DEADLINE.ms + (PART_DEADLINE.msPerMb * body.length) / MB);
  try {
    return await call(body, { abortSignal: controller.signal });
  } catch (error) {
    if (controller.signal.aborted) throw Object.assign(new Error('Timed out.'), { code: 'ETIMEDOUT' });
    // After an early refusal, the socket may still have the body queued.
    controller.abort();
    throw error;
  } finally {
    clearTimeout(timer);
  }
}

/** Copies chunks of any size into parts. Each part has a new buffer, since a socket may still be reading the last. */
class PartReader {
  isLast = false;
  private readonly chunks: Iterator<Buffer> | AsyncIterator<Buffer>;
  private rest: Buffer = Buffer.alloc(0);
  private buffer: Buffer = Buffer.alloc(0);
  private filled = 0;

  constructor(
    source: Chunks,
    private readonly partBytes: number,
  ) {
    this.chunks = Symbol.iterator in source ? source[Symbol.iterator]() : source[Symbol.asyncIterator]();
  }

  /** Reads until the source ends, or has more than the part can take. */
  async fill(): Promise<void> {
    for (;;) {
      const wanted = Math.min(this.filled + this.rest.length, this.partBytes);
      if (wanted > this.buffer.length) {
        const larger = Buffer.allocUnsafeSlow(capacityFor(wanted, this.partBytes));
        this.buffer.copy(larger, 0, 0, this.filled);
        this.buffer = larger;
      }
      const copied = this.rest.copy(this.buffer, this.filled);
      this.filled += copied;
      this.rest = this.rest.subarray(copied);
      if (this.rest.length > 0) return;
      const next = await this.chunks.next();
      this.isLast = next.done === true;
      if (next.done) return;
      this.rest = next.value;
    }
  }

  take(): Buffer {
    const part = this.buffer.subarray(0, this.filled);
    this.buffer = Buffer.alloc(0);
    this.filled = 0;
    return part;
  }

  async close(): Promise<void> {
    await this.chunks.return?.();
  }
}
