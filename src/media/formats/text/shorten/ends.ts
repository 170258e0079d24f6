import { BytesPayload } from '../../../../core/payload.js';
import { formatBytes } from '../../../../core/units.js';
import type { Rewrite } from '../../part-plan.js';
import { decodeText, markNulRuns } from '../decode.js';
import type { TextFacts } from '../facts.js';

/** At each end, for each token of the context. As a log, the two ends then fill about half of it. */
const BYTES_PER_TOKEN = 0.5;
/** Offsets are multiples of this, so that UTF-16 and UTF-32 are cut between their units. */
const UNIT_BYTES = 4;

/** For a text too large to read whole: its first and last lines. Undefined if those would be all of it. */
export function endsOfText(facts: TextFacts, contextTokens: number): Rewrite | undefined {
  const inUnits = (bytes: number): number => Math.floor(bytes / UNIT_BYTES) * UNIT_BYTES;
  const length = inUnits(contextTokens * BYTES_PER_TOKEN);
  const tailStart = inUnits(facts.bytes - length);
  if (tailStart <= length) return undefined;
  const missing = `${formatBytes(tailStart - length)} of ${formatBytes(facts.bytes)}, from the middle, because the text does not fit the model's context of ${contextTokens} tokens`;
  return {
    do: 'rewrite',
    produces: 'head and tail',
    steps: [{ action: 'omit', reason: `left out ${missing}` }],
    async run(input, memory) {
      const read = async (offset: number, size: number): Promise<string> => {
        const bytes = await input.read(offset, size);
        // Cut in the middle of a character, UTF-8 would be taken for another encoding.
        return markNulRuns(
          facts.encoding === 'utf-8' ? bytes.toString() : await decodeText(new BytesPayload(bytes), facts),
        );
      };
      memory.take(4 * length);
      const [head, tail] = [await read(0, length), await read(tailStart, facts.bytes - tailStart)];
      const headEnd = head.lastIndexOf('\n');
      const tailFrom = tail.indexOf('\n') + 1;
      return `${headEnd > head.length / 2 ? head.slice(0, headEnd) : head}\n[Left out here: ${missing}.]\n${tailFrom < tail.length / 2 ? tail.slice(tailFrom) : tail}`;
    },
  };
}
