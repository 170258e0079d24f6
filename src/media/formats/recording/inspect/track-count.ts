import { KB } from '../../../../core/units.js';
import { hasText, type Reader } from '../../reader.js';

/** Only these and the next count. A timecode or a phone's motion data is nothing to watch or hear. */
const SUBTITLE_HANDLERS = ['sbtl', 'subt', 'subp', 'clcp'];
/** A `text` track may be subtitles, and is more often the titles of chapters. */
const OTHER_HANDLERS = ['vide', 'soun', 'text'];
const MAX_BOXES = 256;
const MATROSKA = { segment: 0x18538067, tracks: 0x1654ae6b, entry: 0xae, type: 0x83, cluster: 0x1f43b675 };
const MATROSKA_SUBTITLES = 0x11;
const MATROSKA_LEAD_BYTES = 256 * KB;

export interface TrackCount {
  all: number;
  subtitles: number;
}

interface Box {
  start: number;
  end: number;
}

/** How many tracks an MP4, QuickTime or Matroska file lists. The reader of tracks passes over subtitles. */
export async function countListedTracks(reader: Reader): Promise<TrackCount> {
  if (hasText(await reader.upTo(0, 4), 0, '\x1a\x45\xdf\xa3'))
    return matroskaTracks(await reader.upTo(0, MATROSKA_LEAD_BYTES));
  let boxes: Box[] = [{ start: 0, end: reader.size }];
  for (const type of ['moov', 'trak', 'mdia', 'hdlr']) {
    const inner: Box[] = [];
    for (const box of boxes.slice(0, MAX_BOXES)) inner.push(...(await boxesIn(reader, box, type)));
    boxes = inner;
  }
  const handlers: string[] = [];
  for (const { start } of boxes) handlers.push((await reader.upTo(start + 8, 4)).toString('latin1'));
  const subtitles = handlers.filter((handler) => SUBTITLE_HANDLERS.includes(handler)).length;
  return { all: subtitles + handlers.filter((handler) => OTHER_HANDLERS.includes(handler)).length, subtitles };
}

async function boxesIn(reader: Reader, { start, end }: Box, type: string): Promise<Box[]> {
  const found: Box[] = [];
  for (let at = start, left = MAX_BOXES; left > 0 && at + 16 <= end; left--) {
    const header = await reader.upTo(at, 16);
    const isLarge = header.readUInt32BE(0) === 1;
    const size = isLarge ? Number(header.readBigUInt64BE(8)) : header.readUInt32BE(0);
    if (size < 8) break;
    if (hasText(header, 4, type)) found.push({ start: at + (isLarge ? 16 : 8), end: Math.min(at + size, end) });
    // What follows the index may be thousands of fragments.
    if (type === 'moov' && found.length > 0) break;
    at += size;
  }
  return found;
}

function matroskaTracks(lead: Buffer): TrackCount {
  const lengthAt = (at: number): number => Math.clz32(lead[at] ?? 0) - 23;
  const count = { all: 0, subtitles: 0 };
  for (let at = 0; at + 12 <= lead.length; ) {
    const idLength = lengthAt(at);
    const sizeLength = lengthAt(at + idLength);
    if (idLength > 4 || sizeLength > 8) break;
    const id = lead.readUIntBE(at, idLength);
    if (id === MATROSKA.cluster) break;
    if (id === MATROSKA.entry) count.all++;
    if (id === MATROSKA.type && lead[at + idLength + sizeLength] === MATROSKA_SUBTITLES) count.subtitles++;
    const sizeBytes = lead.subarray(at + idLength, at + idLength + sizeLength);
    const size = sizeBytes.reduce(
      (sum, byte, index) => sum * 256 + (index === 0 ? byte & (0xff >> sizeLength) : byte),
      0,
    );
    at += idLength + sizeLength + ([MATROSKA.segment, MATROSKA.tracks, MATROSKA.entry].includes(id) ? 0 : size);
  }
  return count;
}
