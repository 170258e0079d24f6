import { crc32 } from 'node:zlib';
import { GatewayError } from '../../../../core/errors.js';
import { BytesPayload } from '../../../../core/payload.js';
import { formatBytes, MB } from '../../../../core/units.js';
import { Reader } from '../../reader.js';
import { readDirectory, unpack, unzippedSize } from '../inspect/zip.js';

/** The entries of a ZIP, unpacked, by name. */
export type Archive = Map<string, Buffer>;

const MAX_UNZIPPED_BYTES = 512 * MB;
const UTF8_NAMES = 0x0800;

export async function readArchive(input: Buffer): Promise<Archive> {
  const reader = new Reader(new BytesPayload(input), 'ZIP', input);
  const entries = await readDirectory(reader);
  const size = unzippedSize(entries);
  if (size > MAX_UNZIPPED_BYTES) {
    throw new GatewayError(
      'media_too_large',
      `The document unzips to ${formatBytes(size)}, and the limit is ${formatBytes(MAX_UNZIPPED_BYTES)}. Send a part of it.`,
    );
  }
  const archive: Archive = new Map();
  for (const entry of entries) archive.set(Buffer.from(entry.name, 'latin1').toString(), await unpack(reader, entry));
  return archive;
}

/** A ZIP without compression. */
export function writeArchive(archive: Archive): Buffer {
  const body: Buffer[] = [];
  const directory: Buffer[] = [];
  let offset = 0;
  for (const [path, data] of archive) {
    const name = Buffer.from(path);
    const header = Buffer.alloc(30);
    header.write('PK\x03\x04\x14', 'latin1');
    header.writeUInt16LE(UTF8_NAMES, 6);
    header.writeUInt32LE(crc32(data), 14);
    header.writeUInt32LE(data.length, 18);
    header.writeUInt32LE(data.length, 22);
    header.writeUInt16LE(name.length, 26);
    const record = Buffer.alloc(46);
    record.write('PK\x01\x02\x14', 'latin1');
    header.copy(record, 6, 4);
    record.writeUInt32LE(offset, 42);
    body.push(header, name, data);
    directory.push(record, name);
    offset += header.length + name.length + data.length;
  }
  const listing = Buffer.concat(directory);
  const end = Buffer.alloc(22);
  end.write('PK\x05\x06', 'latin1');
  end.writeUInt16LE(archive.size, 8);
  end.writeUInt16LE(archive.size, 10);
  end.writeUInt32LE(listing.length, 12);
  end.writeUInt32LE(offset, 16);
  return Buffer.concat([...body, listing, end]);
}
