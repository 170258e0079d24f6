import { sha256Of } from '../../core/payload.js';
import type { CacheEntry } from './blob-cache.js';

// A record is: the magic, the expiry (a double, in epoch milliseconds), the SHA-256 of the rest in hex,
// a line of JSON with the meta and the blobs' sizes, and the blobs.
const MAGIC = 'MGC1';
const EXPIRY_AT = MAGIC.length;
const DIGEST_AT = EXPIRY_AT + 8;
const CONTENT_AT = DIGEST_AT + 64;

/** As much of a record as `expiryOf` needs. */
export const EXPIRY_BYTES = DIGEST_AT;

const headingOf = ({ meta, blobs }: CacheEntry): string =>
  `${JSON.stringify({ meta, sizes: blobs.map((blob) => blob.length) })}\n`;

export function recordBytes(entry: CacheEntry): number {
  return entry.blobs.reduce((sum, blob) => sum + blob.length, CONTENT_AT + Buffer.byteLength(headingOf(entry)));
}

export async function* encodeRecord(entry: CacheEntry, expiresAt: number): AsyncGenerator<Buffer> {
  const content = [Buffer.from(headingOf(entry)), ...entry.blobs];
  const header = Buffer.alloc(CONTENT_AT, MAGIC);
  header.writeDoubleBE(expiresAt, EXPIRY_AT);
  header.write(await sha256Of(content), DIGEST_AT);
  yield header;
  yield* content;
}

/** What is not a record counts as long expired. */
export function expiryOf(record: Buffer): number {
  const isRecord = record.length >= EXPIRY_BYTES && record.toString('latin1', 0, EXPIRY_AT) === MAGIC;
  return (isRecord && record.readDoubleBE(EXPIRY_AT)) || 0;
}

/** Undefined for a damaged record, such as a power cut can leave. */
export async function decodeRecord(record: Buffer): Promise<CacheEntry | undefined> {
  const content = record.subarray(CONTENT_AT);
  if ((await sha256Of([content])) !== record.toString('latin1', DIGEST_AT, CONTENT_AT)) return undefined;
  let at = content.indexOf('\n') + 1;
  const { meta, sizes } = JSON.parse(content.toString('utf8', 0, at)) as { meta: unknown; sizes: number[] };
  const blobs = sizes.map((size) => {
    at += size;
    return content.subarray(at - size, at);
  });
  return { meta, blobs };
}
