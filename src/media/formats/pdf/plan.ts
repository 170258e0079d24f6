import { takesType } from '../../../catalog/modalities.js';
import type { ModelProfile } from '../../../catalog/profile.js';
import { KB } from '../../../core/units.js';
import { type Mismatch, mismatchOf, tooLarge, unsupported } from '../../capacity/mismatch.js';
import type { PlanContext } from '../../capacity/plan-context.js';
import type { RequestCapacity } from '../../capacity/request-capacity.js';
import { conversion } from '../../run/converter.js';
import type { FileToPlan } from '../format.js';
import { forbidden, PASS, type PartPlan } from '../part-plan.js';
import { PDF_TO_TEXT, TRIM_PDF } from './converters.js';
import type { PdfFacts } from './facts.js';

const MAX_PAGE_PICTURES = 100;
/** With less room than this, no useful part of a PDF fits. */
const MIN_PDF_BYTES = 64 * KB;

export function planPdf(file: FileToPlan<PdfFacts>, capacity: RequestCapacity, context: PlanContext): PartPlan {
  const { facts } = file;
  const { detail } = file.hints;
  const { profile, policy } = context;
  const mismatch =
    mismatchOf(file, 'document', profile) ??
    pdfMismatch(facts, profile.document) ??
    capacity.overflow('document', facts.bytes, facts.pages);
  if (!mismatch) {
    capacity.take('document', facts.bytes, facts.pages);
    return PASS;
  }

  const maxBytes = capacity.bytesFor('document', facts.mime);
  const maxPages = Math.min(capacity.pagesLeft, facts.pages);
  const isReadable =
    takesType(profile, facts.mime) && !facts.filters.some((filter) => profile.document.refusedFilters.includes(filter));
  const staysPdf = isReadable && capacity.hasSlot('document') && maxPages > 0 && maxBytes >= MIN_PDF_BYTES;
  const restAsText = policy.convert === 'auto';
  if (policy.convert === 'off' || (!restAsText && (!staysPdf || maxPages < facts.pages)))
    return forbidden(mismatch, context);

  const why = mismatch.reason;
  if (!staysPdf) {
    const pictures = capacity.pictures(Math.min(facts.pages, MAX_PAGE_PICTURES), detail);
    return { tasks: [conversion(PDF_TO_TEXT, { pictures })], why, changesKind: true };
  }
  // A rewritten file can come out a little larger.
  const budget = Math.min(maxBytes, Math.ceil(facts.bytes * 1.25) + MIN_PDF_BYTES);
  const overflows = maxPages < facts.pages || facts.bytes > maxBytes;
  const laterPages = facts.bytes > maxBytes ? facts.pages : facts.pages - maxPages;
  const pictures = overflows ? capacity.pictures(Math.min(laterPages, MAX_PAGE_PICTURES), detail) : undefined;
  capacity.take('document', budget, maxPages);
  return {
    tasks: [conversion(TRIM_PDF, { maxPages, maxBytes: budget, restAsText, pictures })],
    why,
    changesKind: overflows,
  };
}

function pdfMismatch({ encrypted, filters, pages }: PdfFacts, limits: ModelProfile['document']): Mismatch | undefined {
  if (encrypted && !limits.encrypted) return unsupported('it is encrypted, which the model refuses');
  const refused = filters.find((filter) => limits.refusedFilters.includes(filter));
  if (refused) return unsupported(`its pictures use ${refused}, which the model cannot read`);
  return pages > limits.maxPages
    ? tooLarge(`it has ${pages} pages, and the model takes ${limits.maxPages}`)
    : undefined;
}
