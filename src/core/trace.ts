import { addUsage, type Usage } from './events.js';
import type { PartReport } from './media.js';
import { type Warning, Warnings } from './warnings.js';

/** One try at one model, with any uploads that it needed. Times are on the clock of `performance.now()`. */
export interface ProviderCall {
  /** `provider/model`. */
  model: string;
  startedAt: number;
  /** Absent if the caller left first. */
  endedAt?: number;
  /** The provider's words may echo the prompt, so `reason` has them, cleaned, only when they are about the account. */
  failure?: { kind: string; status?: number; reason?: string };
  /** For a call that was answered, the mends that shaped it. */
  mends?: AppliedMend[];
}

export interface AppliedMend {
  kind: string;
  /** Set on the request that found it: the config's `catalog` entry that would make it permanent. */
  catalog?: Record<string, object>;
}

/** What one call to a model used. */
export interface Charge {
  /** `provider/model`. */
  readonly model: string;
  readonly usage: Usage;
  /** Absent when the price is not known. */
  readonly costUsd?: number;
  /** Whether a part has no price. A budget is still charged `costUsd`, but the cost is shown as unknown. */
  readonly isCostPartial?: boolean;
  /** Whether the provider never gave its count, as when the caller left. */
  readonly isEstimate?: boolean;
  /** A second model's call is settled by its own `Hold`, since it may outlast the request. */
  readonly hasOwnHold?: boolean;
}

/** The model that was tried last. */
export interface TracedTarget {
  /** `provider/model`. */
  id: string;
  /** The provider's name in the config, and its vendor. */
  provider: string;
  providerType: string;
  model: string;
  /** Whether the catalog or the config names it. Any other id is a caller's own text. */
  isListed: boolean;
}

/** What happened while a request was served. The gateway fills it in; headers, limits and telemetry read it. */
export class Trace {
  target?: TracedTarget;
  isPreview = false;
  readonly calls: ProviderCall[] = [];
  /** Spent waiting between tries. */
  backoffMs = 0;
  parts: PartReport[] = [];
  warnings: Warning[] = [];
  /** On the clock of `performance.now()`. */
  firstTokenAt?: number;
  /** The call that answered, and those to a transcriber or describer. */
  readonly charges: Charge[] = [];

  /** Notes that another target is being tried, and starts its list of warnings. */
  beginTarget(target: TracedTarget): Warnings {
    const warnings = new Warnings();
    this.target = target;
    this.warnings = warnings.list;
    return warnings;
  }

  /** The model as the caller is told of it. */
  get model(): string | undefined {
    return this.isPreview && this.target ? `preview/${this.target.id}` : this.target?.id;
  }

  /** Over all the charges. */
  get usage(): Usage | undefined {
    return this.charges.length > 0 ? this.charges.map((charge) => charge.usage).reduce(addUsage) : undefined;
  }

  /** Absent when any price is not known. */
  get costUsd(): number | undefined {
    return totalCost(this.charges);
  }
}

/** Undefined when any price is not known. */
export function totalCost(charges: readonly Charge[]): number | undefined {
  let total = 0;
  for (const { costUsd, isCostPartial } of charges) {
    if (costUsd === undefined || isCostPartial) return undefined;
    total += costUsd;
  }
  return total;
}
