import type { Payload } from '../../../core/payload.js';
import { KB } from '../../../core/units.js';
import { Reader, truncated } from '../reader.js';
import { ExcerptPayload, type Range } from './excerpt.js';
import type { ImageFacts } from './facts.js';
import { END_OF_IMAGE, isJpegMetadata, jpegSegments } from './inspect/jpeg-segments.js';
import { pngChunks } from './inspect/png.js';
import { WEBP_METADATA_FLAGS, webpChunks } from './inspect/webp.js';

export const STRIPPABLE_TYPES: readonly string[] = ['image/jpeg', 'image/png', 'image/webp'];

/** The chunks that bear on how a picture looks. Any other may hold anything. */
const PNG_KEPT = new Set(
  'IHDR PLTE IDAT IEND tRNS iCCP sRGB gAMA cHRM cICP mDCV cLLI sBIT bKGD pHYs acTL fcTL fdAT CgBI'.split(' '),
);
const WEBP_KEPT = new Set(['VP8 ', 'VP8L', 'ALPH', 'ICCP', 'ANIM', 'ANMF']);
const WEBP_HEAD_BYTES = 30;
const WEBP_FLAGS_AT = 20;
const SCAN_BYTES = 256 * KB;

/** The same picture and colour profile without metadata or trailers. The orientation goes too, so it must be 1. */
export function stripMetadata(payload: Payload, { mime }: ImageFacts): Promise<Payload> {
  if (mime === 'image/jpeg') return stripJpeg(payload);
  return mime === 'image/png' ? stripPng(payload) : stripWebp(payload);
}

function keep(ranges: Range[], { start, end }: Range): void {
  const last = ranges.at(-1);
  if (last?.end === start) last.end = end;
  else if (end > start) ranges.push({ start, end });
}

async function stripJpeg(payload: Payload): Promise<Payload> {
  const reader = new Reader(payload, 'JPEG');
  const ranges: Range[] = [];
  let at = 0;
  for await (const segment of jpegSegments(reader)) {
    if (!isJpegMetadata(segment)) keep(ranges, segment);
    at = segment.end;
  }
  // Metadata may also lie between scans, and only a walk over them tells the picture's end from a trailer's.
  for (;;) {
    const start = await nextMarker(reader, at);
    const header = await reader.upTo(start, 20);
    const marker = header.readUInt8(1);
    if (marker === END_OF_IMAGE[1]) {
      keep(ranges, { start: at, end: start + 2 });
      return new ExcerptPayload(payload, Buffer.from([0xff, 0xd8]), ranges);
    }
    if (header.length < 4) throw truncated('JPEG');
    const end = start + 2 + header.readUInt16BE(2);
    keep(ranges, { start: at, end: isJpegMetadata({ marker, start, end, lead: header.subarray(4) }) ? start : end });
    at = end;
  }
}

/** Within a scan, 0xff is followed by zero, by padding or by a restart marker. */
async function nextMarker(reader: Reader, from: number): Promise<number> {
  for (let offset = from; offset < reader.size; ) {
    // Reads end on fixed boundaries, so that the markers of one stretch share a read.
    const length = SCAN_BYTES - (offset % SCAN_BYTES);
    const bytes = await reader.upTo(offset, length + 1);
    for (let at = bytes.indexOf(0xff); at >= 0; at = bytes.indexOf(0xff, at + 1)) {
      const next = bytes[at + 1] ?? 0;
      if (next >= 0xc0 && next !== 0xff && (next < 0xd0 || next > 0xd8)) return offset + at;
    }
    offset += length;
  }
  throw truncated('JPEG');
}

async function stripPng(payload: Payload): Promise<Payload> {
  const reader = new Reader(payload, 'PNG');
  const signature = Buffer.from(await reader.exactly(0, 8));
  const ranges: Range[] = [];
  for await (const chunk of pngChunks(reader)) if (PNG_KEPT.has(chunk.type)) keep(ranges, chunk);
  return new ExcerptPayload(payload, signature, ranges);
}

async function stripWebp(payload: Payload): Promise<Payload> {
  const reader = new Reader(payload, 'WebP');
  const lead = await reader.upTo(0, WEBP_HEAD_BYTES);
  const extended = lead.toString('latin1', 12, 16) === 'VP8X';
  const head = Buffer.from(extended ? lead : lead.subarray(0, 12));
  const ranges: Range[] = [];
  for await (const chunk of webpChunks(reader, head.readUInt32LE(4) + 8)) {
    if (WEBP_KEPT.has(chunk.type)) keep(ranges, chunk);
  }
  const stripped = new ExcerptPayload(payload, head, ranges);
  head.writeUInt32LE(stripped.size - 8, 4);
  if (extended) head.writeUInt8(head.readUInt8(WEBP_FLAGS_AT) & ~WEBP_METADATA_FLAGS, WEBP_FLAGS_AT);
  return stripped;
}
