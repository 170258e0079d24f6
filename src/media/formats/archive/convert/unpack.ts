import type { Converted } from '../../../run/piece.js';
import { MemberList, type UnpackLimits } from '../../member-list.js';
import { isCompression, isTarHeader, type Packing, TAR_BLOCK_BYTES } from '../kinds.js';
import { ByteStream } from './byte-stream.js';
import { collect, unreadableArchive } from './collect.js';
import { decompress } from './decompress.js';
import { WorkLimit } from './entry.js';
import { decodeName, untilNul } from './names.js';
import { tarEntries } from './tar.js';
import { zipEntries } from './zip.js';

export interface ArchiveRecipe {
  packing: Packing;
  limits: UnpackLimits;
  filename?: string;
}

const [GZIP_HAS_EXTRA, GZIP_HAS_NAME] = [0x04, 0x08];
const GZIP_HEADER_BYTES = 10;

/** Runs in a converter process. */
export async function unpackArchive(input: Buffer, { packing, limits, filename }: ArchiveRecipe): Promise<Converted> {
  const work = new WorkLimit(limits);
  if (packing === 'zip') return collect(zipEntries(input, work), limits);
  if (packing === 'tar') return collect(tarEntries(new ByteStream([input])), limits);
  if (!isCompression(packing)) return collect((await import('./libarchive.js')).libarchiveEntries(input, work), limits);

  const stream = new ByteStream(decompress(packing, input, work));
  try {
    if (isTarHeader(await stream.peek(TAR_BLOCK_BYTES))) return await collect(tarEntries(stream), limits);
    const name = (packing === 'gzip' && nameInGzip(input)) || filename?.replace(/\.(gz|gzip|bz2|xz|zstd?)$/i, '');
    return await singleFile(stream, name?.split('/').at(-1) ?? '', limits);
  } finally {
    await stream.close();
  }
}

/** The start of a damaged file is sent, since of a log or a table that is still of use. */
async function singleFile(stream: ByteStream, path: string, limits: UnpackLimits): Promise<Converted> {
  const members = new MemberList(limits);
  const bytes = await stream.upTo(members.bytesLeft + 1);
  const why = stream.failure?.message;
  if (bytes.length === 0) {
    if (why) throw unreadableArchive(why);
    return members.finish('[The compressed file is empty.]');
  }
  if (!members.add({ path, bytes }) || !why) return members.finish();
  const warning = `the file may be incomplete or wrong, because ${why}`;
  return members.finish(`[Note: ${warning}.]`, [{ action: 'omit', reason: warning }]);
}

function nameInGzip(gzip: Buffer): string | undefined {
  const flags = gzip[3] ?? 0;
  if (!(flags & GZIP_HAS_NAME) || gzip.length < GZIP_HEADER_BYTES + 2) return undefined;
  const extraBytes = flags & GZIP_HAS_EXTRA ? 2 + gzip.readUInt16LE(GZIP_HEADER_BYTES) : 0;
  const name = untilNul(gzip.subarray(GZIP_HEADER_BYTES + extraBytes));
  return decodeName(name, 'latin1');
}
