import { setImmediate as nextTurn } from 'node:timers/promises';
import { createGunzip } from 'node:zlib';
import { formatBytes, KB, MB } from '../../../../core/units.js';
import { type Compression, SIGNATURES } from '../kinds.js';
import { CUT_SHORT, DAMAGED, Unreadable, type WorkLimit } from './entry.js';

type Emit = (piece: Uint8Array) => void;
/** Gives its output to `emit`, and yields whenever that may be passed on, so that little is held at a time. */
type Decoder = (input: Buffer, emit: Emit) => AsyncIterable<void>;

/** These unpack to at most 32 MB. */
const [GZIP_STEP_BYTES, ZSTD_STEP_BYTES] = [32 * KB, KB];
/** Its decoder cannot pause, so all of its output is held. */
const MAX_BZIP2_BYTES = 160 * MB;
const XZ_SIGNATURE = Buffer.from(SIGNATURES.xz[0] as string, 'latin1');

const DECODERS: Record<Compression, Decoder> = { gzip, bzip2, xz, zstd };

/** All that can be decompressed. After that it throws `Unreadable`, if the input is damaged or the limit is reached. */
export async function* decompress(compression: Compression, input: Buffer, work: WorkLimit): AsyncIterable<Buffer> {
  const pieces: Buffer[] = [];
  let failure: unknown;
  // It is called from the libraries' own code, so it must not throw.
  const emit: Emit = (piece) => {
    try {
      work.count(piece.length);
      pieces.push(Buffer.from(piece));
    } catch (error) {
      failure = error;
    }
  };
  try {
    for await (const _ of DECODERS[compression](input, emit)) {
      if (failure) break;
      yield* pieces.splice(0);
    }
  } catch (error) {
    const isCutShort = (error as NodeJS.ErrnoException).code === 'Z_BUF_ERROR';
    failure ??= error instanceof Unreadable ? error : new Unreadable(isCutShort ? CUT_SHORT : DAMAGED);
  }
  yield* pieces;
  if (failure) throw failure;
}

/** Piping would drop the output that is still buffered when the stream fails. */
async function* gzip(input: Buffer, emit: Emit): AsyncIterable<void> {
  const stream = createGunzip({ chunkSize: 64 * KB }).on('data', emit);
  let settle: (error?: Error | null) => void = () => {};
  let hasEnded = false;
  const ended = new Promise<Error | undefined>((resolve) => stream.on('error', resolve).on('end', resolve));
  void ended.then((error) => {
    hasEnded = true;
    settle(error);
  });
  try {
    for (let at = 0; at < input.length && !hasEnded; at += GZIP_STEP_BYTES) {
      await new Promise((resolve) => {
        settle = resolve;
        stream.write(input.subarray(at, at + GZIP_STEP_BYTES), resolve);
      });
      yield;
    }
    stream.end();
    const error = await ended;
    if (error) throw error;
  } finally {
    stream.destroy();
  }
}

async function* bzip2(input: Buffer, emit: Emit): AsyncIterable<void> {
  const { default: library } = await import('seek-bzip');
  const piece = Buffer.alloc(64 * KB);
  let [at, written] = [0, 0];
  const readByte = (): number => {
    if (at >= input.length) throw new Unreadable(CUT_SHORT);
    return input[at++] as number;
  };
  const read = (into: Buffer, offset: number, length: number): number => {
    for (let index = 0; index < length; index++) into[offset + index] = readByte();
    return length;
  };
  const writeByte = (byte: number): void => {
    piece[written++ % piece.length] = byte;
    if (written % piece.length > 0) return;
    emit(piece);
    if (written >= MAX_BZIP2_BYTES) throw new Unreadable(`bzip2 is read only up to ${formatBytes(MAX_BZIP2_BYTES)}`);
  };
  try {
    library.decode({ readByte, read, eof: () => at >= input.length }, { writeByte }, true);
  } finally {
    emit(piece.subarray(0, written % piece.length));
  }
  yield;
}

async function* xz(input: Buffer, emit: Emit): AsyncIterable<void> {
  const { XzReadableStream } = (await import('xz-decompress')).default;
  for (const stream of xzStreams(input)) {
    const source = new ReadableStream<Uint8Array>({
      start(controller) {
        controller.enqueue(stream);
        controller.close();
      },
    });
    const reader = new XzReadableStream(source).getReader();
    try {
      for (let next = await reader.read(); !next.done; next = await reader.read()) {
        emit(next.value);
        yield;
      }
    } finally {
      // The library frees its decoder twice if it is cancelled while it reads ahead.
      await nextTurn();
      await reader.cancel().catch(() => {});
    }
  }
}

/** The library stops at the end of a stream, and a file may have several. Each ends in "YZ" and any zeros. */
function* xzStreams(input: Buffer): Iterable<Buffer> {
  let start = 0;
  for (let at = input.indexOf(XZ_SIGNATURE, 1); at >= 0; at = input.indexOf(XZ_SIGNATURE, at + 1)) {
    let end = at;
    while (at - end < 64 * KB && input[end - 1] === 0) end--;
    // An xz file that is stored inside this one has no such footer before it, with this stream's flags.
    const footer = Buffer.concat([input.subarray(start + 6, start + 8), Buffer.from('YZ')]);
    if (at % 4 > 0 || !input.subarray(end - 4, end).equals(footer)) continue;
    yield input.subarray(start, end);
    start = at;
  }
  yield input.subarray(start);
}

async function* zstd(input: Buffer, emit: Emit): AsyncIterable<void> {
  const decoder = new (await import('fzstd')).Decompress(emit);
  for (let at = 0; at < input.length; at += ZSTD_STEP_BYTES) {
    decoder.push(input.subarray(at, at + ZSTD_STEP_BYTES), at + ZSTD_STEP_BYTES >= input.length);
    yield;
  }
}
