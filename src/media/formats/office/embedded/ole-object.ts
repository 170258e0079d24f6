import { win32 } from 'node:path';
import CFB from 'cfb';
import type { MemberList } from '../../member-list.js';
import { hasText } from '../../reader.js';
import { writeCompoundFile } from '../convert/write-compound-file.js';
import { COMPOUND_FILE_SIGNATURE } from '../inspect/compound-file.js';

/** The streams of a compound file or of one of its storages, by their paths in it. */
export type Streams = Map<string, Buffer>;

const STREAM = 2;
/** Streams that hold a whole file. */
const WRAPPERS = ['Package', 'package_stream', 'EmbeddedOdf', 'CONTENTS'];
/** Streams that make their storage a document of its own. */
const DOCUMENTS = ['WordDocument', 'Workbook', 'Book', 'PowerPoint Document', '__properties_version1.0'];
const NATIVE_DATA = '\x01Ole10Native';
const PACKAGED_FILE = 2;

export function streamsOf(compoundFile: Buffer): Streams {
  const { FileIndex, FullPaths } = CFB.parse(compoundFile);
  const rootLength = FullPaths[0]?.length;
  return new Map(
    FileIndex.flatMap(({ type, content }, index): [string, Buffer][] =>
      type === STREAM ? [[FullPaths[index]?.slice(rootLength) ?? '', Buffer.from(content ?? [])]] : [],
    ),
  );
}

/** Adds an embedded file, without the wrapping of an OLE object if it has one. */
export function addEmbedded(list: MemberList, path: string, bytes: Buffer, declaredType?: string): void {
  if (hasText(bytes, 0, COMPOUND_FILE_SIGNATURE)) addObject(list, path, () => streamsOf(bytes));
  else list.add({ path, bytes, declaredType });
}

/** Adds the file that an OLE object holds, or says why there is none. */
export function addObject(list: MemberList, path: string, open: () => Streams | undefined): void {
  if (!list.admits(path, 0)) return;
  try {
    const streams = open();
    if (!streams) return;
    const file = fileIn(streams);
    if (file) list.add({ path: file.name ? `${path}/${file.name}` : path, bytes: file.bytes });
    else if (streams.has('Equation Native')) list.omit(path, 'it is an equation that only Equation Editor reads');
    else list.omit(path, 'it is an object that only the program that made it reads');
  } catch {
    list.omit(path, 'it is damaged, or too large to unpack');
  }
}

function fileIn(streams: Streams): { name?: string; bytes: Buffer } | undefined {
  const native = streams.get(NATIVE_DATA);
  if (native) return nativeFile(native);
  if (DOCUMENTS.some((name) => streams.has(name))) {
    const file = CFB.utils.cfb_new();
    for (const [name, data] of streams) CFB.utils.cfb_add(file, `/${name}`, data, { unsafe: true });
    return { bytes: writeCompoundFile(file) };
  }
  const bytes = WRAPPERS.map((name) => streams.get(name)).find(Boolean);
  return bytes && { bytes };
}

/** After its size comes a program's own data, or a packaged file: a label, two paths, and the file. */
function nativeFile(stream: Buffer): { name?: string; bytes: Buffer } {
  if (stream.readUInt16LE(4) !== PACKAGED_FILE) return { bytes: stream.subarray(4) };
  const labelEnd = stream.indexOf(0, 6);
  const pathEnd = stream.indexOf(0, labelEnd + 1);
  const sizeAt = pathEnd + 9 + stream.readUInt32LE(pathEnd + 5);
  const end = sizeAt + 4 + stream.readUInt32LE(sizeAt);
  if (end > stream.length) throw new RangeError('The packaged file is cut short.');
  const name = stream.toString('latin1', labelEnd + 1, pathEnd) || stream.toString('latin1', 6, labelEnd);
  return { name: win32.basename(name), bytes: stream.subarray(sizeAt + 4, end) };
}
