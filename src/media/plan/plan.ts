import { base64Length } from '../../core/payload.js';
import { formatBytes, formatClock, KB } from '../../core/units.js';
import { tooLarge, unsupported } from '../capacity/mismatch.js';
import { RequestCapacity } from '../capacity/request-capacity.js';
import { withUploadLimits } from '../capacity/uploads.js';
import type { Facts } from '../formats/facts.js';
import { planImage } from '../formats/image/plan.js';
import { type InputLimits, PASS, type PartPlan, type PlanContext } from '../formats/part-plan.js';
import { planOffice, planPdf, planText } from '../formats/pdf/plan.js';
import { planAudio, planVideo } from '../formats/recording/plan.js';
import type { InspectedFile, LinkFacts } from '../inspect/inspected-file.js';

/** Kept free for each image, which can be shrunk to this and still be read. */
const IMAGE_RESERVE_BYTES = 150 * KB;

/** Decides the least change that makes each part fit. Pure: serving, explaining and the docs all rest on it. */
export function plan(files: readonly Pick<InspectedFile, 'facts' | 'attachment'>[], given: PlanContext): PartPlan[] {
  const context = { ...given, profile: withUploadLimits(given.profile, given.uploads) };
  let reservedBytes = context.textBytes;
  for (const { facts } of files) {
    if (facts.kind === 'image') reservedBytes += base64Length(Math.min(facts.bytes, IMAGE_RESERVE_BYTES));
  }
  const capacity = new RequestCapacity(context, reservedBytes);
  const plans = files.map(({ facts, attachment: { hints } }): PartPlan => {
    if (facts.kind === 'link') return planLink(facts, capacity, context);
    const excess = pastLimits(facts, context.limits);
    if (excess) return { refusal: tooLarge(excess), wayOut: 'Send a smaller file, or raise media.limits.' };
    switch (facts.kind) {
      case 'image':
        return planImage(facts, hints, capacity, context);
      case 'pdf':
        return planPdf(facts, hints, capacity, context);
      case 'office':
        return planOffice(facts, hints, capacity, context);
      case 'text':
        return planText(facts, capacity, context);
      case 'audio':
        return planAudio(facts, hints, capacity, context);
      case 'video':
        return planVideo(facts, hints, capacity, context);
      default:
        return {
          refusal: unsupported('no model reads files of this type'),
          wayOut: 'Send an image, a PDF, an Office or text file, audio or video. Unpack an archive first.',
        };
    }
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

/** Judged from the header, before any converter opens the file. */
function pastLimits(facts: Facts, limits: InputLimits): string | undefined {
  const over = (figure: string, limit: string | number): string => `it ${figure}, and the gateway takes ${limit}`;
  // An SVG is drawn at a size of our choosing.
  if (facts.kind === 'image' && !facts.encoding && facts.width * facts.height > limits.maxPixels) {
    return over(`is ${facts.width}x${facts.height}`, `${limits.maxPixels / 1e6} megapixels`);
  }
  if ('pages' in facts && facts.pages > limits.maxPages) return over(`has ${facts.pages} pages`, limits.maxPages);
  if (facts.kind === 'office' && facts.unzippedBytes && facts.unzippedBytes > limits.maxUnzippedBytes) {
    return over(`unzips to ${formatBytes(facts.unzippedBytes)}`, formatBytes(limits.maxUnzippedBytes));
  }
  if ('seconds' in facts && facts.seconds && facts.seconds > limits.maxSeconds) {
    return over(`runs ${formatClock(facts.seconds)}`, formatClock(limits.maxSeconds));
  }
  return undefined;
}
