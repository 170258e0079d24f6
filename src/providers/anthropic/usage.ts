import type Anthropic from '@anthropic-ai/sdk';
import type { TokenCounts, Usage } from '../../core/events.js';
import { billingOf, toolCounts } from '../billing.js';

export type WireUsage = Partial<Anthropic.Beta.BetaUsage>;

/** What a reply's blocks say of its bill, and its usage does not. */
export interface BilledBlocks {
  /** The model that took over, when the one asked for declined. */
  fallbackModel?: string;
  runsCode?: boolean;
}

export function decodeUsage(usage: WireUsage, { fallbackModel, runsCode }: BilledBlocks): Usage {
  const counts = countsOf(usage);
  // The counts at the top leave out a compaction and an advisor, which are billed all the same.
  const passes = usage.iterations?.map((pass) => ({ ...countsOf(pass), model: (pass as { model?: string }).model }));
  const webUses = toolCounts(usage.server_tool_use, '_requests');
  const billing = billingOf({
    passes: passes?.length || !fallbackModel ? passes : [{ ...counts, model: fallbackModel }],
    serviceTier: usage.speed === 'fast' ? 'fast' : (usage.service_tier ?? undefined),
    // Code is billed by its container, of which a reply has one. Beside a web search or fetch it is free.
    hostedTools: { code_execution: runsCode && !webUses.web_search && !webUses.web_fetch ? 1 : 0, ...webUses },
  });
  return { ...counts, billing };
}

function countsOf(usage: WireUsage): TokenCounts {
  const cacheRead = usage.cache_read_input_tokens ?? 0;
  const cacheWrite = usage.cache_creation_input_tokens ?? 0;
  return {
    input: (usage.input_tokens ?? 0) + cacheRead + cacheWrite,
    output: usage.output_tokens ?? 0,
    cacheRead,
    cacheWrite,
    cacheWriteHour: usage.cache_creation?.ephemeral_1h_input_tokens || undefined,
    reasoning: usage.output_tokens_details?.thinking_tokens,
  };
}
