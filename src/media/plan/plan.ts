import { missingPage } from '../../core/page-selection.js';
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

/** Each takes seconds, and a small archive can hold a thousand. */
const MAX_RECOGNISED_MEMBERS = 50;
const NO_MORE_OCR: PartPlan = {
  refusal: tooLarge(`OCR reads ${MAX_RECOGNISED_MEMBERS} pictures from a request's containers`),
  wayOut: 'Use a vision model, or send fewer at a time.',
};

/** Decides the least change that makes each part fit. Pure: serving, explaining and the docs all rest on it. */
export function plan(
  files: readonly Pick<InspectedFile, 'facts' | 'attachment' | 'member'>[],
  given: PlanContext,
): PartPlan[] {
  const context = { ...given, profile: withUploadLimits(given.profile, given.uploads) };
  let reservedBytes = context.textBytes;
  for (const { facts } of files) {
    if (!isLink(facts)) reservedBytes += base64Length(formatOf(facts.mime).reservedBytes?.(facts) ?? 0);
  }
  const capacity = new RequestCapacity(context, reservedBytes);
  let recognised = 0;
  const plans = files.map(({ facts, attachment: { hints, pages }, member }): PartPlan => {
    if (pages && (isLink(facts) || !formatOf(facts.mime).selectsPages?.(facts))) return NO_PAGES;
    if (isLink(facts)) return planLink(facts, capacity, context);
    const missing = facts.pages && missingPage(pages, facts.pages);
    if (missing)
      return { refusal: { code: 'invalid_request', reason: missing }, wayOut: `Count from 1 to ${facts.pages}.` };
    if (member && capacity.usesOcr && facts.kind === 'image' && ++recognised > MAX_RECOGNISED_MEMBERS)
      return NO_MORE_OCR;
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
