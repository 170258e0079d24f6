import type { GenerateContentResponseUsageMetadata, ModalityTokenCount } from '@google/genai';
import type { Billing, Usage } from '../../core/events.js';

/** AI Studio names the tier in `serviceTier`, and Vertex in `trafficType`. */
export type UsageMetadata = GenerateContentResponseUsageMetadata & { serviceTier?: string };

const STANDARD_TIERS = new Set(['standard', 'unspecified', 'on_demand', 'traffic_type_unspecified']);

/** The stated total decides: it can hold thinking that no other count has, or thinking that two of them have. */
export function decodeUsage(usage: UsageMetadata, billedSearches: number): Usage {
  const { promptTokenCount: prompt = 0, toolUsePromptTokenCount: toolUse = 0 } = usage;
  const { candidatesTokenCount: answer = 0, thoughtsTokenCount: thoughts = 0 } = usage;
  const total = usage.totalTokenCount || prompt + toolUse + answer + thoughts;
  const countsToolUse = total !== prompt + answer + thoughts;
  const input = Math.min(countsToolUse ? prompt + toolUse : prompt, total);
  const output = total - input;
  return {
    input,
    output,
    cacheRead: usage.cachedContentTokenCount,
    reasoning: Math.min(Math.max(thoughts, output - answer), output) || usage.thoughtsTokenCount,
    audioInput: tokensOf('AUDIO', usage.promptTokensDetails),
    imageOutput: tokensOf('IMAGE', usage.candidatesTokensDetails),
    billing: billingOf(usage, billedSearches),
  };
}

function billingOf({ serviceTier: named, trafficType }: UsageMetadata, searches: number): Billing | undefined {
  const tier = (named ?? trafficType ?? 'standard').toLowerCase();
  const serviceTier = STANDARD_TIERS.has(tier) ? undefined : tier.replace(/^on_demand_/, '');
  const hostedTools = searches > 0 ? { web_search: searches } : undefined;
  return serviceTier || hostedTools ? { serviceTier, hostedTools } : undefined;
}

function tokensOf(modality: string, counts: ModalityTokenCount[] | undefined): number | undefined {
  return counts?.find((count) => count.modality === modality)?.tokenCount;
}
