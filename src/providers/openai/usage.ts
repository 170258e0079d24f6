import type { Billing, TokenCounts, Usage } from '../../core/events.js';
import { billingOf, toolCounts } from '../billing.js';

/** What both APIs say of the bill, on the servers that say anything. */
export interface WireBill {
  /** A number from OpenRouter, an object from Perplexity. */
  cost?: number | { total_cost?: number } | null;
  is_byok?: boolean;
  cost_details?: { upstream_inference_cost?: number | null } | null;
  server_tool_use_details?: object | null;
  /** xAI. */
  cost_in_usd_ticks?: number;
  server_side_tool_usage_details?: object | null;
  /** Mistral. */
  service_tier?: string;
}

export interface WireUsage extends WireBill {
  prompt_tokens?: number;
  completion_tokens?: number;
  total_tokens?: number;
  num_cached_tokens?: number;
  prompt_cache_hit_tokens?: number;
  prompt_tokens_details?: { cached_tokens?: number; cache_write_tokens?: number; audio_tokens?: number } | null;
  completion_tokens_details?: { reasoning_tokens?: number; audio_tokens?: number; image_tokens?: number } | null;
}

const TICKS_PER_USD = 1e10;

/** `beside` is what the rest of the reply says of the bill. What the usage itself says comes first. */
export function decodeUsage(usage: WireUsage, beside: Billing = {}): Usage {
  const { code_interpreter: code, ...xaiTools } = toolCounts(usage.server_side_tool_usage_details, '_calls');
  const counted = usage.server_side_tool_usage_details
    ? { ...xaiTools, code_execution: code ?? 0 }
    : { ...beside.hostedTools, ...toolCounts(usage.server_tool_use_details, '_requests') };
  const counts = countsOf(usage);
  const { input, cacheRead = 0 } = counts;
  const billing = billingOf({
    // Grok on Azure leaves its cached tokens out of the total too, though they were read.
    passes: cacheRead > input ? [{ ...counts, input: input + cacheRead }] : undefined,
    statedUsd: statedCost(usage) ?? beside.statedUsd,
    serviceTier: usage.service_tier ?? beside.serviceTier,
    hostedTools: counted,
  });
  return { ...counts, cacheRead: Math.min(cacheRead, input), billing };
}

function statedCost({ cost, cost_in_usd_ticks: ticks, is_byok: isByok, cost_details }: WireBill): number | undefined {
  if (typeof ticks === 'number') return ticks / TICKS_PER_USD;
  if (typeof cost !== 'number') return cost?.total_cost;
  // With the account's own key, OpenRouter's cost is only its fee, and the model's provider bills the rest.
  return isByok ? cost + (cost_details?.upstream_inference_cost ?? 0) : cost;
}

function countsOf(usage: WireUsage): TokenCounts {
  const { prompt_tokens_details: prompt, completion_tokens_details: completion } = usage;
  const cacheRead = prompt?.cached_tokens ?? usage.num_cached_tokens ?? usage.prompt_cache_hit_tokens ?? 0;
  const audioInput = prompt?.audio_tokens;
  const reasoning = completion?.reasoning_tokens ?? 0;
  const given = { input: usage.prompt_tokens ?? 0, output: usage.completion_tokens ?? 0 };

  // Some servers count a detail beside the figure that should hold it: xAI its reasoning and at times its cached
  // tokens, Voxtral its audio. Others have thinking in the total alone. The total shows how much is missing.
  const apart = (detail: number, whole: number): number => (detail > whole ? detail : 0);
  const total =
    usage.total_tokens || given.input + apart(cacheRead, given.input) + given.output + apart(reasoning, given.output);
  const missing = total - given.input - given.output;
  const isApart = (detail: number): boolean =>
    detail > 0 && detail <= missing && (detail > given.input || detail === missing - reasoning);
  const input = Math.min(given.input + ([audioInput ?? 0, cacheRead].find(isApart) ?? 0), total);
  const output = total - input;
  return {
    input,
    output,
    cacheRead,
    cacheWrite: prompt?.cache_write_tokens,
    reasoning: reasoning || (usage.completion_tokens === undefined ? 0 : Math.max(output - given.output, 0)),
    audioInput,
    audioOutput: completion?.audio_tokens,
    imageOutput: completion?.image_tokens || undefined,
  };
}
