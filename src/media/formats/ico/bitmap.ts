import { openBmp } from '../image/convert/bmp.js';
import { draw, type Picture, type Pixels } from '../image/convert/pixels.js';
import { corrupt, truncated } from '../reader.js';
import type { IconEntry } from './directory.js';

const [PLAIN, COLOUR_MASKS] = [0, 3];
const [FILE_HEADER_BYTES, INFO_HEADER_BYTES, COLOUR_MASKS_BYTES] = [14, 40, 12];

const strideOf = (width: number, depth: number): number => Math.ceil((width * depth) / 32) * 4;

/** An icon's bitmap is a BMP without its file header, followed by a mask with a bit set for each transparent pixel. */
export async function decodeBitmap(bitmap: Buffer, entry: IconEntry, isCursor: boolean): Promise<Pixels> {
  const { width, height, depth } = entry;
  const rowsAt = rowsOffset(bitmap, depth);
  const maskAt = rowsAt + strideOf(width, depth) * height;
  const maskStride = strideOf(width, 1);
  const hasMask = maskAt + maskStride * height <= bitmap.length;
  // With 32 bits the mask is redundant, and some programs leave it out.
  if (maskAt > bitmap.length || (!hasMask && depth < 32)) throw truncated('ICO');

  const fileHeader = Buffer.alloc(FILE_HEADER_BYTES);
  fileHeader.writeUInt32LE(FILE_HEADER_BYTES + rowsAt, 10);
  const { pictures } = openBmp(Buffer.concat([fileHeader, bitmap.subarray(0, maskAt)]), entry);
  const pixels = await draw(pictures[0] as Picture, entry);
  const hasAlpha = depth === 32 && bitmap.subarray(rowsAt, maskAt).some((byte, at) => at % 4 === 3 && byte > 0);
  if (hasAlpha || !hasMask) return pixels;

  const { data } = pixels;
  for (let y = 0, at = 0; y < height; y++) {
    const row = maskAt + (height - 1 - y) * maskStride;
    for (let x = 0; x < width; x++, at += 4) {
      if ((bitmap.readUInt8(row + (x >> 3)) & (0x80 >> (x & 7))) === 0) continue;
      // Masked white inverts the screen. A text cursor is drawn with nothing else, so it is shown as black.
      const inverts = isCursor && data.readUIntBE(at, 3) === 0xffffff;
      data.writeUInt32BE(inverts ? 255 : 0, at);
    }
  }
  return pixels;
}

/** The rows come after the header, any masks of the colour channels, and the palette. */
function rowsOffset(bitmap: Buffer, depth: number): number {
  const headerBytes = bitmap.readUInt32LE(0);
  if (headerBytes > bitmap.length) throw truncated('ICO');
  const compression = bitmap.readUInt32LE(16);
  const hasColourMasks = compression === COLOUR_MASKS && (depth === 16 || depth === 32);
  if (compression !== PLAIN && !hasColourMasks) throw corrupt('ICO', 'its compression is of no common kind');
  const colours = bitmap.readUInt32LE(32) || (depth <= 8 ? 1 << depth : 0);
  return headerBytes + (hasColourMasks && headerBytes === INFO_HEADER_BYTES ? COLOUR_MASKS_BYTES : 0) + 4 * colours;
}
