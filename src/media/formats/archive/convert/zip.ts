import { crc32, inflateRawSync } from 'node:zlib';
import { hasText } from '../../reader.js';
import type { Compression } from '../kinds.js';
import { ByteStream } from './byte-stream.js';
import { decompress } from './decompress.js';
import { CUT_SHORT, DAMAGED, type Entry, LOCKED, Unreadable, type WorkLimit } from './entry.js';
import { decodeName, encodingOfNames } from './names.js';
import { LOCAL_HEADER, LOCAL_HEADER_BYTES, readDirectory, recoverRecords, type ZipRecord } from './zip-directory.js';

const ENCRYPTED = 0x0001;
const [STORED, DEFLATED] = [0, 8];
const OTHER_METHODS: Record<number, Compression> = { 12: 'bzip2', 93: 'zstd', 95: 'xz' };

/** In the order in which they are stored, so that entries which share their data are found in one pass. */
export async function* zipEntries(zip: Buffer, work: WorkLimit): AsyncIterable<Entry> {
  const directory = readDirectory(zip);
  const records = (directory ?? recoverRecords(zip)).sort((a, b) => a.offset - b.offset);
  const encoding = await encodingOfNames(records.map(({ name }) => name));
  let readUpTo = 0;
  for (const record of records) {
    const path = decodeName(record.name, encoding).replaceAll('\\', '/');
    const read = async (): Promise<Buffer> => {
      if (record.flags & ENCRYPTED) throw new Unreadable(LOCKED);
      if (record.offset < readUpTo) throw new Unreadable("its data overlaps another file's");
      const start = dataStart(zip, record);
      if (start + record.packedSize > zip.length) throw new Unreadable(CUT_SHORT);
      const bytes = await unpack(zip.subarray(start, start + record.packedSize), record, work);
      if (bytes.length !== record.size || crc32(bytes) !== record.crc) throw new Unreadable(DAMAGED);
      readUpTo = start + record.packedSize;
      return bytes;
    };
    if (record.isLink) yield { path, description: 'link' };
    else if (!path.endsWith('/')) yield { path, size: record.size, read };
  }
  if (!directory) throw new Unreadable(CUT_SHORT);
}

function dataStart(zip: Buffer, { offset }: ZipRecord): number {
  if (offset + LOCAL_HEADER_BYTES > zip.length || !hasText(zip, offset, LOCAL_HEADER)) throw new Unreadable(DAMAGED);
  return offset + LOCAL_HEADER_BYTES + zip.readUInt16LE(offset + 26) + zip.readUInt16LE(offset + 28);
}

/** Stops at the stated size. */
async function unpack(packed: Buffer, { method, size }: ZipRecord, work: WorkLimit): Promise<Buffer> {
  const compression = OTHER_METHODS[method];
  if (compression) {
    work.count(packed.length);
    const stream = new ByteStream(decompress(compression, packed, work));
    return stream.exactly(size).finally(() => stream.close());
  }
  if (method !== STORED && method !== DEFLATED) {
    throw new Unreadable(`it is compressed by a method that the gateway does not read (zip method ${method})`);
  }
  work.count(Math.max(size, packed.length));
  try {
    return method === STORED ? Buffer.from(packed) : inflateRawSync(packed, { maxOutputLength: size });
  } catch {
    throw new Unreadable(DAMAGED);
  }
}
