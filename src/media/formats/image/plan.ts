import type { ViewingHints } from '../../../core/media.js';
import { fitSize } from '../../capacity/image-size.js';
import { mismatchOf, unsupported } from '../../capacity/mismatch.js';
import { imageLimits, type RequestCapacity } from '../../capacity/request-capacity.js';
import type { ImageLimits, PictureBudget } from '../../convert/recipes.js';
import type { ImageFacts } from '../facts.js';
import { forbidden, PASS, type PartPlan, type PlanContext, type Task } from '../part-plan.js';
import { STRIPPABLE_TYPES } from './strip.js';

/** An image this much longer than it is wide is sliced, if fitting it whole would shrink it below `LEGIBLE_SCALE`. */
const CAPTURE_ASPECT = 3;
const LEGIBLE_SCALE = 0.75;
const MAX_SLICES = 16;
const MAX_PAGES = 100;

const FIRST_FRAME: Task = {
  do: 'note',
  step: { action: 'first-frame', reason: 'the model reads only the first frame of an animation' },
  text: '[The image is an animation, and only its first frame is shown.]',
};

export function planImage(
  facts: ImageFacts,
  hints: ViewingHints,
  capacity: RequestCapacity,
  context: PlanContext,
): PartPlan {
  const { policy } = context;
  const { viewer } = capacity;
  if (!viewer) return planWithoutViewer(facts, context);

  const mismatch = mismatchOf(facts, 'image', viewer);
  if (policy.convert === 'off') return mismatch ? forbidden(mismatch, context) : PASS;

  const slices = hints.detail === 'low' || facts.pages > 1 ? 1 : slicesFor(facts, imageLimits(viewer, hints.detail));
  const pictures = capacity.pictures(Math.max(slices, Math.min(facts.pages, MAX_PAGES)), hints.detail) as PictureBudget;
  const strips = policy.stripMetadata && facts.metadata;
  const why = mismatch?.reason ?? reasonToRedraw(facts, slices, strips);
  const changesKind = viewer !== context.profile;
  if (why) return { tasks: [{ do: 'convertImage', recipe: { facts, pictures, slices } }], why, changesKind };
  return { tasks: [{ do: strips ? 'strip' : 'pass' }, ...(facts.animated ? [FIRST_FRAME] : [])], changesKind };
}

/** What a provider would accept and then get wrong, or pass on. */
function reasonToRedraw(facts: ImageFacts, slices: number, strips: boolean): string | undefined {
  if (facts.orientation !== 1) return 'models ignore the orientation tag';
  if (facts.unusualSamples) return 'models expect 8-bit RGB';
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

function planWithoutViewer(facts: ImageFacts, context: PlanContext): PartPlan {
  const blind = unsupported('the model takes no images');
  if (facts.encoding && context.policy.convert === 'auto') {
    const step = { action: 'extract-text', reason: 'the model takes no images, so it gets the source of the SVG' };
    return {
      tasks: [
        { do: 'decodeText', encoding: facts.encoding },
        { do: 'note', step },
      ],
      changesKind: true,
    };
  }
  if (context.describer) return forbidden(blind, context);
  return { refusal: blind, wayOut: 'Use a vision model, or set media.describer to have one describe it.' };
}
