import { isUtf8 } from 'node:buffer';
import { MB } from '../../../../core/units.js';
import { hasText } from '../../reader.js';
import { isTarHeader, TAR_BLOCK_BYTES } from '../kinds.js';
import type { ByteStream } from './byte-stream.js';
import { CUT_SHORT, DAMAGED, type Entry, Unreadable } from './entry.js';
import { decodeName, encodingOfNames, untilNul } from './names.js';

const MAX_EXTENSION_BYTES = MB;
/** Headers that describe the next one: PAX, and GNU's long name and long link. */
const EXTENSIONS = new Set('xXLK');
/** Folders, the global PAX header and the volume label. */
const NOT_FILES = new Set('5DgV');
const DEVICES: Record<string, string> = { 3: 'device', 4: 'device', 6: 'named pipe' };

/** ustar, GNU, PAX and v7. */
export async function* tarEntries(stream: ByteStream): AsyncIterable<Entry> {
  let extended = new Map<string, Buffer>();
  let encoding: string | undefined;
  const text = async (name: Buffer): Promise<string> => {
    if (!isUtf8(name)) encoding ??= await encodingOfNames([name]);
    return decodeName(name, encoding ?? 'utf-8');
  };

  for (let header = await nextHeader(stream); header; header = await nextHeader(stream)) {
    const type = header.toString('latin1', 156, 157);
    if (EXTENSIONS.has(type)) {
      const size = sizeIn(header);
      if (size > MAX_EXTENSION_BYTES) throw new Unreadable(DAMAGED);
      const data = (await stream.exactly(padded(size))).subarray(0, size);
      if (type === 'L' || type === 'K') extended.set(type === 'L' ? 'path' : 'linkpath', untilNul(data));
      else readPaxRecords(data, extended);
      continue;
    }
    const path = await text(extended.get('GNU.sparse.name') ?? extended.get('path') ?? nameIn(header));
    const size = /[2-6]/.test(type) ? 0 : sizeIn(header, extended.get('size'));
    const isSparse = type === 'S' || extended.has('GNU.sparse.major') || extended.has('GNU.sparse.size');
    let unread = padded(size);
    if (type === 'S') await skipSparseMap(header, stream);

    if (type === '1' || type === '2') {
      const target = await text(extended.get('linkpath') ?? untilNul(header.subarray(157, 257)));
      yield { path, description: `link to ${target}` };
    } else if (DEVICES[type]) yield { path, description: DEVICES[type] };
    else if (!NOT_FILES.has(type) && !path.endsWith('/')) {
      const read = async (): Promise<Buffer> => {
        if (isSparse) throw new Unreadable('it is stored as a sparse file');
        unread -= size;
        return stream.exactly(size);
      };
      yield { path, size, read };
    }
    await stream.skip(unread);
    extended = new Map();
  }
}

/** Blocks of zeros end an archive, but another may have been appended to it. */
async function nextHeader(stream: ByteStream): Promise<Buffer | undefined> {
  let block = await stream.upTo(TAR_BLOCK_BYTES);
  if (!isTarHeader(block) && block.some(Boolean)) {
    throw stream.failure ?? new Unreadable(block.length < TAR_BLOCK_BYTES ? CUT_SHORT : DAMAGED);
  }
  for (; block.length === TAR_BLOCK_BYTES; block = await stream.upTo(TAR_BLOCK_BYTES)) {
    if (isTarHeader(block)) return block;
  }
  // A compressed stream has its checksum at the very end.
  if (stream.failure) throw stream.failure;
  return undefined;
}

const padded = (size: number): number => Math.ceil(size / TAR_BLOCK_BYTES) * TAR_BLOCK_BYTES;

function nameIn(header: Buffer): Buffer {
  const name = untilNul(header.subarray(0, 100));
  // GNU tar keeps other things where ustar has the prefix.
  const prefix = hasText(header, 257, 'ustar\0') ? untilNul(header.subarray(345, 500)) : undefined;
  return prefix?.length ? Buffer.concat([prefix, Buffer.from('/'), name]) : name;
}

/** In octal, or from 8 GB in binary or in a PAX record. */
function sizeIn(header: Buffer, paxSize?: Buffer): number {
  const octal = untilNul(header.subarray(124, 136)).toString('latin1').trim() || '0';
  const stated = header[124] === 0x80 ? Number(header.readBigUInt64BE(128)) : Number.parseInt(octal, 8);
  const size = paxSize ? Number(paxSize.toString('latin1')) : stated;
  if (!Number.isSafeInteger(size) || size < 0) throw new Unreadable(DAMAGED);
  return size;
}

/** Each is "length key=value\n", where the length counts the whole record. */
function readPaxRecords(data: Buffer, records: Map<string, Buffer>): void {
  for (let at = 0; at < data.length; ) {
    const length = Number.parseInt(data.toString('latin1', at, at + 12), 10);
    if (!(length > 0)) return;
    const record = data.subarray(at, at + length - 1);
    const equals = record.indexOf('=');
    const key = record.toString('latin1', record.indexOf(' ') + 1, Math.max(equals, 0));
    if (/^(path|linkpath|size|GNU\.sparse\.(name|major|size))$/.test(key))
      records.set(key, record.subarray(equals + 1));
    at += length;
  }
}

async function skipSparseMap(header: Buffer, stream: ByteStream): Promise<void> {
  for (let continues = header[482]; continues; ) continues = (await stream.exactly(TAR_BLOCK_BYTES))[504];
}
