import type { Estimate } from '../../core/allowance.js';
import type { Usage } from '../../core/events.js';
import type { Charge } from '../../core/trace.js';
import type { CallContext } from '../context.js';

/** One call to a transcriber or describer. It is held against the key's limits before it is made, and charged after. */
export class SecondCall implements Charge {
  readonly hasOwnHold = true;
  readonly model: string;
  usage: Usage;
  costUsd?: number;
  isCostPartial?: boolean;
  isEstimate = true;

  private constructor(
    { model, inputTokens, cost }: Estimate,
    private readonly charges: Charge[],
  ) {
    this.model = model;
    this.usage = { input: inputTokens, output: 0 };
    this.costUsd = cost?.inputUsd;
  }

  static async run<Result>(
    estimate: Estimate,
    { allowance, trace, cancellation }: Pick<CallContext, 'allowance' | 'trace' | 'cancellation'>,
    work: (call: SecondCall) => Promise<Result>,
  ): Promise<Result> {
    const hold = await allowance.hold(estimate, cancellation);
    const call = new SecondCall(estimate, trace.charges);
    try {
      return await work(call);
    } finally {
      hold.settle(trace.charges.includes(call) ? call : undefined);
    }
  }

  /** One try. A provider bills a call that is abandoned, but not one that it refuses. */
  async send<Result>(signal: AbortSignal, post: () => Promise<Result>): Promise<Result> {
    signal.throwIfAborted();
    this.charges.push(this);
    try {
      return await post();
    } catch (error) {
      if (!signal.aborted) this.charges.splice(this.charges.indexOf(this), 1);
      throw error;
    }
  }

  /** Takes up what the provider says was used. Where that gives no cost, the estimate stays. */
  bill({ usage, costUsd, isCostPartial, isEstimate = false }: Omit<Charge, 'model'>): void {
    this.usage = usage;
    this.isCostPartial = isCostPartial;
    this.isEstimate = isEstimate || (costUsd === undefined && this.costUsd !== undefined);
    this.costUsd = costUsd ?? this.costUsd;
  }
}
