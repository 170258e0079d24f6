import { formatBytes, MB } from '../../../core/units.js';
import { tooLarge } from '../../capacity/mismatch.js';
import type { PlanContext } from '../../capacity/plan-context.js';
import type { RequestCapacity } from '../../capacity/request-capacity.js';
import { childConverter, conversion } from '../../run/converter.js';
import type { FileToPlan } from '../format.js';
import type { PartPlan, Rewrite } from '../part-plan.js';
import { decodeText } from './decode.js';
import type { TextFacts } from './facts.js';
import type { summariseTable } from './table/summarise.js';

/** A table may fill this much of the context. A larger one is summarised, in a far smaller share. */
export const TABLE_SHARE = 0.7;
const SUMMARY_SHARE = 0.1;
const MAX_TEXT_BYTES = 64 * MB;
const TABLE_TYPES = new Set(['text/csv', 'text/tab-separated-values']);

const SUMMARISE_TABLE = childConverter<typeof summariseTable>({
  name: 'summariseTable',
  module: new URL('./table/summarise.js', import.meta.url),
  produces: 'summary',
});

/** The whole file as text. */
export function asText(encoding: string): Rewrite {
  return {
    do: 'rewrite',
    produces: 'text',
    steps: encoding === 'utf-8' ? [] : [{ action: 'decode', reason: `read as ${encoding}` }],
    run: (input, memory) => decodeText(input, { encoding }, memory),
  };
}

export function planText(
  { facts }: FileToPlan<TextFacts>,
  capacity: RequestCapacity,
  { profile, policy }: PlanContext,
): PartPlan {
  // Digits and separators take about twice the tokens of prose.
  const tokens = facts.tokens * 2;
  if (policy.convert !== 'auto' || !TABLE_TYPES.has(facts.mime) || tokens <= profile.contextTokens * TABLE_SHARE) {
    const total = capacity.attachedTextBytes + facts.bytes;
    if (total <= MAX_TEXT_BYTES) {
      capacity.attachedTextBytes = total;
      return { tasks: [asText(facts.encoding)] };
    }
    const refusal = tooLarge(
      `it brings the attached text to ${formatBytes(total)}, which is more than any model reads`,
    );
    return { refusal, wayOut: 'Send the part of it that matters.' };
  }
  return {
    tasks: [conversion(SUMMARISE_TABLE, { facts, maxTokens: Math.floor(profile.contextTokens * SUMMARY_SHARE) })],
    why: `its ${tokens} tokens or so are too many for a context of ${profile.contextTokens}`,
    changesKind: true,
  };
}
