import type { Usage } from './events.js';
import type { PartReport } from './media.js';
import type { Warning } from './warnings.js';

/** One call to a provider that failed. The provider's own words are left out, since they may echo the prompt. */
export interface FailedAttempt {
  model: string;
  kind: string;
  status?: number;
}

/** What one call to a model used. */
export interface Charge {
  /** `provider/model`. */
  model: string;
  usage: Usage;
  /** Absent when the price is not known. */
  costUsd?: number;
}

/** What happened while a request was served. The gateway fills it in; headers and telemetry read it. */
export class Trace {
  provider?: string;
  /** `provider/model`. */
  model?: string;
  attempts = 0;
  readonly failures: FailedAttempt[] = [];
  parts: PartReport[] = [];
  warnings: Warning[] = [];
  /** The call that answered, and those to a transcriber or describer. */
  readonly charges: Charge[] = [];
  /** On the clock of `performance.now()`. */
  firstTokenAt?: number;

  /** Over all the charges. */
  get usage(): Usage | undefined {
    if (this.charges.length <= 1) return this.charges[0]?.usage;
    const total: Usage = { input: 0, output: 0 };
    for (const { usage } of this.charges) {
      for (const [name, count] of Object.entries(usage) as [keyof Usage, number | undefined][]) {
        if (count !== undefined) total[name] = (total[name] ?? 0) + count;
      }
    }
    return total;
  }

  /** Absent when any price is not known. */
  get costUsd(): number | undefined {
    const total = this.charges.reduce((sum, charge) => sum + (charge.costUsd ?? Number.NaN), 0);
    return Number.isNaN(total) ? undefined : total;
  }
}
