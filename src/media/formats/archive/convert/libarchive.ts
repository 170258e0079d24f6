import { ArchiveReader, type LibarchiveWasm, libarchiveWasm } from 'libarchive-wasm';
import { MB } from '../../../../core/units.js';
import { DAMAGED, type Entry, LOCKED, Unreadable, type WorkLimit } from './entry.js';

/** 7z and RAR. Each archive gets an instance of its own, since a damaged one can leave the library's memory unsound. */
export async function* libarchiveEntries(input: Buffer, work: WorkLimit): AsyncIterable<Entry> {
  const library = await libarchiveWasm();
  useUtf8Names(library);
  const reader = guarded(() => new ArchiveReader(library, new Int8Array(input.buffer, input.byteOffset, input.length)));
  for (;;) {
    const entry = guarded(() => reader.nextEntry());
    if (!entry) break;
    const [path, size, type] = [entry.getPathname(), entry.getSize(), entry.getFiletype()];
    let isCounted = false;
    const read = async (): Promise<Buffer> => {
      if (entry.isEncrypted()) throw new Unreadable(LOCKED);
      isCounted = true;
      work.count(size);
      return readData(reader, size);
    };
    if (type === 'SymbolicLink') yield { path, description: `link to ${entry.getSymlinkTarget()}` };
    else if (type !== 'Directory') yield { path, size, read };
    // In a solid archive, passing over an entry means unpacking it.
    if (!isCounted) work.count(Math.abs(size));
  }
  // The library ends the entries in the same way whether it has finished or failed.
  if (library.error_string(reader.archive)) throw new Unreadable(reader.hasEncryptedData() ? LOCKED : DAMAGED);
}

/**
 * The library is built without locales, so it turns each letter outside ASCII into "*", and has no call to change that.
 * This overwrites the one constant from which its C library takes the name of the charset.
 */
function useUtf8Names({ module }: LibarchiveWasm): void {
  const memory = Buffer.from(module.HEAPU8.buffer);
  const charset = memory.indexOf('ASCII\0');
  if (charset >= 0) memory.write('UTF-8', charset);
}

function readData(reader: ArchiveReader, size: number): Buffer {
  if (size < 0) throw new Unreadable(DAMAGED);
  const bytes = Buffer.alloc(size);
  for (let filled = 0; filled < size; ) {
    const piece = guarded(() => reader.readData(Math.min(size - filled, MB)));
    if (piece.length === 0) throw new Unreadable(DAMAGED);
    bytes.set(piece, filled);
    filled += piece.length;
  }
  // RAR compares the checksum only when it is asked for more.
  guarded(() => reader.readData(1));
  return bytes;
}

function guarded<T>(call: () => T): T {
  try {
    return call();
  } catch {
    throw new Unreadable('it is damaged, or packed in a way that the gateway does not read');
  }
}
