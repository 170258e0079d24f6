import type { Step } from '../../../core/media.js';
import { formatBytes, MB } from '../../../core/units.js';
import { tooLarge } from '../../capacity/mismatch.js';
import type { PlanContext } from '../../capacity/plan-context.js';
import type { RequestCapacity } from '../../capacity/request-capacity.js';
import { childConverter, conversion } from '../../run/converter.js';
import type { FileToPlan } from '../format.js';
import type { PartPlan, Rewrite, Task } from '../part-plan.js';
import { decodeText, markNulRuns } from './decode.js';
import type { TextFacts } from './facts.js';
import { endsOfText } from './shorten/ends.js';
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

const decodeSteps = (encoding: string): Step[] =>
  encoding === 'utf-8' ? [] : [{ action: 'decode', reason: `read as ${encoding}` }];

/** The whole file as text. */
export function asText(encoding: string): Rewrite {
  return {
    do: 'rewrite',
    produces: 'text',
    steps: decodeSteps(encoding),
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
  const isAuto = policy.convert === 'auto';
  if (!isAuto || !TABLE_TYPES.has(facts.mime) || tokens <= profile.contextTokens * TABLE_SHARE) {
    const total = capacity.attachedTextBytes + facts.bytes;
    if (total <= MAX_TEXT_BYTES) {
      capacity.attachedTextBytes = total;
      const whole = asText(facts.encoding);
      const run: Rewrite['run'] = async (input, memory) => markNulRuns(await decodeText(input, facts, memory));
      // One that will be shortened is better sent to a model with a larger context, if there is one.
      const changesKind = facts.tokens > profile.contextTokens;
      return { tasks: [facts.hasNulRuns ? { ...whole, run } : whole, ...notesOn(facts)], changesKind };
    }
    const ends = isAuto && endsOfText(facts, profile.contextTokens);
    if (ends) return { tasks: [ends, ...notesOn(facts)], changesKind: true };
    const refusal = tooLarge(
      `it brings the attached text to ${formatBytes(total)}, which is more than any model reads`,
    );
    return { refusal, wayOut: 'Send the part of it that matters.' };
  }
  const maxTokens = Math.floor(profile.contextTokens * SUMMARY_SHARE);
  return {
    tasks: [conversion(SUMMARISE_TABLE, { facts, maxTokens }), ...doubtsOn(facts)],
    why: `its ${tokens} tokens or so are too many for a context of ${profile.contextTokens}`,
    changesKind: true,
  };
}

/** For a text whose content comes from its format's `unpack`. Where that is not allowed, it goes as it is written. */
export function planUnpackedText(
  file: FileToPlan<TextFacts>,
  capacity: RequestCapacity,
  context: PlanContext,
): PartPlan {
  if (context.policy.convert !== 'auto') return planText(file, capacity, context);
  const decoding = decodeSteps(file.facts.encoding).map((step): Task => ({ do: 'note', step }));
  return { tasks: [...decoding, ...notesOn(file.facts)] };
}

function notesOn(facts: TextFacts): Task[] {
  const notes = doubtsOn(facts);
  if (facts.hasNulRuns)
    notes.push({
      do: 'note',
      step: { action: 'omit', reason: 'each run of NULs is replaced by a note of its length' },
    });
  if (facts.hasControls)
    notes.push({ do: 'note', step: { action: 'decode', reason: 'it holds control characters, which are kept' } });
  return notes;
}

function doubtsOn({ encoding, otherEncoding }: TextFacts): Task[] {
  if (!otherEncoding) return [];
  const doubt = `${encoding} is a guess, and it may be ${otherEncoding}`;
  const step = { action: 'decode', reason: `${doubt}; to be sure, give its type a charset or send it as UTF-8` };
  return [{ do: 'note', step, text: `[The encoding ${doubt}: characters outside ASCII may be wrong.]` }];
}
