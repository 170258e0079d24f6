import sharp from 'sharp';
import type { ImageFacts } from '../facts.js';
import { backdropFor, hasTransparency, toPixels } from './pixels.js';

const SIDE = 512;

/** Runs in a converter process. Nothing for a picture that cannot be decoded, which is not this check's to refuse. */
export async function inspectTransparency(input: Buffer): Promise<ImageFacts['transparency']> {
  const small = sharp(input, { failOn: 'error' }).resize(SIDE, SIDE, {
    fit: 'inside',
    withoutEnlargement: true,
    kernel: 'linear',
  });
  const pixels = await toPixels(small).catch(() => undefined);
  if (!pixels) return undefined;
  if (!hasTransparency(pixels)) return 'none';
  return backdropFor(pixels) === 'grey' ? 'pale' : 'some';
}
