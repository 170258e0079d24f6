import type { Billing } from '../core/events.js';

/** Leaves out what the provider did not say, and tools that it did not use. Undefined when nothing is left. */
export function billingOf({ statedUsd, passes, serviceTier, hostedTools = {} }: Billing): Billing | undefined {
  const billing: Billing = {};
  if (isAmount(statedUsd)) billing.statedUsd = statedUsd;
  if (passes?.length) billing.passes = passes;
  if (serviceTier && typeof serviceTier === 'string') billing.serviceTier = serviceTier;
  const used = Object.entries(hostedTools).filter(([, count]) => isAmount(count) && count > 0);
  if (used.length > 0) billing.hostedTools = Object.fromEntries(used);
  return Object.keys(billing).length > 0 ? billing : undefined;
}

/** Counters such as `web_search_requests`, by the tool's name alone. */
export function toolCounts(counters: object | null | undefined, suffix: string): Record<string, number> {
  const named = Object.entries(counters ?? {}).filter(([name]) => name.endsWith(suffix));
  return Object.fromEntries(named.map(([name, count]) => [name.slice(0, -suffix.length), count]));
}

function isAmount(value: number | undefined): value is number {
  return Number.isFinite(value) && (value as number) >= 0;
}
