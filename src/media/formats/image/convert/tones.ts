import sharp from 'sharp';
import type { Size } from '../../../capacity/image-tokens.js';
import type { ImageFacts } from '../facts.js';
import { decoding, draw, fromPixels, hasTransparency, type Picture, type Pixels } from './pixels.js';

/** The brightness of paper white in an HDR picture, by ITU-R BT.2408. */
const WHITE_NITS = 203;
/** Brighter tones are compressed, so that highlights keep some detail. */
const KNEE = 0.85;
const BT2020_TO_SRGB = [1.6605, -0.5876, -0.0728, -0.1246, 1.1329, -0.0083, -0.0182, -0.1006, 1.1187];
/** Of 255. A deep picture that is all darker than the first, or all within the second, was not meant to be shown so. */
const [DARK, FLAT] = [65, 16];

/** Maps mark places that have no value with the largest float. */
const NO_DATA = 1e30;

const EXTREME_SHARE = 0.002;

const NITS = {
  pq(signal: number): number {
    const power = signal ** (1 / 78.84375);
    return 10_000 * (Math.max(power - 0.8359375, 0) / (18.8515625 - 18.6875 * power)) ** (1 / 0.1593017578125);
  },
  hlg(signal: number): number {
    const scene = signal <= 0.5 ? signal ** 2 / 3 : (Math.exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12;
    return 1000 * scene ** 1.2;
  },
};

const LIGHT_STEPS = 8192;
const SRGB = Uint8Array.from({ length: LIGHT_STEPS + 1 }, (_, step) => {
  const light = step / LIGHT_STEPS;
  return Math.round(255 * (light <= 0.0031308 ? 12.92 * light : 1.055 * light ** (1 / 2.4) - 0.055));
});

/** From linear light, where 1 is white. */
export const toSrgb = (light: number): number => SRGB[Math.round(Math.min(Math.max(light, 0), 1) * LIGHT_STEPS)] ?? 0;

/** An HDR picture as an ordinary screen shows it. Read as sRGB, it would be grey and dull. */
export function toneMapped(picture: Picture, transfer: NonNullable<ImageFacts['hdr']>): Picture {
  const light = Float32Array.from({ length: 256 }, (_, value) => NITS[transfer](value / 255) / WHITE_NITS);
  const shoulder = (value: number): number => (value <= KNEE ? value : 1 - (1 - KNEE) ** 2 / (value - 2 * KNEE + 1));
  const weight = (index: number): number => BT2020_TO_SRGB[index] as number;
  return {
    ...picture,
    async open(size) {
      const pixels = await draw(picture, size);
      const { data, channels } = pixels;
      for (let at = 0; at < data.length; at += channels) {
        const red = light[data[at] as number] as number;
        const green = light[data[at + 1] as number] as number;
        const blue = light[data[at + 2] as number] as number;
        for (let row = 0; row < 3; row++) {
          data[at + row] = toSrgb(
            shoulder(weight(3 * row) * red + weight(3 * row + 1) * green + weight(3 * row + 2) * blue),
          );
        }
      }
      return fromPixels(pixels);
    },
  };
}

/** A picture's samples as they are stored, whatever their depth, without alpha. */
export async function samplesOf(
  input: Buffer,
  { width, height }: Size,
  page = 0,
): Promise<{ samples: Float32Array; channels: 1 | 3 }> {
  const image = sharp(input, { page, failOn: 'error', limitInputPixels: false, autoOrient: true });
  const { space } = await image.metadata();
  const stored = image.pipelineColourspace(space).toColourspace(space).removeAlpha();
  const { data, info } = await stored
    .resize(width, height, { fit: 'fill', kernel: 'linear' })
    .raw({ depth: 'float' })
    .toBuffer({ resolveWithObject: true });
  return {
    samples: new Float32Array(data.buffer, data.byteOffset, data.length / 4),
    channels: info.channels === 1 ? 1 : 3,
  };
}

/**
 * A microscope's 12 bits stored in 16, or a map of heights in floats, comes out all black or all white. This gives such a
 * picture with its own darkest and brightest as black and white, and undefined for one that shows as it is.
 */
export async function stretched(input: Buffer, picture: Picture, page: number): Promise<Picture | undefined> {
  const small = { width: Math.min(picture.width, 256), height: Math.min(picture.height, 256) };
  const { depth, space } = await decoding(() => sharp(input, { page, limitInputPixels: false }).metadata());
  if (depth === 'uchar' || !['b-w', 'grey16', 'rgb16', 'srgb', 'scrgb'].includes(space)) return undefined;
  const shown = await draw(picture, small);
  const [darkest, brightest] = usualRange(shown.data.filter((_, at) => shown.channels !== 4 || at % 4 !== 3));
  const isClipped = depth !== 'ushort' && space !== 'scrgb';
  const isFaint = brightest < DARK || (space === 'grey16' && brightest - darkest < FLAT);
  // Black print on nothing is dark too.
  if ((!isFaint && !isClipped) || hasTransparency(shown)) return undefined;
  const { samples, channels } = await decoding(() => samplesOf(input, small, page));
  // By one channel, so that a plain dark colour is not taken for content.
  const [low, high] = usualRange(samples.filter((_, at) => at % channels === channels >> 1));
  if (!(high > low)) return undefined;
  return {
    ...picture,
    async open(size) {
      const { samples, channels } = await samplesOf(input, size, page);
      const data = Buffer.alloc(samples.length);
      for (let at = 0; at < data.length; at++)
        data[at] = Math.round(255 * Math.min(Math.max(((samples[at] as number) - low) / (high - low), 0), 1));
      return fromPixels({ ...size, data, channels } satisfies Pixels);
    },
  };
}

/** Without the few most extreme samples, such as a sensor's hot pixels. */
function usualRange(samples: Iterable<number>): [low: number, high: number] {
  const sorted = Float32Array.from(samples)
    .filter((value) => Math.abs(value) < NO_DATA)
    .sort();
  const extreme = Math.floor(sorted.length * EXTREME_SHARE);
  return [sorted[extreme] ?? 0, sorted.at(-1 - extreme) ?? 0];
}
