import type { Sharp } from 'sharp';
import { GatewayError } from '../../../../core/errors.js';
import { area, fitSize, longSide } from '../../../capacity/image-size.js';
import { type Size, scaled } from '../../../capacity/image-tokens.js';
import type { ImageLimits } from '../../../capacity/picture-budget.js';
import type { FilePiece } from '../../../run/piece.js';
import {
  type Backdrop,
  backdropFor,
  draw,
  encodedPicture,
  fromPixels,
  hasTransparency,
  type Picture,
  type Pixels,
  rawPicture,
  toPixels,
  WHITE,
} from './pixels.js';

export type Look = 'photo' | 'graphic';

export interface Fitted {
  piece: FilePiece & Size;
  /** What transparent parts were blended on, if they were. */
  flattened?: Backdrop;
  /** Quality or size was given up to meet `maxBytes`. */
  compressed: boolean;
  /** Nothing at all shows in it. */
  isBlack: boolean;
}

interface Encoded {
  mime: string;
  bytes: Buffer;
}

const [JPEG, PNG, WEBP] = ['image/jpeg', 'image/png', 'image/webp'];
const QUALITY = 85;
const LOWER_QUALITY = 72;
/** A PNG past both of these is a photograph or a scan, which gains nothing from being exact. */
const PLAIN_PNG_BYTES = 256 * 1024;
const PLAIN_PNG_TO_JPEG = 3;
/** No picture is shrunk below this to save bytes: nothing of it would be left. */
const SMALLEST_SIDE = 32;
/** The search for the largest size that fits stops within this share of it. */
const CLOSE_ENOUGH = 0.96;

/** Makes a picture meet the limits: upright 8-bit sRGB without metadata, no larger than the model will use. */
export async function fitPicture(source: Buffer | Pixels, limits: ImageLimits, look: Look): Promise<FilePiece> {
  const picture = Buffer.isBuffer(source) ? await encodedPicture(source) : rawPicture(source);
  return (await fit(picture, limits, look)).piece;
}

/** As `fitPicture`, and tells what it took. */
export async function fit(picture: Picture, limits: ImageLimits, look: Look): Promise<Fitted> {
  const drawn = await drawPadded(picture, fitSize(picture, limits));
  const backdrop = hasTransparency(drawn) ? backdropFor(drawn) : undefined;
  // A provider may blend on white too, so white artwork gets its backdrop whatever the format.
  const transparent = backdrop === 'white' && !limits.isOpaque;
  const pixels = backdrop && !transparent ? await toPixels(fromPixels(drawn).flatten({ background: backdrop })) : drawn;
  const fitted = (file: Encoded, { width, height }: Size, compressed: boolean): Fitted => ({
    piece: { type: 'file', ...file, width, height },
    flattened: transparent && file.mime !== JPEG ? undefined : backdrop,
    compressed,
    isBlack: pixels.data.every((value, at) => value === 0 || (pixels.channels === 4 && at % 4 === 3)),
  });
  const encode = (mime: string, quality: number, size: Size = pixels): Promise<Encoded> => {
    const image = fromPixels(pixels).resize(size.width, size.height, { fit: 'fill' });
    return encodeAs(transparent ? image : image.removeAlpha(), mime, quality, look);
  };
  const fits = ({ bytes }: Encoded): boolean => bytes.length <= limits.maxBytes;

  const compact = compactType(limits);
  const exact =
    (look === 'graphic' || backdrop === 'white') && limits.types.includes(PNG) ? await encode(PNG, QUALITY) : undefined;
  if (exact && fits(exact) && exact.bytes.length <= PLAIN_PNG_BYTES) return fitted(exact, pixels, false);
  const usual = await encode(compact, QUALITY);
  if (exact && fits(exact) && exact.bytes.length <= usual.bytes.length * PLAIN_PNG_TO_JPEG) {
    return fitted(exact, pixels, false);
  }
  if (fits(usual)) return fitted(usual, pixels, exact !== undefined && !fits(exact));

  const { file, size } = await largestThatFits(pixels, limits, (at) => encode(compact, LOWER_QUALITY, at));
  return fitted(file, size, true);
}

/** A strip that `fitSize` has widened keeps its shape, on white. */
async function drawPadded(picture: Picture, canvas: Size): Promise<Pixels> {
  const inner = scaled(picture, longSide(canvas) / longSide(picture));
  const [right, bottom] = [canvas.width - inner.width, canvas.height - inner.height];
  if (right <= 0 && bottom <= 0) return draw(picture, canvas);
  const padded = fromPixels(await draw(picture, inner)).extend({ right, bottom, background: WHITE });
  return toPixels(padded);
}

function compactType({ types }: ImageLimits): string {
  const type = [JPEG, WEBP, PNG].find((candidate) => types.includes(candidate));
  if (type) return type;
  const message = `Pictures are made as JPEG, WebP or PNG, and the model takes none of them. Send one of: ${types.join(', ')}.`;
  throw new GatewayError('unsupported_media', message);
}

async function encodeAs(image: Sharp, mime: string, quality: number, look: Look): Promise<Encoded> {
  if (mime === PNG) image.png();
  else if (mime === WEBP) image.webp({ quality });
  else {
    // Halving the colour resolution smears thin coloured lines and text.
    const chromaSubsampling = look === 'graphic' && quality === QUALITY ? '4:4:4' : '4:2:0';
    image.flatten({ background: WHITE }).jpeg({ quality, chromaSubsampling });
  }
  return { mime, bytes: await image.toBuffer() };
}

/** Bytes go roughly with area, which gives each next guess; the bounds keep the guesses closing in. */
async function largestThatFits(
  full: Size,
  limits: ImageLimits,
  encode: (size: Size) => Promise<Encoded>,
): Promise<{ file: Encoded; size: Size }> {
  const allowed = (size: Size): boolean =>
    Math.min(size.width, size.height) >= limits.minSide && area(size) >= limits.minPixels;
  const sizeAt = (side: number): Size => scaled(full, side / longSide(full));
  let low = Math.min(SMALLEST_SIDE, longSide(full));
  while (low < longSide(full) && !allowed(sizeAt(low))) low++;

  let best: { file: Encoded; size: Size } | undefined;
  for (let high = longSide(full), side = high; low <= high; ) {
    const size = sizeAt(side);
    const file = await encode(size);
    if (file.bytes.length > limits.maxBytes) high = side - 1;
    else [best, low] = [{ file, size }, side + 1];
    if (best && (low >= high * CLOSE_ENOUGH || best.file.bytes.length >= limits.maxBytes * CLOSE_ENOUGH)) break;
    const guess = Math.floor(side * Math.sqrt(limits.maxBytes / file.bytes.length) * 0.99);
    side = guess >= low && guess <= high ? guess : Math.floor((low + high) / 2);
  }
  if (best) return best;
  const message = `The picture cannot be made to fit in the ${limits.maxBytes} bytes that are left for it. Send fewer or smaller files.`;
  throw new GatewayError('media_too_large', message);
}
