import { setTimeout as sleep } from 'node:timers/promises';
import type { Config } from '../../config/schema.js';
import { ProviderFailure } from '../../providers/failure.js';
import type { CallContext } from '../context.js';

export type RetryPolicy = Pick<Config['routing'], 'retries' | 'backoffSeconds' | 'maxWaitSeconds'>;

/** Tries again after a failure that the provider calls retryable, unless it asks for a longer wait than we keep a caller. */
export async function withRetries<Result>(
  policy: RetryPolicy,
  { cancellation, trace }: Pick<CallContext, 'cancellation' | 'trace'>,
  send: () => Promise<Result>,
): Promise<Result> {
  const maxWaitMs = policy.maxWaitSeconds * 1000;
  for (let retry = 0; ; retry++) {
    try {
      return await send();
    } catch (error) {
      if (!(error instanceof ProviderFailure) || !error.retryable || retry >= policy.retries) throw error;
      if ((error.retryAfterMs ?? 0) > maxWaitMs) throw error;
      // Jitter keeps the callers who failed together from coming back together.
      const backoffMs = Math.min(policy.backoffSeconds * 1000 * 2 ** retry, maxWaitMs);
      const waitMs = (error.retryAfterMs ?? backoffMs / 2) + (Math.random() * backoffMs) / 2;
      trace.backoffMs += waitMs;
      const { signal } = cancellation;
      await sleep(waitMs, undefined, { signal }).catch(() => signal.throwIfAborted());
    }
  }
}
