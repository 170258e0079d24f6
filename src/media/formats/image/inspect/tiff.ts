import { corrupt, hasText, type Reader, truncated } from '../../reader.js';
import { type ImageFacts, imageFacts } from '../facts.js';
import { ORIENTATION_TAG, validOrientation } from './exif.js';

const TAG = {
  width: 256,
  height: 257,
  bits: 258,
  colours: 262,
  strips: 273,
  stripBytes: 279,
  xResolution: 282,
  yResolution: 283,
  tiles: 324,
  tileBytes: 325,
  extraSamples: 338,
  jpegTables: 347,
};
/** Description, make, model, software, date, artist, XMP, copyright, IPTC, Photoshop, EXIF and GPS. */
const METADATA_TAGS = [270, 271, 272, 305, 306, 315, 700, 33432, 33723, 34377, 34665, 34853];
/** CMYK and three kinds of Lab. */
const UNUSUAL_COLOURS = new Set([5, 8, 9, 10]);
const BYTES_BY_TYPE: Record<number, number> = { 1: 1, 3: 2, 4: 4, 7: 1, 16: 8 };
const RATIONAL = 5;
const MAX_STRETCH = 4.5;
const MAX_ENTRIES = 4096;

export async function inspectTiff(reader: Reader): Promise<ImageFacts> {
  const header = await reader.exactly(0, 16);
  const little = hasText(header, 0, 'II');
  const uint = (bytes: Buffer, at: number, size: number): number => {
    if (size === 8) return Number(little ? bytes.readBigUInt64LE(at) : bytes.readBigUInt64BE(at));
    return little ? bytes.readUIntLE(at, size) : bytes.readUIntBE(at, size);
  };
  // BigTIFF is the same with wider counts and offsets.
  const [word, countBytes] = uint(header, 2, 2) === 43 ? [8, 8] : [4, 2];
  const entryBytes = 4 + 2 * word;

  const firstPage = new Map<number, Buffer>();
  const pages = new Set<number>();
  for (let offset = uint(header, word, word); offset !== 0 && !pages.has(offset); ) {
    const count = uint(await reader.exactly(offset, countBytes), 0, countBytes);
    if (count > MAX_ENTRIES) throw corrupt('TIFF', 'a page has implausibly many tags');
    const entries = await reader.exactly(offset + countBytes, count * entryBytes + word);
    for (let at = 0; pages.size === 0 && at < count * entryBytes; at += entryBytes) {
      firstPage.set(uint(entries, at, 2), entries.subarray(at, at + entryBytes));
    }
    pages.add(offset);
    offset = uint(entries, count * entryBytes, word);
  }

  const lastValue = async (tag: number): Promise<number> => {
    const entry = firstPage.get(tag);
    const size = entry && BYTES_BY_TYPE[uint(entry, 2, 2)];
    if (!entry || !size) return 0;
    const last = Math.max(uint(entry, 4, word) - 1, 0) * size;
    if (last + size <= word) return uint(entry, 4 + word + last, size);
    return uint(await reader.exactly(uint(entry, 4 + word, word) + last, size), 0, size);
  };
  const stripsEnd = (await lastValue(TAG.strips)) + (await lastValue(TAG.stripBytes));
  const tilesEnd = (await lastValue(TAG.tiles)) + (await lastValue(TAG.tileBytes));
  if (Math.max(stripsEnd, tilesEnd) > reader.size) throw truncated('TIFF');
  // The tables of JPEG compression may follow the pixels. Reading them fails if the file is cut off there.
  await lastValue(TAG.jpegTables);
  const resolution = async (tag: number): Promise<number> => {
    const entry = firstPage.get(tag);
    if (!entry || uint(entry, 2, 2) !== RATIONAL) return Number.NaN;
    const value = word === 8 ? entry.subarray(12) : await reader.upTo(uint(entry, 8, 4), 8);
    return value.length === 8 ? uint(value, 0, 4) / uint(value, 4, 4) : Number.NaN;
  };
  // A fax at standard resolution has pixels twice as tall as they are wide.
  const tallness = (await resolution(TAG.xResolution)) / (await resolution(TAG.yResolution));
  const stretch = tallness > 1 && tallness <= MAX_STRETCH ? tallness : 1;
  return imageFacts(reader, 'image/tiff', {
    width: await lastValue(TAG.width),
    height: Math.round((await lastValue(TAG.height)) * stretch),
    orientation: validOrientation(await lastValue(ORIENTATION_TAG)),
    pages: pages.size,
    alpha: firstPage.has(TAG.extraSamples),
    unusualSamples: (await lastValue(TAG.bits)) > 8 || UNUSUAL_COLOURS.has(await lastValue(TAG.colours)),
    metadata: METADATA_TAGS.some((tag) => firstPage.has(tag)),
  });
}
