import { hasText, type Reader } from '../../reader.js';
import type { JpegSegment } from './jpeg-segments.js';

const PICTURE_LIST_TAG = 0xb002;
const [TAG_BYTES, ENTRY_BYTES] = [12, 16];
/** Views of a panorama, a stereo pair or several angles. Previews, depth maps and gain maps are of other classes. */
const VIEW_CLASS = 2;

/** Where the further views of a multi-picture JPEG start. Those that an editor has cut off are not listed. */
export async function furtherViews(reader: Reader, { lead, start, end }: JpegSegment): Promise<number[]> {
  if (!hasText(lead, 0, 'MPF\0')) return [];
  const base = start + 8;
  const index = await reader.exactly(base, end - base);
  const little = hasText(index, 0, 'II');
  const number = (at: number, bytes: number): number =>
    at + bytes > index.length ? 0 : little ? index.readUIntLE(at, bytes) : index.readUIntBE(at, bytes);
  const directory = number(4, 4);
  // A segment of a few bytes can claim 65,535.
  const count = Math.min(number(directory, 2), index.length / TAG_BYTES);
  const tags = Array.from({ length: count }, (_, n) => directory + 2 + n * TAG_BYTES);
  const list = tags.find((at) => number(at, 2) === PICTURE_LIST_TAG);
  if (list === undefined) return [];
  const first = number(list + 8, 4);
  const views: number[] = [];
  for (let at = first + ENTRY_BYTES; at < Math.min(first + number(list + 4, 4), index.length); at += ENTRY_BYTES) {
    const offset = base + number(at + 8, 4);
    const isView = ((number(at, 4) >> 16) & 0xff) === VIEW_CLASS;
    if (isView && hasText(await reader.upTo(offset, 3), 0, '\xff\xd8\xff')) views.push(offset);
  }
  return views;
}
