import { writeJson } from '../../core/spliced-json.js';
import { ProviderFailure } from '../../providers/failure.js';
import type { CallContext } from '../context.js';
import type { Job } from '../fitting/chat-fitter.js';
import type { Target } from '../routing/target.js';

/** The provider's own count where it has a counter, and otherwise our estimate, with a warning. */
export async function countTokens(job: Job, { cancellation, trace }: CallContext): Promise<number> {
  const [target] = (await job.targets('count')) as [Target];
  const attempt = await job.fit(target, 'count');
  const { transport, warnings, estimateInput } = attempt.parts;
  const counter = attempt.outbound.wire.counter?.();
  // Counting calls no second model, so their text is not there to be counted.
  const isWhole = !trace.parts.some(({ steps }) =>
    steps.some(({ action }) => action === 'transcribe' || action === 'describe'),
  );
  if (counter && isWhole && target.account.isConfigured && !job.route.isPreview) {
    try {
      const count = counter.decode(
        await transport.postJson(target.account, counter, writeJson(counter.body), cancellation),
      );
      if (count !== undefined) return count;
    } catch (error) {
      if (!(error instanceof ProviderFailure)) throw error;
    }
  }
  warnings.changed('input_tokens', 'this is an estimate, since the provider gave no count');
  return estimateInput();
}
