import sharp, { type Sharp, type SharpOptions } from 'sharp';
import { GatewayError } from '../../../../core/errors.js';
import type { Size } from '../../../capacity/image-tokens.js';

/** Upright 8-bit grey, sRGB, or sRGB with alpha. */
export interface Pixels extends Size {
  data: Buffer;
  channels: 1 | 3 | 4;
}

/** A picture that is decoded only when it is known at what size it is wanted. */
export interface Picture extends Size {
  /** A pipeline that gives it upright. `size` is what it will be resized to, for a decoder that can use that. */
  open(size: Size): Promise<Sharp>;
}

export const WHITE = '#ffffff';
/** Colours by their CSS names. Both black and white show on this grey. */
export type Backdrop = 'white' | 'grey';

const PALE = 230;
const PALE_SHARE = 0.5;
const PALE_EDGE_SHARE = 0.3;
const HALF = 128;
const SPARSE_SHARE = 0.6;

// Every picture is read once, so the cache would only hold memory.
sharp.cache(false);

/** Warnings are ignored, since cameras' files often cause them. The number of pixels is checked from the header, before any converter runs. */
const READING: SharpOptions = { failOn: 'error', limitInputPixels: false, autoOrient: true };

export function fromPixels({ data, width, height, channels }: Pixels): Sharp {
  return sharp(data, { raw: { width, height, channels }, limitInputPixels: false });
}

export async function toPixels(image: Sharp): Promise<Pixels> {
  const { data, info } = await image.toColourspace('srgb').raw().toBuffer({ resolveWithObject: true });
  return { data, width: info.width, height: info.height, channels: info.channels as Pixels['channels'] };
}

export function rawPicture(pixels: Pixels): Picture {
  return { width: pixels.width, height: pixels.height, open: async () => fromPixels(pixels) };
}

export async function encodedPicture(bytes: Buffer, options: SharpOptions = {}): Promise<Picture> {
  const read = (): Sharp => sharp(bytes, { ...READING, ...options });
  const { autoOrient, space } = await decoding(() => read().metadata());
  // Left at 16 bits, a picture with a profile would be worked on in Display P3 and come out dull.
  return { ...autoOrient, open: async () => (space === 'rgb16' ? read().pipelineColourspace('srgb') : read()) };
}

/** Decodes a picture at `size`. */
export function draw(picture: Picture, size: Size): Promise<Pixels> {
  return decoding(async () => {
    const image = await picture.open(size);
    return toPixels(image.resize(size.width, size.height, { fit: 'fill' }));
  });
}

/** Runs a decoder. Its own message may quote the file, so the caller is not shown it. */
export async function decoding<Result>(decode: () => Promise<Result>): Promise<Result> {
  try {
    return await decode();
  } catch (cause) {
    if (cause instanceof GatewayError) throw cause;
    const message =
      'The image cannot be decoded: it is damaged, cut short or in a rare variant of its format. Export it again as JPEG or PNG.';
    throw new GatewayError('invalid_media', message, { cause });
  }
}

export function hasTransparency({ data, channels }: Pixels): boolean {
  if (channels !== 4) return false;
  for (let at = 3; at < data.length; at += 4) if (data[at] !== 255) return true;
  return false;
}

/** What to show behind transparent parts: white, unless much that is drawn would vanish on it. */
export function backdropFor({ data, channels }: Pixels): Backdrop {
  if (channels !== 4) return 'white';
  const isPale = (at: number): boolean => Math.min(data[at] ?? 0, data[at + 1] ?? 0, data[at + 2] ?? 0) >= PALE;
  let [drawn, pale, edges, paleEdges] = [0, 0, 0, 0];
  for (let at = 0; at < data.length; at += 4) {
    const alpha = data[at + 3] as number;
    drawn += alpha;
    if (isPale(at)) pale += alpha;
    if (alpha < HALF || (data[at - 1] ?? 255) >= HALF) continue;
    // White print beside a large emblem has few pixels, and many edges. One pale pixel is only the fringe of a cut-out.
    edges++;
    if (isPale(at) && isPale(at + 4)) paleEdges++;
  }
  // A mostly opaque picture, such as a white card with rounded corners, needs no grey behind it.
  const isSparse = drawn < (data.length / 4) * 255 * SPARSE_SHARE;
  return isSparse && (pale > drawn * PALE_SHARE || paleEdges > edges * PALE_EDGE_SHARE) ? 'grey' : 'white';
}
