import { takesType } from '../../../catalog/modalities.js';
import type { ViewingHints } from '../../../core/media.js';
import { formatBytes, KB, MB } from '../../../core/units.js';
import { mismatchOf, tooLarge } from '../../capacity/mismatch.js';
import type { RequestCapacity } from '../../capacity/request-capacity.js';
import type { OfficeFacts, PdfFacts, TextFacts } from '../facts.js';
import { forbidden, PASS, type PartPlan, type PlanContext } from '../part-plan.js';

const MAX_PAGE_PICTURES = 100;
const MAX_OFFICE_PICTURES = 20;
/** With less room than this, no useful part of a PDF fits. */
const MIN_PDF_BYTES = 64 * KB;
/** A table may fill this much of the context. A larger one is summarised, in a far smaller share. */
const TABLE_SHARE = 0.7;
const SUMMARY_SHARE = 0.1;
const MAX_TEXT_BYTES = 64 * MB;
const TABLE_TYPES = new Set(['text/csv', 'text/tab-separated-values']);

export function planPdf(
  facts: PdfFacts,
  { detail }: ViewingHints,
  capacity: RequestCapacity,
  context: PlanContext,
): PartPlan {
  const { profile, policy } = context;
  const mismatch = mismatchOf(facts, 'document', profile) ?? capacity.overflow('document', facts.bytes, facts.pages);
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
    return { tasks: [{ do: 'pdfToText', recipe: { pictures } }], why, changesKind: true };
  }
  // A rewritten file can come out a little larger.
  const budget = Math.min(maxBytes, Math.ceil(facts.bytes * 1.25) + MIN_PDF_BYTES);
  const overflows = maxPages < facts.pages || facts.bytes > maxBytes;
  const laterPages = facts.bytes > maxBytes ? facts.pages : facts.pages - maxPages;
  const pictures = overflows ? capacity.pictures(Math.min(laterPages, MAX_PAGE_PICTURES), detail) : undefined;
  capacity.take('document', budget, maxPages);
  return {
    tasks: [{ do: 'trimPdf', recipe: { maxPages, maxBytes: budget, restAsText, pictures } }],
    why,
    changesKind: overflows,
  };
}

export function planOffice(
  facts: OfficeFacts,
  { detail }: ViewingHints,
  capacity: RequestCapacity,
  context: PlanContext,
): PartPlan {
  const { profile, policy } = context;
  const mismatch = mismatchOf(facts, 'document', profile) ?? capacity.overflow('document', facts.bytes);
  if (!mismatch) {
    capacity.take('document', facts.bytes);
    if (!facts.pictures) return PASS;
    const reason = `the provider reads this format itself, and may not show the model its pictures (${facts.pictures})`;
    return { tasks: [{ do: 'pass' }, { do: 'note', step: { action: 'note', reason } }] };
  }
  if (policy.convert !== 'auto') return forbidden(mismatch, context);

  const wanted = Math.min(facts.pictures ?? MAX_OFFICE_PICTURES, MAX_OFFICE_PICTURES);
  const recipe = {
    facts,
    pictures: wanted > 0 ? capacity.pictures(wanted, detail) : undefined,
    maxTokens: Math.floor(profile.contextTokens * TABLE_SHARE * 0.5),
  };
  return { tasks: [{ do: 'officeToMarkdown', recipe }], why: mismatch.reason, changesKind: true };
}

export function planText(facts: TextFacts, capacity: RequestCapacity, { profile, policy }: PlanContext): PartPlan {
  // Digits and separators take about twice the tokens of prose.
  const tokens = facts.tokens * 2;
  if (policy.convert !== 'auto' || !TABLE_TYPES.has(facts.mime) || tokens <= profile.contextTokens * TABLE_SHARE) {
    const total = capacity.attachedTextBytes + facts.bytes;
    if (total <= MAX_TEXT_BYTES) {
      capacity.attachedTextBytes = total;
      return { tasks: [{ do: 'decodeText', encoding: facts.encoding }] };
    }
    const refusal = tooLarge(
      `it brings the attached text to ${formatBytes(total)}, which is more than any model reads`,
    );
    return { refusal, wayOut: 'Send the part of it that matters.' };
  }
  return {
    tasks: [{ do: 'summariseTable', recipe: { facts, maxTokens: Math.floor(profile.contextTokens * SUMMARY_SHARE) } }],
    why: `its ${tokens} tokens or so are too many for a context of ${profile.contextTokens}`,
    changesKind: true,
  };
}
