import type { Step } from '../../../core/media.js';
import { mismatchOf, unsupported } from '../../capacity/mismatch.js';
import type { PlanContext } from '../../capacity/plan-context.js';
import type { RequestCapacity } from '../../capacity/request-capacity.js';
import { childConverter, conversion } from '../../run/converter.js';
import type { FileToPlan } from '../format.js';
import { forbidden, PASS, type PartPlan, type Task } from '../part-plan.js';
import { planText, TABLE_SHARE } from '../text/plan.js';
import type { OfficeFacts } from './facts.js';
import type { officeToMarkdown } from './to-markdown.js';

const MAX_PICTURES = 20;
const UNCALCULATED = 'it has formulas that were never calculated';

export const OFFICE_TO_MARKDOWN = childConverter<typeof officeToMarkdown>({
  name: 'officeToMarkdown',
  module: new URL('./to-markdown.js', import.meta.url),
  produces: 'Markdown',
});

export function planOffice(file: FileToPlan<OfficeFacts>, capacity: RequestCapacity, context: PlanContext): PartPlan {
  const { facts, hints } = file;
  const { profile, policy } = context;
  const wouldMislead = facts.hasUncalculatedFormulas && policy.convert === 'auto';
  const need = facts.needsConversion ?? (wouldMislead ? UNCALCULATED : file.pages && 'pages picks a part of it');
  const mismatch =
    mismatchOf(file, 'document', profile) ?? (need ? unsupported(need) : capacity.overflow('document', facts.bytes));
  if (!mismatch) {
    capacity.take('document', facts.bytes);
    const notes = caveatsOf(facts, context).map((step): Task => ({ do: 'note', step }));
    return notes.length > 0 ? { tasks: [...PASS.tasks, ...notes] } : PASS;
  }
  if (policy.convert !== 'auto') {
    const { bytes, encoding } = facts;
    if (!encoding || file.pages) return forbidden(mismatch, context);
    const text = { kind: 'text', mime: 'text/plain', bytes, encoding, tokens: 0 } as const;
    return planText({ ...file, facts: text }, capacity, context);
  }

  const wanted = Math.min(facts.pictures ?? MAX_PICTURES, MAX_PICTURES);
  const recipe = {
    facts,
    pages: file.pages,
    pictures: wanted > 0 ? capacity.pictures(wanted, hints.detail) : undefined,
    maxTokens: Math.floor(profile.contextTokens * TABLE_SHARE * 0.5),
  };
  return { tasks: [conversion(OFFICE_TO_MARKDOWN, recipe)], why: mismatch.reason, changesKind: true };
}

/** What the caller should know of a file that goes as it is. */
function caveatsOf(
  { pictures, hasEmbeddedFiles, hasHiddenText, hasMacros, hasUncalculatedFormulas }: OfficeFacts,
  { policy }: PlanContext,
): Step[] {
  const steps: Step[] = [];
  const mayNotShow = (what: string): Step => ({
    action: 'note',
    reason: `the provider reads this format itself, and may not show the model ${what}`,
  });
  if (pictures) steps.push(mayNotShow(`its pictures (${pictures})`));
  if (hasEmbeddedFiles && policy.convert !== 'auto') steps.push(mayNotShow('the files that are embedded in it'));
  if (hasUncalculatedFormulas) steps.push({ action: 'note', reason: `${UNCALCULATED}, which the model may see as 0` });
  if (hasHiddenText)
    steps.push({ action: 'hidden', reason: 'the file holds hidden text, which goes to the provider unmarked' });
  if (hasMacros) steps.push({ action: 'macros', reason: 'the file holds macros, which go to the provider with it' });
  return steps;
}
