import { corrupt, hasText, type Reader, truncated } from '../../reader.js';
import { type ImageFacts, type ImageTraits, imageFacts } from '../facts.js';
import { exifOrientation } from './exif.js';

export interface WebpChunk {
  type: string;
  /** From its name to the end of its padding. */
  start: number;
  end: number;
}

const [ANIMATION, XMP, EXIF, ALPHA] = [0x02, 0x04, 0x08, 0x10];
export const WEBP_METADATA_FLAGS = EXIF | XMP;
const FOURTEEN_BITS = 0x3fff;

export async function inspectWebp(reader: Reader): Promise<ImageFacts> {
  const header = await reader.upTo(0, 30);
  const end = header.readUInt32LE(4) + 8;
  if (end > reader.size) throw truncated('WebP');
  return imageFacts(reader, 'image/webp', await traitsOf(reader, header, end));
}

async function traitsOf(reader: Reader, header: Buffer, end: number): Promise<ImageTraits> {
  if (hasText(header, 12, 'VP8 ') && hasText(header, 23, '\x9d\x01\x2a')) {
    return { width: header.readUInt16LE(26) & FOURTEEN_BITS, height: header.readUInt16LE(28) & FOURTEEN_BITS };
  }
  if (hasText(header, 12, 'VP8L')) {
    const bits = header.readUInt32LE(21);
    return {
      width: (bits & FOURTEEN_BITS) + 1,
      height: ((bits >> 14) & FOURTEEN_BITS) + 1,
      alpha: ((bits >> 28) & 1) === 1,
    };
  }
  if (!hasText(header, 12, 'VP8X')) throw corrupt('WebP', 'it holds no picture');
  const flags = header.readUInt8(20);
  return {
    width: header.readUIntLE(24, 3) + 1,
    height: header.readUIntLE(27, 3) + 1,
    alpha: (flags & ALPHA) !== 0,
    animated: (flags & ANIMATION) !== 0,
    metadata: (flags & WEBP_METADATA_FLAGS) !== 0,
    orientation: flags & EXIF ? await orientationOf(reader, end) : 1,
  };
}

/** The chunks after the RIFF header, which says that the file stops at `fileEnd`. */
export async function* webpChunks(reader: Reader, fileEnd: number): AsyncGenerator<WebpChunk> {
  for (let start = 12; start + 8 <= fileEnd; ) {
    const header = await reader.exactly(start, 8);
    const length = header.readUInt32LE(4);
    const end = Math.min(start + 8 + length + (length % 2), fileEnd);
    yield { type: header.toString('latin1', 0, 4), start, end };
    start = end;
  }
}

async function orientationOf(reader: Reader, fileEnd: number): Promise<number> {
  for await (const { type, start, end } of webpChunks(reader, fileEnd)) {
    if (type === 'EXIF') return exifOrientation(reader, start + 8, end);
  }
  return 1;
}
