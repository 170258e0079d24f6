import { hasText, type Reader, truncated } from '../../reader.js';
import { type ImageFacts, type ImageTraits, imageFacts } from '../facts.js';
import { exifOrientation } from './exif.js';
import { APP1, APP2, END_OF_IMAGE, isJpegMetadata, jpegSegments } from './jpeg-segments.js';
import { furtherViews } from './mpo.js';

const FRAME_MARKERS = new Set([0xc0, 0xc1, 0xc2, 0xc3, 0xc5, 0xc6, 0xc7, 0xc9, 0xca, 0xcb, 0xcd, 0xce, 0xcf]);

export async function inspectJpeg(reader: Reader): Promise<ImageFacts> {
  const traits: ImageTraits = {};
  let scanStart = 0;
  for await (const segment of jpegSegments(reader)) {
    const { marker, lead, start, end } = segment;
    traits.metadata ||= isJpegMetadata(segment);
    if (marker === APP1 && hasText(lead, 0, 'Exif\0')) {
      traits.orientation ??= await exifOrientation(reader, start + 4, end);
    } else if (marker === APP2) {
      traits.pages = Math.max(traits.pages ?? 1, 1 + (await furtherViews(reader, segment)).length);
    } else if (FRAME_MARKERS.has(marker)) {
      traits.height = lead.readUInt16BE(1);
      traits.width = lead.readUInt16BE(3);
      traits.unusualSamples = lead.readUInt8(0) > 8 || lead.readUInt8(5) === 4;
    }
    scanStart = end;
  }
  if (!(await reader.tail(2)).equals(END_OF_IMAGE)) {
    // Either the picture is cut short or something follows it, such as the video of a motion photo.
    if ((await reader.indexOf(END_OF_IMAGE, scanStart)) < 0) throw truncated('JPEG');
    traits.metadata = true;
  }
  return imageFacts(reader, 'image/jpeg', traits);
}
