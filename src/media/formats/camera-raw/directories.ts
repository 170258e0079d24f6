import { hasText, type Reader } from '../reader.js';

/** One image of a file that is laid out as TIFF: the leading values of each of its tags. */
export type Directory = Map<number, number[]>;

export const TAG = {
  isReduced: 254,
  width: 256,
  height: 257,
  compression: 259,
  colours: 262,
  orientation: 274,
  children: 330,
  dngVersion: 50706,
  neutral: 50728,
  activeArea: 50829,
};
const WANTED = new Set(Object.values(TAG));
const BYTES_BY_TYPE: Record<number, number> = { 1: 1, 3: 2, 4: 4, 5: 8, 13: 4 };
const [MAX_DIRECTORIES, MAX_ENTRIES, MAX_VALUES] = [16, 512, 8];
const ENTRY_BYTES = 12;

export const valueIn = (directory: Directory | undefined, tag: number): number => directory?.get(tag)?.[0] ?? 0;

/** The first few images, and those below them, where cameras keep the sensor's data. What is damaged is passed over. */
export async function readDirectories(reader: Reader, base = 0): Promise<Directory[]> {
  const header = await reader.upTo(base, 8);
  if (header.length < 8 || !(hasText(header, 0, 'II') || hasText(header, 0, 'MM'))) return [];
  const uint = (bytes: Buffer, at: number, size: number): number =>
    hasText(header, 0, 'II') ? bytes.readUIntLE(at, size) : bytes.readUIntBE(at, size);
  const directories: Directory[] = [];
  const offsets = new Set([uint(header, 4, 4)]);
  for (const offset of offsets) {
    const counted = await reader.upTo(base + offset, 2);
    if (offset === 0 || counted.length < 2 || directories.length === MAX_DIRECTORIES) continue;
    const size = Math.min(uint(counted, 0, 2), MAX_ENTRIES) * ENTRY_BYTES;
    const entries = await reader.upTo(base + offset + 2, size + 4);
    if (entries.length < size + 4) continue;
    const directory: Directory = new Map();
    for (let at = 0; at < size; at += ENTRY_BYTES) {
      const [tag, width, count] = [
        uint(entries, at, 2),
        BYTES_BY_TYPE[uint(entries, at + 2, 2)],
        uint(entries, at + 4, 4),
      ];
      if (!WANTED.has(tag) || !width) continue;
      const length = width * Math.min(count, MAX_VALUES);
      const values =
        width * count <= 4
          ? entries.subarray(at + 8, at + 8 + length)
          : await reader.upTo(base + uint(entries, at + 8, 4), length);
      const valueAt = (_: unknown, index: number): number =>
        width === 8 ? uint(values, index * 8, 4) / uint(values, index * 8 + 4, 4) : uint(values, index * width, width);
      directory.set(tag, Array.from({ length: Math.floor(values.length / width) }, valueAt));
    }
    directories.push(directory);
    for (const next of [...(directory.get(TAG.children) ?? []), uint(entries, size, 4)]) offsets.add(next);
  }
  return directories;
}
