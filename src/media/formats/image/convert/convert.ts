import type { Step } from '../../../../core/media.js';
import { formatBytes } from '../../../../core/units.js';
import type { Size } from '../../../capacity/image-tokens.js';
import type { ImageLimits } from '../../../capacity/picture-budget.js';
import type { Converted, Piece } from '../../../run/piece.js';
import type { ImageFacts } from '../facts.js';
import type { ImageRecipe } from '../recipes.js';
import { framesOf } from './animation.js';
import { type Fitted, fit } from './fit-picture.js';
import { openEncoded, openImage } from './open.js';
import type { Picture } from './pixels.js';
import type { Source } from './source.js';
import { toneMapped } from './tones.js';
import { dimensions, pagesOf, slicesOf, type Views } from './views.js';

/** These are lossy already, so PNG would cost many bytes and preserve nothing. */
const PHOTO_TYPES = new Set(['image/jpeg', 'image/heic', 'image/avif', 'image/x-camera-raw']);

type Outcome = Fitted & { from: Size };

/** Runs in a converter process. */
export async function convertImage(input: Buffer, recipe: ImageRecipe): Promise<Converted> {
  const frames = recipe.facts.animated ? await framesOf(input, recipe) : undefined;
  return convertSource(frames ? { pictures: [], frames } : await openImage(input, recipe.facts), recipe);
}

/** Runs in a converter process. `input` is the PNG, or for an animation the GIF, that ffmpeg has made of the file. */
export async function convertDecoded(input: Buffer, recipe: ImageRecipe): Promise<Converted> {
  const frames = await framesOf(input, recipe);
  if (frames) return convertSource({ pictures: [], frames }, recipe);
  return convertSource(await openEncoded(input, { ...recipe.facts, mime: 'image/png', pages: 1 }), recipe);
}

/** Fits the pictures of an opened file to the recipe, and closes it. A format with its own decoder ends in this. */
export async function convertSource(source: Source, recipe: ImageRecipe): Promise<Converted> {
  const { facts } = recipe;
  const { limits } = recipe.pictures;
  try {
    const { views, steps, note } = source.frames ?? (await viewsOf(source.pictures, recipe));
    const pieces: Piece[] = [];
    const outcomes: Outcome[] = [];
    for (const view of views) {
      const decoded = await view.picture();
      const picture = facts.hdr ? toneMapped(decoded, facts.hdr) : decoded;
      const fitted = await fit(picture, limits, PHOTO_TYPES.has(facts.mime) ? 'photo' : 'graphic');
      outcomes.push({ ...fitted, from: { width: picture.width, height: picture.height } });
      if (view.label) pieces.push({ type: 'text', text: view.label });
      pieces.push({ ...fitted.piece, region: view.region });
    }
    if (note) pieces.push({ type: 'text', text: note });
    const remarks = [...(source.remarks ?? []), ...(facts.animated && !source.frames ? [FIRST_FRAME] : [])];
    return {
      pieces: [...pieces, ...remarks.map(({ text }): Piece => ({ type: 'text', text }))],
      steps: [...changes(facts, outcomes, limits), ...steps, ...remarks.map(({ step }) => step)],
    };
  } finally {
    source.close?.();
  }
}

const FIRST_FRAME = {
  text: '[This is the first frame of an animation. The other frames are not included.]',
  step: { action: 'first-frame', reason: 'only the first frame of the animation is sent' },
};

async function viewsOf(all: Picture[], { facts, pictures, slices }: ImageRecipe): Promise<Views> {
  if (all.length > 1) return pagesOf(all, facts.mime === 'image/tiff' ? 'Page' : 'Picture', pictures);
  const only = all[0] as Picture;
  const count = Math.min(slices, pictures.maxCount);
  return count > 1 ? slicesOf(only, count, pictures.limits) : { views: [{ picture: async () => only }], steps: [] };
}

function changes(facts: ImageFacts, outcomes: Outcome[], limits: ImageLimits): Step[] {
  const steps: Step[] = [];
  const add = (action: string, reason: string): void => void steps.push({ action, reason });
  const types = [...new Set(outcomes.map(({ piece }) => piece.mime))].join(' and ');
  const resized = outcomes.find(({ from, piece }) => dimensions(from) !== dimensions(piece));
  const drawn = facts.mime === 'image/svg+xml';

  if (drawn) add('convert', `${facts.mime} drawn as ${types}`);
  else if (facts.hdr) add('convert', `${facts.mime} in HDR tone-mapped to 8-bit sRGB ${types}`);
  else if (facts.unusualSamples) add('convert', `${facts.mime} in CMYK or over 8 bits to 8-bit sRGB ${types}`);
  else if (types !== facts.mime) add('convert', `${facts.mime} to ${types}`);
  if (facts.orientation !== 1) add('rotate', `turned upright from EXIF orientation ${facts.orientation}`);
  if (resized && !drawn) add('resize', `${dimensions(resized.from)} to ${dimensions(resized.piece)}`);
  const backdrop = outcomes.find(({ flattened }) => flattened)?.flattened;
  if (backdrop) add('flatten', `transparency blended on ${backdrop}`);
  if (outcomes.some(({ compressed }) => compressed) || (steps.length === 0 && facts.bytes > limits.maxBytes)) {
    const largest = Math.max(...outcomes.map(({ piece }) => piece.bytes.length));
    add('compress', `to ${formatBytes(largest)}, for a limit of ${formatBytes(limits.maxBytes)}`);
  }
  if (steps.length === 0 && outcomes.length === 1) add('convert', `encoded again as ${types}`);
  if (outcomes.every(({ isBlack }) => isBlack))
    add('note', 'it comes out wholly black or transparent; if it is not, export it as JPEG or PNG');
  if (facts.metadata) add('strip-metadata', 'EXIF, GPS, XMP, comments and embedded extras removed');
  return steps;
}
