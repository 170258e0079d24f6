import type { ModelProfile } from '../../../catalog/profile.js';
import { area, fitSize, longSide } from '../../capacity/image-size.js';
import { type Mismatch, mismatchOf, tooLarge, unsupported } from '../../capacity/mismatch.js';
import { type ImageLimits, imageLimits, OCR_LIMITS, type PictureBudget } from '../../capacity/picture-budget.js';
import type { PlanContext } from '../../capacity/plan-context.js';
import type { RequestCapacity } from '../../capacity/request-capacity.js';
import { type Converter, conversion } from '../../run/converter.js';
import type { FileToPlan } from '../format.js';
import { forbidden, PASS, type PartPlan, type Refusal, type Rewrite } from '../part-plan.js';
import { asText } from '../text/plan.js';
import type { ImageFacts } from './facts.js';
import type { ImageRecipe } from './recipes.js';
import { STRIPPABLE_TYPES, stripMetadata } from './strip.js';

/** An image this much longer than it is wide is sliced, if fitting it whole would shrink it below `LEGIBLE_SCALE`. */
const CAPTURE_ASPECT = 3;
const LEGIBLE_SCALE = 0.75;
const MAX_SLICES = 16;
const MAX_PAGES = 100;

/** Of an animation, unless the caller sets `fps`. */
const FRAMES = { low: 4, usual: 12 };

const FIRST_FRAME: PartPlan = {
  tasks: [
    { do: 'pass' },
    { do: 'note', step: { action: 'first-frame', reason: 'the model reads only the first frame of an animation' } },
  ],
};

const WAY_TO_SEE = 'Use a vision model, or set media.describer to have one describe it.';

/** Known only once OCR has run. */
export const NO_WORDS: Refusal = {
  refusal: unsupported('the model takes no images, and OCR found no words in it'),
  wayOut: WAY_TO_SEE,
};

/** `converter` draws the file as images that the model takes. */
export function planImage(
  converter: Converter<ImageRecipe>,
  file: FileToPlan<ImageFacts>,
  capacity: RequestCapacity,
  context: PlanContext,
): PartPlan {
  const { facts, hints } = file;
  const { policy } = context;
  const { viewer } = capacity;
  if (!viewer) {
    return capacity.usesOcr && !facts.encoding
      ? planOcr(converter, facts, capacity)
      : planWithoutViewer(facts, context);
  }

  const mismatch = mismatchOf(file, 'image', viewer) ?? imageMismatch(facts, viewer.image);
  if (policy.convert === 'off') return mismatch ? forbidden(mismatch, context) : facts.animated ? FIRST_FRAME : PASS;

  const changesKind = viewer !== context.profile;
  if (facts.animated) {
    const { fps, detail } = hints;
    const pictures = capacity.pictures(
      fps ? MAX_PAGES : FRAMES[detail === 'low' ? 'low' : 'usual'],
      detail,
    ) as PictureBudget;
    const tasks = [conversion(converter, { facts, pictures, slices: 1, fps })];
    return { tasks, why: 'a model reads only the first frame of an animation', hints: { detail }, changesKind };
  }

  const slices = hints.detail === 'low' || facts.pages > 1 ? 1 : slicesFor(facts, imageLimits(viewer, hints.detail));
  const pictures = capacity.pictures(Math.max(slices, Math.min(facts.pages, MAX_PAGES)), hints.detail) as PictureBudget;
  const strips = policy.stripMetadata && facts.metadata;
  const why = mismatch?.reason ?? reasonForBackdrop(facts, viewer) ?? reasonToRedraw(facts, slices, strips);
  if (why) return { tasks: [conversion(converter, { facts, pictures, slices })], why, changesKind };
  return {
    tasks: [strips ? withoutMetadata(facts) : { do: 'pass' }],
    changesKind,
  };
}

function imageMismatch({ width, height, animated }: ImageFacts, limits: ModelProfile['image']): Mismatch | undefined {
  const size = `it is ${width}x${height}`;
  if (animated && !limits.animated) return unsupported('the model takes no animation');
  if (Math.max(width, height) > limits.maxSide)
    return tooLarge(`${size}, and the model takes ${limits.maxSide} px a side`);
  if (width * height > limits.maxPixels) {
    return tooLarge(`${size}, and the model takes ${(limits.maxPixels / 1e6).toFixed(1)} megapixels`);
  }
  if (Math.min(width, height) < limits.minSide || width * height < limits.minPixels) {
    return unsupported(`${size}, and the model needs ${limits.minSide} px a side and ${limits.minPixels} px in all`);
  }
  return undefined;
}

function withoutMetadata(facts: ImageFacts): Rewrite {
  return {
    do: 'rewrite',
    produces: 'metadata removed',
    steps: [{ action: 'strip-metadata', reason: 'EXIF, GPS and XMP were removed, and the pixels left untouched' }],
    run: (input) => stripMetadata(input, facts),
  };
}

function reasonForBackdrop({ transparency }: ImageFacts, { image }: ModelProfile): string | undefined {
  if (transparency === 'pale') return 'what it shows would vanish on white';
  return transparency === 'some' && !image.transparency ? 'the model does not read transparency' : undefined;
}

/** Why to encode an image again although the provider would accept it. */
function reasonToRedraw(facts: ImageFacts, slices: number, strips: boolean): string | undefined {
  if (facts.orientation !== 1) return 'models ignore the orientation tag';
  if (facts.isIrregular) return 'it breaks the rules of its format';
  if (facts.unusualSamples || facts.hdr) return 'models expect 8-bit RGB';
  if (facts.pages > 1) return 'the model would read only one of its pictures';
  if (slices > 1) return 'its text would be too small to read in one piece';
  return strips && !STRIPPABLE_TYPES.includes(facts.mime) ? 'its metadata cannot be removed in place' : undefined;
}

function slicesFor(facts: ImageFacts, limits: ImageLimits): number {
  const long = Math.max(facts.width, facts.height);
  const short = Math.min(facts.width, facts.height);
  if (long < short * CAPTURE_ASPECT || short < 100) return 1;
  if (fitSize(facts, limits).width >= facts.width * LEGIBLE_SCALE) return 1;
  // Each slice is about the shape of a page.
  return Math.min(Math.ceil(long / Math.max(short * 1.4, 1400)), MAX_SLICES);
}

/** The words are read from the pictures that this gives, as from those of any document. */
function planOcr(converter: Converter<ImageRecipe>, facts: ImageFacts, capacity: RequestCapacity): PartPlan {
  const { types, maxBytes, maxSide, maxPixels } = OCR_LIMITS;
  const fits =
    types.includes(facts.mime) && facts.bytes <= maxBytes && longSide(facts) <= maxSide && area(facts) <= maxPixels;
  if (fits && facts.pages === 1 && !facts.animated && !facts.isIrregular && facts.transparency !== 'pale')
    return { ...PASS, changesKind: true };
  const slices = facts.pages > 1 ? 1 : slicesFor(facts, OCR_LIMITS);
  const pictures = capacity.pictures(Math.max(slices, facts.animated ? FRAMES.low : facts.pages)) as PictureBudget;
  return { tasks: [conversion(converter, { facts, pictures, slices })], why: 'it is read by OCR', changesKind: true };
}

function planWithoutViewer(facts: ImageFacts, context: PlanContext): PartPlan {
  const blind = unsupported('the model takes no images');
  if (facts.encoding && context.policy.convert === 'auto') {
    const step = { action: 'extract-text', reason: 'the model takes no images, so it gets the source of the SVG' };
    return {
      tasks: [asText(facts.encoding), { do: 'note', step }],
      changesKind: true,
    };
  }
  if (context.describer || context.canOcr) return forbidden(blind, context);
  return { refusal: blind, wayOut: WAY_TO_SEE };
}
