import { inflateRawSync } from 'node:zlib';
import dicomParser, { type DataSet, type Element } from 'dicom-parser';
import { GatewayError } from '../../../core/errors.js';
import { MB } from '../../../core/units.js';
import { corrupt } from '../reader.js';

const MAX_INFLATED_BYTES = 256 * MB;
const BIG_ENDIAN = '1.2.840.10008.1.2.2';

/** What it takes to draw a DICOM file. Nothing about the patient is read. */
export interface DicomImage {
  width: number;
  height: number;
  frames: number;
  syntax: string;
  isBigEndian: boolean;
  /** Such as `MONOCHROME2` or `RGB`. */
  colours: string;
  channels: number;
  /** Whether each channel of a frame is stored whole, one after another. */
  isPlanar: boolean;
  bitsAllocated: number;
  bitsStored: number;
  isSigned: boolean;
  /** The stored values that are to be black and white, if the file says. */
  window?: [black: number, white: number];
  /** For `PALETTE COLOR`: the red, green or blue of a value. */
  colourOf(value: number, channel: number): number;
  isCompressed: boolean;
  frame(index: number): Buffer;
}

export function readDicom(input: Buffer): DicomImage {
  const data = parsed(() => dicomParser.parseDicom(input, { inflater }));
  const pixels = data.elements.x7fe00010;
  if (!pixels) {
    throw new GatewayError(
      'unsupported_media',
      'This DICOM file holds no picture: it is a report, a plan or a signal. Export it as a PDF or as text.',
    );
  }
  const [height = 0, width = 0, channels = 1, bitsAllocated = 8] = [
    'x00280010',
    'x00280011',
    'x00280002',
    'x00280100',
  ].map((tag) => data.uint16(tag));
  const frames = Math.max(data.intString('x00280008') || 1, 1);
  const syntax = data.string('x00020010') ?? '';
  const bytesAt = (offset: number, length: number): Buffer =>
    Buffer.from(data.byteArray.buffer, data.byteArray.byteOffset, data.byteArray.length).subarray(
      offset,
      offset + length,
    );
  const frameBytes = (width * height * channels * bitsAllocated) / 8;
  return {
    width,
    height,
    frames,
    syntax,
    isBigEndian: syntax === BIG_ENDIAN,
    colours: data.string('x00280004') ?? '',
    channels,
    isPlanar: data.uint16('x00280006') === 1,
    bitsAllocated,
    bitsStored: data.uint16('x00280101') || bitsAllocated,
    isSigned: data.uint16('x00280103') === 1,
    window: windowOf(data),
    colourOf(value, channel) {
      const [size, first = 0, bits] = [0, 1, 2].map((index) => data.uint16(`x0028110${channel + 1}`, index));
      const entry = Math.min(Math.max(value - first, 0), (size || 65536) - 1);
      return (data.uint16(`x0028120${channel + 1}`, entry) ?? 0) >> (bits === 8 ? 0 : 8);
    },
    isCompressed: pixels.encapsulatedPixelData === true,
    frame: (index) =>
      pixels.encapsulatedPixelData
        ? Buffer.from(parsed(() => compressedFrame(data, pixels, index, frames)))
        : bytesAt(pixels.dataOffset + index * frameBytes, frameBytes),
  };
}

/** The parser throws strings and plain objects, which may quote the file. */
function parsed<Result>(parse: () => Result): Result {
  try {
    return parse();
  } catch {
    throw corrupt('DICOM', 'its elements cannot be read');
  }
}

function inflater(bytes: Uint8Array, start: number): Uint8Array {
  const rest = inflateRawSync(bytes.subarray(start), { maxOutputLength: MAX_INFLATED_BYTES });
  return Buffer.concat([bytes.subarray(0, start), rest]);
}

function windowOf(data: DataSet): DicomImage['window'] {
  const [centre, width, intercept = 0, slope] = ['x00281050', 'x00281051', 'x00281052', 'x00281053'].map((tag) =>
    data.floatString(tag),
  );
  if (centre === undefined || !(width && width > 1)) return undefined;
  const stored = (value: number): number => (value - intercept) / (slope || 1);
  return [stored(centre - width / 2), stored(centre + width / 2)];
}

function compressedFrame(data: DataSet, pixels: Element, index: number, frames: number): Uint8Array {
  const fragments = pixels.fragments?.length ?? 0;
  if (frames === 1) return dicomParser.readEncapsulatedPixelDataFromFragments(data, pixels, 0, fragments);
  if (frames === fragments) return dicomParser.readEncapsulatedPixelDataFromFragments(data, pixels, index);
  const table = pixels.basicOffsetTable?.length
    ? pixels.basicOffsetTable
    : dicomParser.createJPEGBasicOffsetTable(data, pixels);
  return dicomParser.readEncapsulatedImageFrame(data, pixels, index, table);
}
