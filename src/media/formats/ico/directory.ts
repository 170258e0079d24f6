import { area } from '../../capacity/image-size.js';
import type { Size } from '../../capacity/image-tokens.js';
import { startsWith } from '../detectors.js';
import { corrupt, hasText, type Reader, truncated } from '../reader.js';

/** One of an icon's pictures, as its own header describes it. The directory cannot state a side of over 256. */
export interface IconEntry extends Size {
  /** Bits for each pixel. */
  depth: number;
  isPng: boolean;
  start: number;
  end: number;
}

const [ICON, CURSOR] = ['\0\0\x01\0', '\0\0\x02\0'];
const [HEADER_BYTES, ENTRY_BYTES] = [6, 16];
/** Real icons have a dozen or two, and each costs a read. */
const MAX_ENTRIES = 256;
const PICTURE_HEADER_BYTES = 26;
const BITMAP_HEADER_SIZES = new Set([40, 52, 56, 108, 124]);
const BITMAP_DEPTHS = new Set([1, 2, 4, 8, 16, 24, 32]);
/** By PNG colour type. */
const PNG_CHANNELS = [1, 0, 3, 1, 2, 0, 4];

export const isCursor = (head: Buffer): boolean => startsWith(head, CURSOR);

/** The signature is mostly zeros, so the start of the directory has to make sense too. */
export function isIcon(head: Buffer): boolean {
  if (!startsWith(head, ICON, CURSOR) || head.length < HEADER_BYTES + ENTRY_BYTES) return false;
  const count = head.readUInt16LE(4);
  const firstPicture = head.readUInt32LE(HEADER_BYTES + 12);
  return count >= 1 && count <= MAX_ENTRIES && firstPicture >= HEADER_BYTES + count * ENTRY_BYTES;
}

/** The largest first, and of equals the one with most colours. */
export async function readEntries(reader: Reader): Promise<[IconEntry, ...IconEntry[]]> {
  const count = (await reader.exactly(4, 2)).readUInt16LE(0);
  const directory = await reader.exactly(HEADER_BYTES, count * ENTRY_BYTES);
  const entries: IconEntry[] = [];
  for (let at = 0; at < directory.length; at += ENTRY_BYTES) {
    const start = directory.readUInt32LE(at + 12);
    const end = start + directory.readUInt32LE(at + 8);
    if (end > reader.size) throw truncated('ICO');
    const picture = end - start >= PICTURE_HEADER_BYTES && describe(await reader.exactly(start, PICTURE_HEADER_BYTES));
    if (!picture) throw corrupt('ICO', `picture ${entries.length + 1} is neither a PNG nor a bitmap`);
    entries.push({ ...picture, start, end });
  }
  const [largest, ...others] = entries.sort((a, b) => area(b) - area(a) || b.depth - a.depth);
  if (!largest) throw corrupt('ICO', 'it holds no picture');
  return [largest, ...others];
}

function describe(header: Buffer): Omit<IconEntry, 'start' | 'end'> | undefined {
  if (startsWith(header, '\x89PNG') && hasText(header, 12, 'IHDR')) {
    const depth = header.readUInt8(24) * (PNG_CHANNELS[header.readUInt8(25)] ?? 0);
    return { width: header.readUInt32BE(16), height: header.readUInt32BE(20), depth, isPng: true };
  }
  // The stated height counts the rows of the mask as well.
  const [width, height, depth] = [header.readInt32LE(4), header.readInt32LE(8) >> 1, header.readUInt16LE(14)];
  const isBitmap = BITMAP_HEADER_SIZES.has(header.readUInt32LE(0)) && BITMAP_DEPTHS.has(depth);
  return isBitmap && width > 0 && height > 0 ? { width, height, depth, isPng: false } : undefined;
}
