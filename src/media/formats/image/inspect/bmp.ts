import { hasText, type Reader, truncated } from '../../reader.js';
import { type ImageFacts, imageFacts } from '../facts.js';

const OS2_HEADER_BYTES = 12;
const HEADER_SIZES = new Set([OS2_HEADER_BYTES, 40, 52, 56, 64, 108, 124]);
const UNCOMPRESSED = new Set([0, 3, 6]);

export const isBmp = (head: Buffer): boolean =>
  hasText(head, 0, 'BM') && head.length >= 18 && HEADER_SIZES.has(head.readUInt32LE(14));

export async function inspectBmp(reader: Reader): Promise<ImageFacts> {
  const header = await reader.upTo(0, 34);
  const old = header.readUInt32LE(14) === OS2_HEADER_BYTES;
  const width = old ? header.readUInt16LE(18) : header.readInt32LE(18);
  // A negative height means that the rows run from the top.
  const height = old ? header.readUInt16LE(20) : Math.abs(header.readInt32LE(22));
  const depth = header.readUInt16LE(old ? 24 : 28);
  const leastBytes = header.readUInt32LE(10) + Math.ceil((width * depth) / 8) * height;
  if ((old || UNCOMPRESSED.has(header.readUInt32LE(30))) && leastBytes > reader.size) throw truncated('BMP');
  return imageFacts(reader, 'image/bmp', { width, height, alpha: depth === 32 });
}
