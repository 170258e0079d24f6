import { KB, MB } from '../../core/units.js';

/** What a socket or a file gives in one read. */
const CHUNK_BYTES = 64 * KB;
/** S3's own limits. */
const MIN_PART_BYTES = 5 * MB;
export const MAX_PARTS = 10_000;
export const MAX_OBJECT_BYTES = 5 * MB * MB;
/** A part's buffer starts small and grows by this factor, since most objects are far smaller than a part. */
const GROWTH = 4;

/** The smallest part with which the largest file still fits into one multipart upload. */
export const partBytesFor = (maxFileBytes = 0): number => Math.max(MIN_PART_BYTES, Math.ceil(maxFileBytes / MAX_PARTS));

/** The size of the buffer that holds the first `bytes` of a part. */
export function capacityFor(bytes: number, partBytes: number): number {
  let capacity = partBytes;
  while (capacity / GROWTH >= Math.max(bytes, KB)) capacity = Math.ceil(capacity / GROWTH);
  return capacity;
}

/** The most memory that one streamed `put` of `size` bytes holds. `settings` is the config's `storage`. */
export function writeBufferBytes(settings: { s3?: object; maxFileBytes: number }, size: number | undefined): number {
  const bytes = size ?? Number.POSITIVE_INFINITY;
  const inHand = Math.min(bytes, 2 * CHUNK_BYTES);
  if (!settings.s3) return inHand;
  const capacity = capacityFor(bytes, partBytesFor(settings.maxFileBytes));
  // While a buffer grows, the one before it is still there.
  return inHand + capacity + Math.ceil(capacity / GROWTH);
}
