import type { Estimate } from '../core/allowance.js';
import { GatewayError } from '../core/errors.js';
import { MINUTE_MS, type Refusal, type Tally } from '../storage/shared-state/tally.js';
import type { Caller } from './keyring.js';
import type { Period } from './period.js';

/** Nobody knows when a call in flight will end. */
const RETRY_SOON_MS = 1000;

export function refusalError(refusal: Refusal, tally: Tally, caller: Caller, period?: Period): GatewayError {
  const budget = `This key's budget of $${caller.budget?.usd} a ${caller.budget?.per}`;
  switch (refusal) {
    case 'requests':
      return tooFast(`${caller.rpm} requests`, tally.requestsResetMs);
    case 'tokens':
      return tooFast(`${caller.tpm} tokens`, tally.tokensResetMs);
    case 'inFlight': {
      const message = `This key's limit on requests in flight is ${caller.maxRequestsInFlight}. Try again when one has ended.`;
      return new GatewayError('rate_limit_exceeded', message, { retryAfterMs: RETRY_SOON_MS });
    }
    case 'held': {
      const message = `${budget} is not spent, but what is left is held for its calls in flight, and this one's turn did not come in time. Try again when one has ended. A call with a lower max_tokens holds less.`;
      return new GatewayError('budget_exceeded', message, { retryAfterMs: RETRY_SOON_MS });
    }
    case 'spent': {
      const { endsAt } = period as Period;
      const message = `${budget} does not cover the request. It renews at ${new Date(endsAt).toISOString()}.`;
      return new GatewayError('budget_exceeded', message, { retryAfterMs: endsAt - Date.now(), isFinal: true });
    }
  }
}

/** Throws for a call that the key could never make, however little it had used. */
export function refuseImpossible({ model, inputTokens, cost }: Estimate, { tpm, budget }: Caller): void {
  if (budget && !cost) {
    const message = `The price of ${model} is not known, so it cannot be counted against this key's budget. Set its \`price\` in the catalog, or use another model.`;
    throw new GatewayError('model_not_allowed', message, { param: 'model' });
  }
  if (tpm && inputTokens > tpm) {
    const message = `The request has about ${inputTokens} tokens, and this key may use ${tpm} a minute. Send less at once.`;
    throw new GatewayError('rate_limit_exceeded', message, { retryAfterMs: MINUTE_MS, isFinal: true });
  }
}

function tooFast(limit: string, retryAfterMs: number): GatewayError {
  const message = `This key may use ${limit} a minute. Try again in ${Math.ceil(retryAfterMs / 1000)} s.`;
  return new GatewayError('rate_limit_exceeded', message, { retryAfterMs });
}
