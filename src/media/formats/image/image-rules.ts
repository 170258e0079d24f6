import { KB } from '../../../core/units.js';
import { imageTokens, tokenRuleFor } from '../../capacity/image-tokens.js';
import { type Converter, conversion } from '../../run/converter.js';
import type { Format } from '../format.js';
import { pastLimit, tooManyPages } from '../part-plan.js';
import { type ImageFacts, type ImageTraits, imageFacts } from './facts.js';
import { planImage } from './plan.js';
import type { ImageRecipe } from './recipes.js';

/** An image can be shrunk to this and still be read. */
const RESERVED_BYTES = 150 * KB;
/** For an image that was never opened. */
const ASSUMED = { width: 1600, height: 1200 };
const BROWSER_TYPES = new Set(['image/jpeg', 'image/png', 'image/webp', 'image/gif']);

type ImageRules = Omit<Format<ImageFacts>, 'types' | 'detectors' | 'examples'>;

/** The limits, plan, price and preview that all still pictures share, for a format that `converter` can draw. */
export function imageRules(converter: Converter<ImageRecipe>): ImageRules {
  return {
    exceeds(facts, limits) {
      const { width, height } = facts;
      // An SVG is drawn at a size of our choosing.
      if (facts.encoding || width * height <= limits.maxPixels) return tooManyPages(facts, limits);
      return pastLimit(`is ${width}x${height}`, `${limits.maxPixels / 1e6} megapixels`);
    },
    reservedBytes: ({ bytes }) => Math.min(bytes, RESERVED_BYTES),
    plan: (file, capacity, context) => planImage(converter, file, capacity, context),
    tokens: ({ width = ASSUMED.width, height = ASSUMED.height }, { detail }, profile) =>
      imageTokens({ width, height }, tokenRuleFor(profile, detail)),
    async preview(facts, previewer) {
      const original = BROWSER_TYPES.has(facts.mime) && (await previewer.original());
      if (original) return { images: [original] };
      const images = await previewer.imagesFrom(
        conversion(converter, { facts, pictures: previewer.pictures, slices: 1 }),
      );
      return { images, truncated: facts.pages > images.length };
    },
  };
}

/** A row for the table in the docs. */
export function exampleImage(mime: string, traits?: ImageTraits): ImageFacts {
  return imageFacts({ size: 0, format: mime }, mime, { ...ASSUMED, ...traits });
}
