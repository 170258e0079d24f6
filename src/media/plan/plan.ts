import { base64Length } from '../../core/payload.js';
import { tooLarge, unsupported } from '../capacity/mismatch.js';
import type { PlanContext } from '../capacity/plan-context.js';
import { RequestCapacity } from '../capacity/request-capacity.js';
import { withUploadLimits } from '../capacity/uploads.js';
import { formatOf, usualExtension } from '../formats/lookup.js';
import { PASS, type PartPlan } from '../formats/part-plan.js';
import { type InspectedFile, isLink, type LinkFacts } from '../inspect/inspected-file.js';

const NO_PAGES: PartPlan = {
  refusal: unsupported('the part has `pages`, and the file has no fixed pages, slides or sheets to pick from'),
  wayOut: 'Leave `pages` out, or send the file as a PDF.',
};

/** Decides the least change that makes each part fit. Pure: serving, explaining and the docs all rest on it. */
export function plan(files: readonly Pick<InspectedFile, 'facts' | 'attachment'>[], given: PlanContext): PartPlan[] {
  const context = { ...given, profile: withUploadLimits(given.profile, given.uploads) };
  let reservedBytes = context.textBytes;
  for (const { facts } of files) {
    if (!isLink(facts)) reservedBytes += base64Length(formatOf(facts.mime).reservedBytes?.(facts) ?? 0);
  }
  const capacity = new RequestCapacity(context, reservedBytes);
  const plans = files.map(({ facts, attachment: { hints, pages } }): PartPlan => {
    if (pages && (isLink(facts) || !formatOf(facts.mime).selectsPages?.(facts))) return NO_PAGES;
    if (isLink(facts)) return planLink(facts, capacity, context);
    const format = formatOf(facts.mime);
    const excess = format.exceeds?.(facts, context.limits);
    if (excess) return { refusal: tooLarge(excess), wayOut: 'Send a smaller file, or raise media.limits.' };
    return format.plan({ facts, extension: usualExtension(facts.mime), hints, pages }, capacity, context);
  });
  capacity.sharePictures();
  return plans;
}

function planLink({ via, mediaKind }: LinkFacts, capacity: RequestCapacity, { profile }: PlanContext): PartPlan {
  if (via === 'youtube' && ++capacity.youtubeLinks > profile.delivery.youtube) {
    const refusal = unsupported(`the model takes ${profile.delivery.youtube || 'no'} YouTube links in a request`);
    return { refusal, wayOut: 'The gateway does not download from YouTube; send the video as a file.' };
  }
  const refusal = capacity.overflow(mediaKind, 0);
  if (refusal)
    return { refusal, wayOut: 'A file that goes by reference is not converted; send fewer, or send them inline.' };
  capacity.take(mediaKind, 0);
  return PASS;
}
