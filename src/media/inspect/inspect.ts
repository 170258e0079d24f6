import { GatewayError } from '../../core/errors.js';
import { isCanonicalMime } from '../../core/mime.js';
import type { Payload } from '../../core/payload.js';
import { KB, MB } from '../../core/units.js';
import type { Facts, Labels } from '../formats/facts.js';
import { inspectBmp, isBmp } from '../formats/image/inspect/bmp.js';
import { inspectGif } from '../formats/image/inspect/gif.js';
import { inspectHeif, isHeif } from '../formats/image/inspect/heif.js';
import { inspectJpeg } from '../formats/image/inspect/jpeg.js';
import { inspectPng } from '../formats/image/inspect/png.js';
import { inspectTiff } from '../formats/image/inspect/tiff.js';
import { inspectWebp } from '../formats/image/inspect/webp.js';
import { parameterOf } from '../formats/labels.js';
import { inspectCompoundFile } from '../formats/office/inspect/compound-file.js';
import { inspectZip } from '../formats/office/inspect/zip.js';
import { corrupt, hasText, Reader, WINDOW_BYTES } from '../formats/reader.js';
import { type Container, containerFacts, containerOf } from '../formats/recording/inspect/containers.js';
import { isLabelledPcm, pcmFacts } from '../formats/recording/inspect/pcm.js';
import { sniffEncoding } from '../formats/text/encoding.js';
import { inspectText } from '../formats/text/inspect.js';
import type { ChildRunner } from '../run/pool/tasks.js';

export type { ChildRunner };

interface Format {
  name: string;
  matches(head: Buffer): boolean;
  inspect(reader: Reader): Promise<Facts>;
}

const startsWith =
  (...signatures: string[]) =>
  (head: Buffer): boolean =>
    signatures.some((signature) => hasText(head, 0, signature));
/** For signatures that are also words. */
const isBinary = (head: Buffer): boolean => head.some((byte) => byte < 7);

/** The formats whose headers are read here, in this process. */
const FORMATS: Format[] = [
  { name: 'JPEG', matches: startsWith('\xff\xd8\xff'), inspect: inspectJpeg },
  { name: 'PNG', matches: startsWith('\x89PNG'), inspect: inspectPng },
  {
    name: 'WebP',
    matches: (head) => hasText(head, 0, 'RIFF') && hasText(head, 8, 'WEBP') && isBinary(head),
    inspect: inspectWebp,
  },
  { name: 'GIF', matches: (head) => startsWith('GIF87a', 'GIF89a')(head) && isBinary(head), inspect: inspectGif },
  { name: 'HEIC or AVIF', matches: (head) => isHeif(head) && isBinary(head), inspect: inspectHeif },
  { name: 'TIFF', matches: startsWith('II*\0', 'MM\0*', 'II+\0', 'MM\0+'), inspect: inspectTiff },
  { name: 'BMP', matches: isBmp, inspect: inspectBmp },
  { name: 'Office or ZIP', matches: startsWith('PK\x03\x04'), inspect: inspectZip },
  { name: 'Office', matches: startsWith('\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1'), inspect: inspectCompoundFile },
];

/** A larger recording is not copied to a converter process: only the ranges of its index are. */
const MAX_COPIED_RECORDING_BYTES = 32 * MB;

/** What a file is, by its bytes. One that is empty, corrupt, truncated or locked is refused as `invalid_media`. */
export async function inspect(payload: Payload, labels: Labels, runInChild: ChildRunner): Promise<Facts> {
  if (payload.size === 0) throw new GatewayError('invalid_media', 'The file is empty. Send it with its content.');
  const head = await payload.read(0, Math.min(WINDOW_BYTES, payload.size));
  const format = FORMATS.find(({ matches }) => matches(head));
  const reader = new Reader(payload, format?.name ?? 'media', head);
  try {
    if (format) return await format.inspect(reader);
    return await inspectOther({ payload, reader, head, labels, runInChild });
  } catch (error) {
    // Header readers leave it to Buffer to check that a field is really there.
    const { code } = error as NodeJS.ErrnoException;
    if (code !== 'ERR_OUT_OF_RANGE' && code !== 'ERR_BUFFER_OUT_OF_BOUNDS') throw error;
    throw corrupt(reader.format, 'a header is incomplete');
  }
}

interface Candidate {
  payload: Payload;
  reader: Reader;
  head: Buffer;
  labels: Labels;
  runInChild: ChildRunner;
}

async function inspectOther(file: Candidate): Promise<Facts> {
  const { payload, reader, head, labels, runInChild } = file;
  if (await isPdf(file)) return runInChild('inspectPdf', payload, {});
  if (hasText(head, 0, '{\\rtf')) return { kind: 'office', mime: 'application/rtf', bytes: payload.size };

  const raw = isLabelledPcm(labels);
  // Raw samples can pass for text, or for the first frame of an MP3.
  if (raw && head[0] === 0xff) return pcmFacts(payload.size, labels);
  // So can the frames of a quiet AMR.
  const encoding =
    raw || startsWith('#!AMR\n', '#!AMR-WB\n')(head) ? undefined : sniffEncoding(head, parameterOf(labels, 'charset'));
  if (encoding) {
    const facts = await inspectText(payload, encoding, labels);
    return facts.mime === 'image/svg+xml' ? runInChild('inspectSvg', payload, { encoding: facts.encoding }) : facts;
  }
  const container = await containerOf(reader, head);
  if (container) return inspectRecording(file, container);
  if (raw) return pcmFacts(payload.size, labels);

  const { fileTypeFromBuffer } = await import('file-type');
  const guess = (await fileTypeFromBuffer(head).catch(() => undefined))?.mime;
  // A type that we read would have been recognised above, so that guess is wrong.
  const mime = guess && !isCanonicalMime(guess) ? guess : 'application/octet-stream';
  return { kind: 'unknown', mime, bytes: payload.size };
}

/** Readers allow junk before the header. Text that merely quotes one has no objects, or does not end as a PDF. */
async function isPdf({ reader, head }: Candidate): Promise<boolean> {
  const start = head.subarray(0, KB + 5).indexOf('%PDF-');
  if (start < 0) return false;
  const body = head.toString('latin1', start);
  if (start === 0) return /^%PDF-\d\.\d\s*($|%)|\d\s+obj\b/.test(body) || isBinary(head);
  if (!/\d\s+obj\b/.test(body)) return false;
  const tail = (await reader.tail(KB)).toString('latin1');
  return sniffEncoding(head) ? /%%EOF\s*(--\S+\s*)?$/.test(tail) : tail.includes('%%EOF');
}

async function inspectRecording({ payload, runInChild }: Candidate, container: Container): Promise<Facts> {
  if (!container.tracks) return containerFacts(container, payload.size);
  const task = payload.size <= MAX_COPIED_RECORDING_BYTES ? 'inspectTracks' : 'inspectLargeTracks';
  const facts = await runInChild(task, payload, container);
  return facts ?? containerFacts(container, payload.size);
}
