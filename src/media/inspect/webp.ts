import type { ImageFacts } from '../facts.js';
import { exifOrientation } from './exif.js';
import { type ImageTraits, imageFacts } from './image-facts.js';
import { corrupt, hasText, type Reader, truncated } from './reader.js';

const [ANIMATION, XMP, EXIF, ALPHA] = [0x02, 0x04, 0x08, 0x10];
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
    metadata: (flags & (EXIF | XMP)) !== 0,
    orientation: flags & EXIF ? await orientationOf(reader, end) : 1,
  };
}

async function orientationOf(reader: Reader, end: number): Promise<number> {
  for (let at = 12; at + 8 <= end; ) {
    const header = await reader.exactly(at, 8);
    const length = header.readUInt32LE(4);
    if (hasText(header, 0, 'EXIF')) return exifOrientation(reader, at + 8, at + 8 + length);
    at += 8 + length + (length % 2);
  }
  return 1;
}
