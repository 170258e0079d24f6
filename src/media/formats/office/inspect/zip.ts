import { inflateRawSync } from 'node:zlib';
import { KB, MB } from '../../../../core/units.js';
import { typeIn } from '../../file-types.js';
import { corrupt, hasText, type Reader, truncated } from '../../reader.js';
import type { OfficeFacts } from '../facts.js';
import { OFFICE_TYPES } from '../types.js';
import { lockedDocument } from './compound-file.js';

export interface Entry {
  name: string;
  encrypted: boolean;
  deflated: boolean;
  size: number;
  packedSize: number;
  offset: number;
}

export const ZIP_SIGNATURE = 'PK\x03\x04';
const END_RECORD_BYTES = 22;
/** Room for tens of thousands of entries, which is more than any document has. */
const MAX_DIRECTORY_BYTES = 2 * MB;
const MAX_ENTRY_BYTES = MB;
const SEE_ZIP64 = 0xffffffff;
const OOXML_MAIN_PARTS: [RegExp, string][] = [
  [/^word\/document\d*\.xml$/i, 'docx'],
  [/^xl\/workbook\d*\.xml$/i, 'xlsx'],
  [/^xl\/workbook\d*\.bin$/i, 'xlsb'],
  [/^ppt\/presentation\d*\.xml$/i, 'pptx'],
];
/** A main part may have any name, and is then known by its content type. */
const MAIN_PART_TYPES: [RegExp, string][] = [
  [/(wordprocessingml|ms-word)\.[\w.]{1,40}\.main\+xml/, 'docx'],
  [/(presentationml|ms-powerpoint)\.[\w.]{1,40}\.main\+xml/, 'pptx'],
];
/** The names that a document's first entry has. */
const DOCUMENT_ENTRY = /^(\[Content_Types\]|_rels\/|docProps\/|mimetype|word\/|xl\/|ppt\/)/;
const PICTURE = /\.(png|jpe?g|jfif|gif|bmp|tiff?|webp|svg|emf|wmf)$/i;
const THUMBNAIL = /^(docProps|Thumbnails)\//i;
const STATED_TYPE = /^application\/(epub\+zip|vnd\.oasis\.opendocument\.(text|spreadsheet|presentation))/;

/** OOXML, OpenDocument and EPUB, told apart by their entries. Macro and template variants count as the plain type. */
export async function inspectZip(reader: Reader): Promise<OfficeFacts | undefined> {
  const entries = await readDirectory(reader).catch(async (error: unknown) => {
    // Of a damaged ZIP that is no document, the archive format saves what it can.
    if (DOCUMENT_ENTRY.test((await reader.upTo(30, 20)).toString('latin1'))) throw error;
    return [];
  });
  const textOf = (name: string): Promise<string> =>
    readText(
      reader,
      entries.find((entry) => entry.name === name),
    );
  const usual = OOXML_MAIN_PARTS.find(([part]) => entries.some(({ name }) => part.test(name)));
  const types = usual ? '' : await textOf('[Content_Types].xml').catch(() => '');
  const ooxml = usual ?? MAIN_PART_TYPES.find(([type]) => type.test(types));
  const mime = ooxml ? typeIn(OFFICE_TYPES, ooxml[1]) : STATED_TYPE.exec(await textOf('mimetype'))?.[0];
  if (!mime) return undefined;
  const locked =
    entries.some(({ name, encrypted }) => encrypted || name === 'encrypted-package') ||
    (await textOf('META-INF/manifest.xml')).includes(':encryption-data');
  if (locked) throw lockedDocument();
  const pictures = entries.filter(({ name }) => isPicture(name)).length;
  return {
    kind: 'office',
    mime,
    bytes: reader.size,
    unzippedBytes: unzippedSize(entries),
    ...(pictures > 0 && { pictures }),
    ...(ooxml && !usual && { needsConversion: 'its main part has an unusual name' }),
  };
}

export const isPicture = (name: string): boolean => PICTURE.test(name) && !THUMBNAIL.test(name);
export const unzippedSize = (entries: Entry[]): number => entries.reduce((sum, { size }) => sum + size, 0);

export async function readDirectory(reader: Reader): Promise<Entry[]> {
  const tail = await reader.tail(64 * KB + END_RECORD_BYTES);
  const end = tail.lastIndexOf('PK\x05\x06', -END_RECORD_BYTES, 'latin1');
  if (end < 0) throw truncated(reader.format);
  let [size, offset] = [tail.readUInt32LE(end + 12), tail.readUInt32LE(end + 16)];
  if (hasText(tail, end - 20, 'PK\x06\x07')) {
    const record = await reader.exactly(Number(tail.readBigUInt64LE(end - 12)), 56);
    [size, offset] = [Number(record.readBigUInt64LE(40)), Number(record.readBigUInt64LE(48))];
  }
  if (size > MAX_DIRECTORY_BYTES) return [];
  const directory = await reader.exactly(offset, size);
  const entries: Entry[] = [];
  for (let at = 0; at < size; ) {
    if (!hasText(directory, at, 'PK\x01\x02')) throw corrupt(reader.format, 'its directory is damaged');
    const nameEnd = at + 46 + directory.readUInt16LE(at + 28);
    const extraEnd = nameEnd + directory.readUInt16LE(at + 30);
    const widen = zip64Values(directory.subarray(nameEnd, extraEnd));
    entries.push({
      name: directory.toString('latin1', at + 46, nameEnd).replaceAll('\\', '/'),
      encrypted: (directory.readUInt16LE(at + 8) & 1) === 1,
      deflated: directory.readUInt16LE(at + 10) === 8,
      size: widen(directory.readUInt32LE(at + 24)),
      packedSize: widen(directory.readUInt32LE(at + 20)),
      offset: widen(directory.readUInt32LE(at + 42)),
    });
    at = extraEnd + directory.readUInt16LE(at + 32);
  }
  return entries;
}

/** Values too large for their fields are kept in an extra field, in the order size, packed size, offset. */
function zip64Values(extra: Buffer): (value: number) => number {
  let at = 0;
  while (at + 4 <= extra.length && extra.readUInt16LE(at) !== 1) at += 4 + extra.readUInt16LE(at + 2);
  return (value) => {
    if (value !== SEE_ZIP64) return value;
    at += 8;
    return Number(extra.readBigUInt64LE(at - 4));
  };
}

async function readText(reader: Reader, entry: Entry | undefined): Promise<string> {
  if (!entry || entry.encrypted || Math.max(entry.size, entry.packedSize) > MAX_ENTRY_BYTES) return '';
  return (await unpack(reader, entry)).toString('latin1');
}

/** Stops at the size that the directory states, so that size can be trusted as a bound. */
export async function unpack(reader: Reader, entry: Entry): Promise<Buffer> {
  if (entry.size === 0) return Buffer.alloc(0);
  const header = await reader.exactly(entry.offset, 30);
  const start = entry.offset + 30 + header.readUInt16LE(26) + header.readUInt16LE(28);
  const packed = await reader.exactly(start, entry.packedSize);
  try {
    return entry.deflated ? inflateRawSync(packed, { maxOutputLength: entry.size }) : packed.subarray(0, entry.size);
  } catch {
    throw corrupt(reader.format, 'an entry does not unpack to its stated size');
  }
}
