import { corrupt, type Reader, truncated } from '../../reader.js';
import { hdrOf, type ImageFacts, type ImageTraits, imageFacts } from '../facts.js';
import { exifOrientation } from './exif.js';

export interface PngChunk {
  type: string;
  /** From its length field to the end of its checksum. An `IDAT` may stand for a run of them. */
  start: number;
  end: number;
}

const SIGNATURE_BYTES = 8;
const METADATA = new Set(['eXIf', 'exIf', 'iTXt', 'tEXt', 'zTXt', 'tIME', 'caBX']);
const ALPHA_BIT = 4;

const isPngMetadata = ({ type }: PngChunk): boolean => METADATA.has(type);

/** The chunks after the signature, up to and including `IEND`. */
export async function* pngChunks(reader: Reader): AsyncGenerator<PngChunk> {
  let previous: Buffer | undefined;
  for (let start = SIGNATURE_BYTES; ; ) {
    const header = await reader.exactly(start, 8);
    const type = header.toString('latin1', 4);
    if (!/^[A-Za-z]{4}$/.test(type)) throw corrupt('PNG', 'a chunk has no valid name');
    const stride = header.readUInt32BE(0) + 12;
    const count = type === 'IDAT' && previous?.equals(header) ? await runLength(reader, start, header, stride) : 1;
    const end = start + count * stride;
    if (end > reader.size) throw truncated('PNG');
    yield { type, start, end };
    if (type === 'IEND') return;
    previous = header;
    start = end;
  }
}

/** Pixel chunks are consecutive and mostly of one size, so the last of them is found without visiting each. */
async function runLength(reader: Reader, start: number, header: Buffer, stride: number): Promise<number> {
  let known = 1;
  let most = Math.floor((reader.size - start) / stride);
  for (let guess = most; known < most; guess = Math.ceil((known + most) / 2)) {
    if ((await reader.upTo(start + (guess - 1) * stride, 8)).equals(header)) known = guess;
    else most = guess - 1;
  }
  return known;
}

export async function inspectPng(reader: Reader): Promise<ImageFacts> {
  const traits: ImageTraits = {};
  let hasPixels = false;
  for await (const chunk of pngChunks(reader)) {
    const { type, start, end } = chunk;
    traits.metadata ||= isPngMetadata(chunk) || (type === 'IEND' && end < reader.size);
    if (type === 'IHDR') {
      const header = await reader.exactly(start + 8, 13);
      traits.width = header.readUInt32BE(0);
      traits.height = header.readUInt32BE(4);
      traits.unusualSamples = header.readUInt8(8) > 8;
      traits.alpha = (header.readUInt8(9) & ALPHA_BIT) !== 0;
    } else if (type === 'IDAT') hasPixels = true;
    else if (type === 'cICP') traits.hdr = hdrOf((await reader.exactly(start + 8, 4)).readUInt8(1));
    else if (type === 'tRNS') traits.alpha = true;
    else if (type === 'acTL') traits.animated = (await reader.exactly(start + 8, 4)).readUInt32BE(0) > 1;
    else if (type === 'eXIf') traits.orientation ??= await exifOrientation(reader, start + 8, end - 4);
  }
  if (!hasPixels) throw corrupt('PNG', 'it holds no picture');
  return imageFacts(reader, 'image/png', traits);
}
