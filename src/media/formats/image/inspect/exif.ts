import { hasText, type Reader, WINDOW_BYTES } from '../../reader.js';

export const ORIENTATION_TAG = 274;
const ENTRY_BYTES = 12;

export const validOrientation = (value = 1): number => (value >= 1 && value <= 8 ? value : 1);

/** The orientation in the EXIF block from `start` to `end`. Viewers ignore a damaged block, and so does this. */
export async function exifOrientation(reader: Reader, start: number, end: number): Promise<number> {
  const base = hasText(await reader.upTo(start, 6), 0, 'Exif\0') ? start + 6 : start;
  const header = await reader.upTo(base, Math.min(8, end - base));
  if (header.length < 8) return 1;
  const little = hasText(header, 0, 'II');
  const short = (bytes: Buffer, at: number): number => (little ? bytes.readUInt16LE(at) : bytes.readUInt16BE(at));
  const offset = base + (little ? header.readUInt32LE(4) : header.readUInt32BE(4));
  const directory = await reader.upTo(offset, Math.min(WINDOW_BYTES / 2, end - offset));
  if (directory.length < 2) return 1;
  const last = Math.min(2 + short(directory, 0) * ENTRY_BYTES, directory.length) - ENTRY_BYTES;
  for (let at = 2; at <= last; at += ENTRY_BYTES) {
    if (short(directory, at) === ORIENTATION_TAG) return validOrientation(short(directory, at + 8));
  }
  return 1;
}
