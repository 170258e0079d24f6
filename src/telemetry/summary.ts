import { addUsage, type Usage } from '../core/events.js';
import { type Charge, totalCost } from '../core/trace.js';
import type { RequestRecord } from './record.js';

/** The figures that the log, the metrics and the traces share, worked out once so that they agree. */
export interface Summary {
  latencyMs: number;
  /** The latency, less the waits for the caller's body, for providers and between tries. */
  overheadMs: number;
  firstTokenMs?: number;
  /** Copies of the trace's, which price themselves each time they are read. */
  charges: Charge[];
  usage?: Usage;
  /** Null when a price is not known; absent when nothing was charged. */
  costUsd?: number | null;
}

export function summarize({ startedAt, receivedAt = startedAt, endedAt, trace }: RequestRecord): Summary {
  let overheadMs = endedAt - receivedAt - trace.backoffMs;
  for (const call of trace.calls) overheadMs -= (call.endedAt ?? endedAt) - call.startedAt;

  const charges = trace.charges.map(({ model, usage, costUsd, isCostPartial, isEstimate }) => ({
    model,
    usage,
    costUsd,
    isCostPartial,
    isEstimate,
  }));
  let usage: Summary['usage'];
  for (const charge of charges) usage = usage ? addUsage(usage, charge.usage) : charge.usage;
  return {
    latencyMs: endedAt - startedAt,
    overheadMs: Math.max(0, overheadMs),
    firstTokenMs: trace.firstTokenAt && trace.firstTokenAt - startedAt,
    charges,
    usage,
    costUsd: charges.length > 0 ? (totalCost(charges) ?? null) : undefined,
  };
}

/** The first half of `provider/model`. */
export function providerOf(model: string): string {
  return model.slice(0, model.indexOf('/'));
}

/**
 * Whether the catalog or the config names a model that the request used. A caller names only the target: any other
 * is an alias's earlier choice, the transcriber or the describer.
 */
export function isListed(model: string, { trace: { target } }: RequestRecord): boolean {
  return target !== undefined && (target.isListed || model !== target.id);
}
