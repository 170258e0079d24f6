import { longSide } from '../../capacity/image-size.js';
import type { Size } from '../../capacity/image-tokens.js';
import type { Converted } from '../../run/piece.js';
import { convertSource } from '../image/convert/convert.js';
import { decoding, draw, encodedPicture, fromPixels, type Picture, toPixels } from '../image/convert/pixels.js';
import { samplesOf, toSrgb } from '../image/convert/tones.js';
import { dimensions } from '../image/convert/views.js';
import type { ImageRecipe } from '../image/recipes.js';
import { openRaw, type RawFile } from './open.js';

/** So much of the picture may be clipped when the exposure is set. */
const CLIPPED_SHARE = 0.01;
/** A sensor's colours overlap, so that without the camera's own matrix they look pale. */
const SATURATION = 1.4;
/** The exposure is judged by every nth sample. It is prime, so that all channels count. */
const STRIDE = 101;
const TURNS: Record<number, number> = { 3: 180, 4: 180, 5: 270, 6: 90, 7: 90, 8: 270 };
const MIRRORED = [2, 4, 5, 7];

export interface RawTraits extends Pick<RawFile, 'size' | 'orientation' | 'neutral' | 'active'> {
  /** Of the largest embedded picture. */
  previewSide: number;
}

// These run in a converter process.

export async function inspectRaw(input: Buffer): Promise<RawTraits> {
  const { largest, ...traits } = await openRaw(input);
  return { ...traits, previewSide: largest ? longSide(largest) : 0 };
}

export async function convertEmbedded(input: Buffer, recipe: ImageRecipe): Promise<Converted> {
  const { largest, orientation } = await openRaw(input);
  const { bytes, options, isTurned } = largest as NonNullable<typeof largest>;
  const picture = upright(await encodedPicture(bytes, options), isTurned ? 1 : orientation);
  const what = `the ${dimensions(picture)} picture that the camera stored in the RAW file of ${dimensions(recipe.facts)}`;
  const remark = { text: `[This is ${what}.]`, step: { action: 'convert', reason: `sent as ${what}` } };
  return convertSource({ pictures: [picture], remarks: [remark] }, recipe);
}

/** `input` is a PNG of the sensor's linear light. */
export async function convertDeveloped(
  input: Buffer,
  { neutral, ...recipe }: ImageRecipe & Pick<RawFile, 'neutral'>,
): Promise<Converted> {
  const { width, height } = await encodedPicture(input);
  const picture: Picture = {
    width,
    height,
    async open(size) {
      const { samples, channels } = await decoding(() => samplesOf(input, size));
      return fromPixels({ ...size, channels, data: develop(samples, channels, neutral) }).modulate({
        saturation: SATURATION,
      });
    },
  };
  const remark = {
    text: '[This is developed from a camera RAW file, so its colours and brightness are approximate.]',
    step: {
      action: 'convert',
      reason: 'the RAW file holds no large preview, so it was developed, with approximate colours',
    },
  };
  return convertSource({ pictures: [upright(picture, recipe.facts.orientation)], remarks: [remark] }, recipe);
}

/** Without a stated white balance, the scene is taken to be grey on average. */
function develop(samples: Float32Array, channels: number, stated: number[] | undefined): Buffer {
  const sums = Array<number>(channels).fill(1);
  for (let at = 0; at < samples.length; at++) (sums[at % channels] as number) += samples[at] as number;
  const neutral = stated?.length === channels && stated.every((value) => value > 0) ? stated : sums;
  const balanced = (at: number): number => (samples[at] as number) / (neutral[at % channels] as number);
  const sorted = Float32Array.from({ length: Math.ceil(samples.length / STRIDE) }, (_, index) =>
    balanced(index * STRIDE),
  ).sort();
  const white = sorted[Math.floor(sorted.length * (1 - CLIPPED_SHARE))] || 1;
  const pixels = Buffer.alloc(samples.length);
  for (let at = 0; at < samples.length; at++) pixels[at] = toSrgb(balanced(at) / white);
  return pixels;
}

function upright(picture: Picture, orientation: number): Picture {
  if (orientation === 1) return picture;
  const turned = ({ width, height }: Size): Size =>
    orientation >= 5 ? { width: height, height: width } : { width, height };
  return {
    ...turned(picture),
    async open(size) {
      const image = fromPixels(await draw(picture, turned(size)));
      return fromPixels(await toPixels(image.flop(MIRRORED.includes(orientation)).rotate(TURNS[orientation] ?? 0)));
    },
  };
}
