import type * as Bedrock from '@aws-sdk/client-bedrock-runtime';
import type { Billing, Usage } from '../../core/events.js';

/** These fields stand in a plain reply, and in the `metadata` event of a stream. */
export type Metering = Partial<Pick<Bedrock.ConverseResponse, 'usage' | 'serviceTier'>>;

export function decodeUsage({ usage, serviceTier }: Metering, hostedTools: Billing['hostedTools']): Usage {
  const cacheRead = usage?.cacheReadInputTokens ?? 0;
  const cacheWrite = usage?.cacheWriteInputTokens ?? 0;
  const cached = cacheRead + cacheWrite;
  const prompt = usage?.inputTokens ?? 0;
  const answer = usage?.outputTokens ?? 0;
  const total = usage?.totalTokens ?? 0;
  // `inputTokens` leaves out cached tokens, unless the total shows that it does not.
  const input = prompt >= cached && total === prompt + answer ? prompt : prompt + cached;
  const forAnHour = usage?.cacheDetails?.filter(({ ttl }) => ttl === '1h') ?? [];
  const tier = serviceTier?.type === 'default' ? undefined : serviceTier?.type;
  return {
    input,
    // What only the total counts is reasoning.
    output: Math.max(answer, total - input),
    cacheRead,
    cacheWrite,
    ...(forAnHour.length > 0 && { cacheWriteHour: forAnHour.reduce((sum, part) => sum + (part.inputTokens ?? 0), 0) }),
    ...((tier || hostedTools) && { billing: { serviceTier: tier, hostedTools } }),
  };
}
