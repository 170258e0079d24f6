import type { Step, ViewingHints } from '../../core/media.js';
import type { MemoryLease } from '../../core/memory-lease.js';
import type { Payload } from '../../core/payload.js';
import { type Mismatch, unsupported } from '../capacity/mismatch.js';
import type { InputLimits, PlanContext } from '../capacity/plan-context.js';
import type { Conversion } from '../run/converter.js';
import type { Facts } from './facts.js';

/** Work on a file that is quick enough to do in the gateway's process on every request. It is not cached. */
export interface Rewrite {
  do: 'rewrite';
  /** What the model gets, as the table in docs/media.md puts it. */
  produces: string;
  steps: Step[];
  /** Gives text, or a file of the same type and measures. */
  run(input: Payload, memory: MemoryLease): Promise<string | Payload>;
}

/** One thing that the model gets for a part. */
export type Task =
  /** The file as it is. */
  | { do: 'pass' }
  | Rewrite
  | Conversion
  /** Tells the caller, and with `text` the model, about something that is left out. */
  | { do: 'note'; step: Step; text?: string };

export interface Work {
  tasks: Task[];
  /** Why the file cannot go as it is. It reads on from "because". */
  why?: string;
  /** The caller's hints that are left for the provider. All of them, when absent. */
  hints?: ViewingHints;
  /** Whether the model gets another kind of thing than the caller sent. */
  changesKind?: boolean;
}

export interface Refusal {
  refusal: Mismatch;
  /** What the caller or the operator can do, besides choosing another model. */
  wayOut?: string;
}

export type PartPlan = Work | Refusal;

export const PASS: Work = { tasks: [{ do: 'pass' }] };

/** For a container whose content all comes from its format's `unpack`. */
export function planContainer(context: PlanContext): PartPlan {
  if (context.policy.convert === 'auto') return { tasks: [], changesKind: true };
  return forbidden(unsupported('no model reads it without unpacking'), context);
}

/** The refusal for a conversion that would work, and that the policy rules out. */
export function forbidden(refusal: Mismatch, { policy }: PlanContext): Refusal {
  return { refusal, wayOut: `Conversion is set to ${policy.convert}; send x-modalgate-convert: auto to allow it.` };
}

/** The reason for a file that is past one of the gateway's own limits. It reads on from "because". */
export const pastLimit = (figure: string, limit: string | number): string =>
  `it ${figure}, and the gateway takes ${limit}`;

export function tooManyPages({ pages = 0 }: Facts, { maxPages }: InputLimits): string | undefined {
  return pages > maxPages ? pastLimit(`has ${pages} pages`, maxPages) : undefined;
}
