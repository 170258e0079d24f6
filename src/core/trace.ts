import type { Usage } from './events.js';
import type { PartReport } from './media.js';
import type { Warning } from './warnings.js';

/** One call to a provider that failed. The provider's own words are left out, since they may echo the prompt. */
export interface FailedAttempt {
  model: string;
  kind: string;
  status?: number;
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
  usage?: Usage;
  /** Absent when the price is not known. */
  costUsd?: number;
  /** On the clock of `performance.now()`. */
  firstTokenAt?: number;
}
