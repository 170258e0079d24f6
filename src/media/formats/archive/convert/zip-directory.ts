import { crc32 } from 'node:zlib';
import { hasText } from '../../reader.js';

/** What a zip says of one entry, in its directory or else in the entry's own header. */
export interface ZipRecord {
  name: Buffer;
  flags: number;
  method: number;
  crc: number;
  size: number;
  packedSize: number;
  /** Of the entry's own header. */
  offset: number;
  isLink: boolean;
}

export const LOCAL_HEADER = 'PK\x03\x04';
export const LOCAL_HEADER_BYTES = 30;
const DIRECTORY_RECORD = 'PK\x01\x02';
const DESCRIPTOR = 'PK\x07\x08';
const [RECORD_BYTES, END_RECORD_BYTES, ZIP64_END_BYTES] = [46, 22, 56];
const [ZIP64_FIELD, UNICODE_PATH_FIELD] = [0x0001, 0x7075];
const SEE_ZIP64 = 0xffffffff;
const HAS_DESCRIPTOR = 0x0008;
const [UNIX, UNIX_LINK] = [3, 0xa];

/** Nothing if the directory is missing or damaged. */
export function readDirectory(zip: Buffer): ZipRecord[] | undefined {
  const end = zip.length < END_RECORD_BYTES ? -1 : zip.lastIndexOf('PK\x05\x06', -END_RECORD_BYTES, 'latin1');
  if (end < 0) return undefined;
  let [size, start] = [zip.readUInt32LE(end + 12), zip.readUInt32LE(end + 16)];
  if (hasText(zip, end - 20, 'PK\x06\x07')) {
    const at = Number(zip.readBigUInt64LE(end - 12));
    if (at + ZIP64_END_BYTES > end) return undefined;
    [size, start] = [Number(zip.readBigUInt64LE(at + 40)), Number(zip.readBigUInt64LE(at + 48))];
  }
  if (start + size > end || (size === 0 && hasText(zip, 0, LOCAL_HEADER))) return undefined;
  const records: ZipRecord[] = [];
  for (let at = start; at < start + size; ) {
    if (!hasText(zip, at, DIRECTORY_RECORD) || at + RECORD_BYTES > end) return undefined;
    const { record, extraEnd } = readRecord(zip, at + 8, at + RECORD_BYTES, zip.readUInt32LE(at + 42));
    records.push({ ...record, isLink: zip[at + 5] === UNIX && zip.readUInt32LE(at + 38) >>> 28 === UNIX_LINK });
    at = extraEnd + zip.readUInt16LE(at + 32);
  }
  return records;
}

/** The entries of a zip that has lost its directory, found by their own headers. */
export function recoverRecords(zip: Buffer): ZipRecord[] {
  const records: ZipRecord[] = [];
  let at = zip.indexOf(LOCAL_HEADER, 0, 'latin1');
  while (at >= 0 && at + LOCAL_HEADER_BYTES <= zip.length) {
    const { record, extraEnd, isZip64 } = readRecord(zip, at + 6, at + LOCAL_HEADER_BYTES, 0);
    const whole = { ...record, offset: at, ...(record.flags & HAS_DESCRIPTOR && descriptor(zip, extraEnd, isZip64)) };
    records.push(whole);
    at = zip.indexOf(LOCAL_HEADER, extraEnd + whole.packedSize, 'latin1');
  }
  return records;
}

/** A zip that was written as a stream has the sizes after the data. The right descriptor states its own distance. */
function descriptor(zip: Buffer, start: number, isZip64: boolean): Pick<ZipRecord, 'crc' | 'size' | 'packedSize'> {
  const sizeAt = isZip64 ? 16 : 12;
  let at = zip.indexOf(DESCRIPTOR, start, 'latin1');
  for (; at >= 0 && at + sizeAt + 4 <= zip.length; at = zip.indexOf(DESCRIPTOR, at + 1, 'latin1')) {
    if (zip.readUInt32LE(at + 8) !== at - start) continue;
    return { crc: zip.readUInt32LE(at + 4), packedSize: at - start, size: zip.readUInt32LE(at + sizeAt) };
  }
  const rest = Math.max(zip.length - start, 0) + 1;
  return { crc: 0, size: rest, packedSize: rest };
}

/** Both kinds of header have the same fields from the flags on. */
function readRecord(
  zip: Buffer,
  flagsAt: number,
  nameAt: number,
  offset: number,
): { record: ZipRecord; extraEnd: number; isZip64: boolean } {
  const nameEnd = nameAt + zip.readUInt16LE(flagsAt + 20);
  const extraEnd = nameEnd + zip.readUInt16LE(flagsAt + 22);
  const [name, extra] = [zip.subarray(nameAt, nameEnd), zip.subarray(nameEnd, extraEnd)];
  const zip64 = extraField(extra, ZIP64_FIELD);
  let used = 0;
  const widen = (value: number): number => {
    if (value !== SEE_ZIP64 || !zip64 || used + 8 > zip64.length) return value;
    used += 8;
    return Number(zip64.readBigUInt64LE(used - 8));
  };
  // It holds the checksum of the name that it stands for, in case a program that does not know it renamed the entry.
  const unicode = extraField(extra, UNICODE_PATH_FIELD);
  const record = {
    name: unicode && unicode.length > 5 && unicode.readUInt32LE(1) === crc32(name) ? unicode.subarray(5) : name,
    flags: zip.readUInt16LE(flagsAt),
    method: zip.readUInt16LE(flagsAt + 2),
    crc: zip.readUInt32LE(flagsAt + 8),
    size: widen(zip.readUInt32LE(flagsAt + 16)),
    packedSize: widen(zip.readUInt32LE(flagsAt + 12)),
    offset: widen(offset),
    isLink: false,
  };
  return { record, extraEnd, isZip64: zip64 !== undefined };
}

function extraField(extra: Buffer, id: number): Buffer | undefined {
  for (let at = 0; at + 4 <= extra.length; at += 4 + extra.readUInt16LE(at + 2)) {
    if (extra.readUInt16LE(at) === id) return extra.subarray(at + 4, at + 4 + extra.readUInt16LE(at + 2));
  }
  return undefined;
}
