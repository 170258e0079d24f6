import { takesType } from '../../../catalog/modalities.js';
import type { ModelProfile } from '../../../catalog/profile.js';
import { selectedPages } from '../../../core/page-selection.js';
import { KB } from '../../../core/units.js';
import { type Mismatch, mismatchOf, tooLarge, unsupported } from '../../capacity/mismatch.js';
import type { PlanContext } from '../../capacity/plan-context.js';
import type { RequestCapacity } from '../../capacity/request-capacity.js';
import { conversion } from '../../run/converter.js';
import type { FileToPlan } from '../format.js';
import { forbidden, PASS, type PartPlan, tooManyPages } from '../part-plan.js';
import { PDF_TO_TEXT, TRIM_PDF } from './converters.js';
import type { PdfFacts } from './facts.js';
import { notesOn } from './notes.js';

const MAX_PAGE_PICTURES = 100;
/** With less room than this, no useful part of a PDF fits. */
const MIN_PDF_BYTES = 64 * KB;

export function planPdf(file: FileToPlan<PdfFacts>, capacity: RequestCapacity, context: PlanContext): PartPlan {
  const plan = planPages(file, capacity, context);
  if ('refusal' in plan) return plan;
  const notes = notesOn(file.facts, context.policy.convert === 'auto');
  return notes.length > 0 ? { ...plan, tasks: [...plan.tasks, ...notes] } : plan;
}

function planPages(file: FileToPlan<PdfFacts>, capacity: RequestCapacity, context: PlanContext): PartPlan {
  const { facts } = file;
  const { detail } = file.hints;
  const { profile, policy } = context;
  const count = file.pages ? selectedPages(file.pages, facts.pages).length : facts.pages;
  // Here and not in the format's `exceeds`, since only the picked pages count.
  const excess = tooManyPages({ ...facts, pages: count }, context.limits);
  if (excess) return { refusal: tooLarge(excess), wayOut: 'Pick fewer with `pages`, or raise media.limits.' };
  const pages = count < facts.pages ? file.pages : undefined;
  const mismatch = pages
    ? unsupported(`only ${count} of its ${facts.pages} pages ${count === 1 ? 'is' : 'are'} asked for`)
    : (mismatchOf(file, 'document', profile) ??
      pdfMismatch(facts, profile.document) ??
      capacity.overflow('document', facts.bytes, count));
  if (!mismatch) {
    capacity.take('document', facts.bytes, count);
    return PASS;
  }

  const maxBytes = capacity.bytesFor('document', facts.mime);
  const maxPages = Math.min(capacity.pagesLeft, count);
  const isReadable =
    takesType(profile, facts.mime) && !facts.filters.some((filter) => profile.document.refusedFilters.includes(filter));
  const staysPdf = isReadable && capacity.hasSlot('document') && maxPages > 0 && maxBytes >= MIN_PDF_BYTES;
  const restAsText = policy.convert === 'auto';
  if (policy.convert === 'off') return forbidden(mismatch, context);
  if (!restAsText && (!staysPdf || maxPages < count)) {
    const picked = { ...facts, pages: count, bytes: 0, encrypted: false };
    const obstacle =
      mismatchOf({ ...file, facts: picked }, 'document', profile) ??
      pdfMismatch(picked, profile.document) ??
      capacity.overflow('document', MIN_PDF_BYTES, count);
    return forbidden((pages && obstacle) ?? mismatch, context);
  }

  const why = mismatch.reason;
  const hasOtherContent = facts.attachments ? true : facts.isDynamicForm;
  if (!staysPdf) {
    const pictures = capacity.pictures(Math.min(count, MAX_PAGE_PICTURES), detail);
    return { tasks: [conversion(PDF_TO_TEXT, { pages, pictures, hasOtherContent })], why, changesKind: true };
  }
  // A rewritten file can come out a little larger. A few pages may hold nearly all of a file's bytes.
  const budget = Math.min(maxBytes, Math.ceil(facts.bytes * 1.25) + MIN_PDF_BYTES);
  const overflows = maxPages < count || (facts.bytes * count) / facts.pages > maxBytes;
  const laterPages = facts.bytes > maxBytes ? count : count - maxPages;
  const pictures = laterPages > 0 ? capacity.pictures(Math.min(laterPages, MAX_PAGE_PICTURES), detail) : undefined;
  capacity.take('document', budget, maxPages);
  return {
    tasks: [conversion(TRIM_PDF, { pages, maxPages, maxBytes: budget, restAsText, pictures, hasOtherContent })],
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
