import sharp, { type SharpOptions } from 'sharp';
import { BytesPayload } from '../../../core/payload.js';
import { area, longSide } from '../../capacity/image-size.js';
import type { Size } from '../../capacity/image-tokens.js';
import { validOrientation } from '../image/inspect/exif.js';
import { Reader } from '../reader.js';
import { readDirectories, TAG, valueIn } from './directories.js';
import { USABLE_SIDE, unreadableRaw } from './refusal.js';

const JPEG_START = Buffer.from([0xff, 0xd8, 0xff]);
/** The markers that follow it in a real picture. In the sensor's data those three bytes occur by chance. */
const FIRST_MARKERS = /[\xe0-\xef\xdb\xc4\xfe]/;
const MAX_CANDIDATES = 64;
const MAX_PIXELS = 268e6;
/** Where a CR3 keeps its TIFF tags. */
const CR3_TAGS = 'CMT1';

/** A finished picture that the camera stored beside the sensor's data. Its size is as stored. */
export interface Embedded extends Size {
  bytes: Buffer;
  options?: SharpOptions;
  /** Whether it says itself which way is up. */
  isTurned: boolean;
}

export interface RawFile {
  /** Of the sensor's data, or where that is not stated, of the largest picture. */
  size: Size;
  orientation: number;
  /** The sensor's red, green and blue for a grey object, if stated. */
  neutral?: number[];
  /** The part of the sensor that light falls on, if stated. */
  active?: [top: number, left: number, bottom: number, right: number];
  largest?: Embedded;
}

export async function openRaw(input: Buffer): Promise<RawFile> {
  const tags = input.subarray(0, 4096).indexOf(CR3_TAGS);
  const directories = await readDirectories(new Reader(new BytesPayload(input), 'RAW', input), tags < 0 ? 0 : tags + 4);
  const children = directories[0]?.get(TAG.children) ?? [];
  const plain = children.flatMap((_, subifd) =>
    directories.length > 1 ? { bytes: input, options: { tiff: { subifd } } } : [],
  );
  const pictures: Embedded[] = [];
  for (const { bytes, options } of [...jpegsIn(input), ...plain]) {
    const image = sharp(bytes, { ...options, failOn: 'error', limitInputPixels: MAX_PIXELS });
    const header = await image.metadata().catch(() => undefined);
    // The sensor's own data is stored as JPEG or TIFF too, with more bits or one channel.
    if (header?.depth !== 'uchar' || (header.channels < 3 && options)) continue;
    pictures.push({
      bytes,
      options,
      width: header.width,
      height: header.height,
      isTurned: (header.orientation ?? 1) > 1,
    });
  }
  const largest = await firstThatDecodes(pictures.sort((a, b) => area(b) - area(a)));
  const stated = directories.map((each) => ({ width: valueIn(each, TAG.width), height: valueIn(each, TAG.height) }));
  const [size] = [...stated, ...(largest ? [largest] : [])].sort((a, b) => area(b) - area(a));
  // Where no size is stated, a small picture cannot be told from a thumbnail.
  if (!size || area(size) === 0 || (size === largest && longSide(size) < USABLE_SIDE)) throw unreadableRaw();
  const orientation = validOrientation(valueIn(directories[0], TAG.orientation));
  return {
    size: { width: size.width, height: size.height },
    orientation,
    neutral: directories[0]?.get(TAG.neutral),
    active: directories.map((each) => each.get(TAG.activeArea)).find((area) => area?.length === 4) as RawFile['active'],
    largest,
  };
}

function jpegsIn(input: Buffer): Pick<Embedded, 'bytes' | 'options'>[] {
  const found = [];
  for (
    let at = input.indexOf(JPEG_START);
    at >= 0 && found.length < MAX_CANDIDATES;
    at = input.indexOf(JPEG_START, at + 3)
  ) {
    if (FIRST_MARKERS.test(input.toString('latin1', at + 3, at + 4))) found.push({ bytes: input.subarray(at) });
  }
  return found;
}

async function firstThatDecodes(pictures: Embedded[]): Promise<Embedded | undefined> {
  for (const picture of pictures.slice(0, 4)) {
    const image = sharp(picture.bytes, { ...picture.options, failOn: 'error', limitInputPixels: MAX_PIXELS });
    if (
      await image
        .resize(64)
        .raw()
        .toBuffer()
        .catch(() => undefined)
    )
      return picture;
  }
  return undefined;
}
