import { corrupt, hasText, type Reader, truncated } from '../../reader.js';

export interface JpegSegment {
  marker: number;
  /** From its marker to the end of its data. */
  start: number;
  end: number;
  /** The first bytes of its data: enough to tell what it is. */
  lead: Buffer;
}

const START_OF_SCAN = 0xda;
export const END_OF_IMAGE = Buffer.from([0xff, 0xd9]);
export const APP1 = 0xe1;
export const APP2 = 0xe2;
const [APP0, APP14, APP15, COMMENT] = [0xe0, 0xee, 0xef, 0xfe];
const LEAD_BYTES = 16;

/** The segments after the start marker, up to and including the header of the first scan. */
export async function* jpegSegments(reader: Reader): AsyncGenerator<JpegSegment> {
  for (let start = 2; ; ) {
    const header = await reader.upTo(start, 4 + LEAD_BYTES);
    if (header.length < 4) throw truncated('JPEG');
    const marker = header.readUInt8(1);
    // Decoders skip padding, stray bytes and markers without data.
    if (header[0] !== 0xff || marker === 0xff || marker < 0xc0 || (marker >= 0xd0 && marker <= 0xd8)) {
      start++;
      continue;
    }
    if (marker === END_OF_IMAGE[1]) throw corrupt('JPEG', 'it holds no picture');
    const length = header.readUInt16BE(2);
    if (length < 2) throw corrupt('JPEG', 'a segment has an impossible length');
    const end = start + 2 + length;
    if (end > reader.size) throw truncated('JPEG');
    yield { marker, start, end, lead: header.subarray(4, 2 + length) };
    if (marker === START_OF_SCAN) return;
    start = end;
  }
}

/** Comments and application data (EXIF, XMP, IPTC, MPF), but for the three kinds that say how to read the colours. */
export function isJpegMetadata({ marker, lead }: JpegSegment): boolean {
  if (marker === APP0) return !hasText(lead, 0, 'JFIF\0');
  if (marker === APP2) return !hasText(lead, 0, 'ICC_PROFILE\0');
  if (marker === APP14) return !hasText(lead, 0, 'Adobe');
  return marker === COMMENT || (marker > APP0 && marker <= APP15);
}
