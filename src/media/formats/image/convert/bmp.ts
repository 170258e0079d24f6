import decodeBmp from 'decode-bmp';
import type { Size } from '../../../capacity/image-tokens.js';
import { corrupt, truncated } from '../../reader.js';
import { fromPixels, type Pixels } from './pixels.js';
import type { Source } from './source.js';

interface Bitmap extends Size {
  depth: number;
  /** Four bytes a colour. */
  palette: Buffer;
  rows: Buffer;
}

const [PLAIN, RLE8, RLE4, MASKS, ALPHA_MASKS] = [0, 1, 2, 3, 6];
const FILE_HEADER_BYTES = 14;
const [OS2_HEADER_BYTES, INFO_HEADER_BYTES, ALPHA_HEADER_BYTES] = [12, 40, 56];
const MASKS_AT = FILE_HEADER_BYTES + INFO_HEADER_BYTES;
const [MASKS_16, MASKS_32] = [
  [0x7c00, 0x3e0, 0x1f, 0],
  [0xff0000, 0xff00, 0xff, 0xff000000],
];

const strideOf = (width: number, depth: number): number => Math.ceil((width * depth) / 32) * 4;

/** decode-bmp reads the plainest layout only. The others are brought to that, or unpacked here. */
export function openBmp(input: Buffer, { width, height }: Size): Source {
  const headerBytes = input.readUInt32LE(FILE_HEADER_BYTES);
  const old = headerBytes === OS2_HEADER_BYTES;
  const depth = input.readUInt16LE(old ? 24 : 28);
  const compression = old ? PLAIN : input.readUInt32LE(30);
  const rowsAt = input.readUInt32LE(10);
  const palette = paletteOf(input.subarray(FILE_HEADER_BYTES + headerBytes, rowsAt), old ? 3 : 4, depth);
  const bitmap = { width, height, depth, palette, rows: input.subarray(rowsAt) };

  let pixels: Pixels;
  if (compression === RLE8 || compression === RLE4) pixels = decodePlain(expandRuns(bitmap));
  else if (compression === MASKS || compression === ALPHA_MASKS) {
    const mask = (index: number): number => input.readUInt32LE(MASKS_AT + 4 * index);
    const alpha = compression === ALPHA_MASKS || headerBytes >= ALPHA_HEADER_BYTES;
    pixels = unpack(bitmap, [mask(0), mask(1), mask(2), alpha ? mask(3) : 0]);
  } else if (compression !== PLAIN) throw corrupt('BMP', 'its compression is of no common kind');
  else if (depth === 16 || depth === 32) pixels = unpack(bitmap, depth === 16 ? MASKS_16 : MASKS_32);
  else pixels = decodePlain(bitmap);

  const topDown = !old && input.readInt32LE(22) < 0;
  return { pictures: [{ width, height, open: async () => fromPixels(pixels).flip(topDown) }] };
}

function paletteOf(stored: Buffer, entryBytes: number, depth: number): Buffer {
  const palette = Buffer.alloc(depth <= 8 ? 4 << depth : 0);
  for (let index = 0; index * 4 < palette.length && index * entryBytes < stored.length; index++) {
    stored.copy(palette, index * 4, index * entryBytes, index * entryBytes + 3);
  }
  return palette;
}

function decodePlain({ width, height, depth, palette, rows }: Bitmap): Pixels {
  const header = Buffer.alloc(MASKS_AT);
  header.write('BM');
  header.writeUInt32LE(INFO_HEADER_BYTES, FILE_HEADER_BYTES);
  header.writeUInt32LE(width, 18);
  header.writeUInt32LE(height, 22);
  header.writeUInt16LE(depth, 28);
  header.writeUInt32LE(palette.length / 4, 46);
  const { data } = decodeBmp(Buffer.concat([header, palette, rows]));
  return { data: Buffer.from(data.buffer, data.byteOffset, data.length), width, height, channels: 4 };
}

/** `masks` pick red, green, blue and alpha out of each 16- or 32-bit pixel. */
function unpack({ width, height, depth, rows }: Bitmap, masks: number[]): Pixels {
  const data = Buffer.alloc(width * height * 4);
  const [stride, bytes] = [strideOf(width, depth), depth / 8];
  for (const [channel, mask] of masks.entries()) {
    let used = 0;
    for (let y = 0, to = channel; mask !== 0 && y < height; y++) {
      for (let x = 0, from = (height - 1 - y) * stride; x < width; x++, from += bytes, to += 4) {
        const value = (rows.readUIntLE(from, bytes) & mask) >>> 0;
        data[to] = Math.round((value / mask) * 255);
        used |= value;
      }
    }
    // Most programs leave the fourth byte at zero, and mean opaque.
    if (channel === 3 && used === 0) for (let at = 3; at < data.length; at += 4) data[at] = 255;
  }
  return { data, width, height, channels: 4 };
}

/** Run-length coding, to a byte a pixel. */
function expandRuns(bitmap: Bitmap): Bitmap {
  const { width, height, depth, rows: runs } = bitmap;
  const stride = strideOf(width, 8);
  const rows = Buffer.alloc(stride * height);
  let [at, x, y] = [0, 0, 0];
  const put = (byte: number, index: number): void => {
    if (x < width) rows[y * stride + x] = depth === 8 ? byte : index % 2 ? byte & 15 : byte >> 4;
    x++;
  };
  while (y < height) {
    if (at + 2 > runs.length) throw truncated('BMP');
    const [count, value] = [runs.readUInt8(at++), runs.readUInt8(at++)];
    if (count > 0) for (let index = 0; index < count; index++) put(value, index);
    else if (value === 0) [x, y] = [0, y + 1];
    else if (value === 1) break;
    else if (value === 2) [x, y] = [x + runs.readUInt8(at++), y + runs.readUInt8(at++)];
    else {
      for (let index = 0; index < value; index++) put(runs.readUInt8(at + ((index * depth) >> 3)), index);
      at += Math.ceil((value * depth) / 16) * 2;
    }
  }
  return { ...bitmap, depth: 8, rows };
}
