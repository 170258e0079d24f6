import type { ImageTokenRule, ModelProfile } from '../../catalog/profile.js';
import type { Detail } from '../../core/media.js';
import { MB } from '../../core/units.js';
import { tokenRuleFor } from './image-tokens.js';

/** What every image that a converter makes has to meet. */
export interface ImageLimits {
  types: string[];
  maxBytes: number;
  maxSide: number;
  maxPixels: number;
  minSide: number;
  minPixels: number;
  /** Whether transparent parts must be blended on a backdrop. */
  isOpaque?: boolean;
  /** Tells the size past which the model gains nothing. */
  tokens: ImageTokenRule;
}

/** Room for the pictures of one file. A recipe without it is for a model that cannot see. */
export interface PictureBudget {
  limits: ImageLimits;
  maxCount: number;
  /** `ocr`: the model cannot see, and only the words in the pictures will reach it. */
  purpose?: 'ocr';
}

/** A page of A4 or letter size fits at 300 dpi. */
export const OCR_LIMITS: ImageLimits = {
  types: ['image/png', 'image/jpeg'],
  maxBytes: 32 * MB,
  maxSide: 5000,
  maxPixels: 12_500_000,
  minSide: 1,
  minPixels: 1,
  tokens: { formula: 'flat', tokens: 0, maxSide: 5000 },
};

export function imageLimits(profile: ModelProfile, detail?: Detail): ImageLimits {
  const { types, maxBytes, maxSide, maxPixels, minSide, minPixels } = profile.image;
  return {
    types,
    maxBytes,
    maxSide,
    maxPixels,
    minSide,
    minPixels,
    tokens: tokenRuleFor(profile, detail),
    ...(!profile.image.transparency && { isOpaque: true }),
  };
}
