import { GatewayError } from '../../../core/errors.js';
import type { Pixels } from '../image/convert/pixels.js';
import { truncated } from '../reader.js';
import type { DicomImage } from './read.js';

const RLE_HEADER_BYTES = 64;

/** A frame that is not compressed, as it is meant to be seen. */
export function pixelsOf(image: DicomImage, frame: Buffer): Pixels {
  const { width, height, channels, colours } = image;
  const samples = samplesOf(image, frame);
  const count = width * height;
  if (colours === 'PALETTE COLOR') {
    return {
      width,
      height,
      channels: 3,
      data: bytesOf(3 * count, (at) => image.colourOf(samples[Math.floor(at / 3)] as number, at % 3)),
    };
  }
  if (channels === 1) return { width, height, channels, data: windowed(samples, image) };
  const scale = 255 / (2 ** image.bitsStored - 1);
  const sample = (pixel: number, channel: number): number =>
    scale * (samples[image.isPlanar ? channel * count + pixel : 3 * pixel + channel] as number);
  const data = bytesOf(3 * count, (at) => {
    const [pixel, channel] = [Math.floor(at / 3), at % 3];
    if (!colours.startsWith('YBR_FULL')) return sample(pixel, channel);
    const [blue, red] = [sample(pixel, 1) - 128, sample(pixel, 2) - 128];
    return sample(pixel, 0) + ([1.402 * red, -0.344 * blue - 0.714 * red, 1.772 * blue][channel] as number);
  });
  return { width, height, channels: 3, data };
}

/** By the file's window, unless that shows nothing, and otherwise from its darkest to its brightest. */
export function windowed(samples: Float32Array, { window, colours }: Pick<DicomImage, 'window' | 'colours'>): Buffer {
  const range = rangeOf(samples);
  const [black, white] = window && window[0] < range[1] && window[1] > range[0] ? window : range;
  return bytesOf(samples.length, (at) => {
    const level = ((samples[at] as number) - black) / (white - black || 1);
    return 255 * (colours === 'MONOCHROME1' ? 1 - level : level);
  });
}

function bytesOf(length: number, valueAt: (at: number) => number): Buffer {
  const bytes = new Uint8ClampedArray(length);
  for (let at = 0; at < length; at++) bytes[at] = valueAt(at);
  return Buffer.from(bytes.buffer);
}

function samplesOf(image: DicomImage, frame: Buffer): Float32Array {
  const { bitsAllocated, bitsStored, isSigned, isBigEndian, channels, colours } = image;
  if (![8, 16, 32].includes(bitsAllocated) || ![1, 3].includes(channels) || colours === 'YBR_FULL_422') {
    throw new GatewayError(
      'unsupported_media',
      'The pixels of this DICOM file are in a rare layout. Export it as a PNG.',
    );
  }
  const [count, size] = [image.width * image.height * channels, bitsAllocated / 8];
  if (frame.length < count * size) throw truncated('DICOM');
  const samples = new Float32Array(count);
  const spare = 32 - Math.min(bitsStored, bitsAllocated);
  for (let at = 0; at < count; at++) {
    const word = (isBigEndian ? frame.readUIntBE(at * size, size) : frame.readUIntLE(at * size, size)) << spare;
    samples[at] = isSigned ? word >> spare : word >>> spare;
  }
  return samples;
}

/** Each byte of each channel is a segment of its own, the most significant first. The result is planar. */
export function runLengthDecoded({ width, height, channels, bitsAllocated }: DicomImage, frame: Buffer): Buffer {
  const [count, size] = [width * height, bitsAllocated >> 3];
  if (frame.length < RLE_HEADER_BYTES || channels * size > 15) throw truncated('DICOM');
  const decoded = Buffer.alloc(count * channels * size);
  for (let segment = 0; segment < channels * size; segment++) {
    const base = Math.floor(segment / size) * count * size + (size - 1 - (segment % size));
    for (let at = frame.readUInt32LE(4 + 4 * segment), pixel = 0; pixel < count; ) {
      if (at + 1 >= frame.length) throw truncated('DICOM');
      const header = frame.readInt8(at++);
      if (header === -128) continue;
      for (let step = 0; step <= Math.abs(header) && pixel < count; step++)
        decoded[base + size * pixel++] = frame[header < 0 ? at : at + step] ?? 0;
      at += header < 0 ? 1 : header + 1;
    }
  }
  return decoded;
}

function rangeOf(samples: Iterable<number>): [low: number, high: number] {
  let [low, high] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const value of samples) {
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  return [low, high];
}
