import { type Cost, statedCost, type Tariff } from '../../catalog/prices.js';
import type { ReplyEvent, Usage } from '../../core/events.js';
import type { Charge } from '../../core/trace.js';

const CHARS_PER_TOKEN = 4;

/** What a call has used so far: the provider's count once it has finished, and our estimate until then. */
export class RunningCharge implements Charge {
  private reported?: Usage;
  private isFinished = false;
  private outputChars = 0;

  constructor(
    readonly model: string,
    private readonly estimateInput: () => number,
    private readonly tariff: Tariff | undefined,
  ) {}

  get isEstimate(): boolean {
    return !(this.isFinished && this.reported);
  }

  get usage(): Usage {
    const { reported } = this;
    if (reported && this.isFinished) return reported;
    const output = Math.max(reported?.output ?? 0, Math.ceil(this.outputChars / CHARS_PER_TOKEN));
    return { ...reported, input: reported?.input || this.estimateInput(), output };
  }

  get costUsd(): number | undefined {
    return this.cost?.usd;
  }

  get isCostPartial(): boolean {
    return this.cost?.isPartial ?? false;
  }

  private get cost(): Cost | undefined {
    const { usage, tariff } = this;
    if (!tariff) return this.isFinished ? statedCost(usage) : undefined;
    const billed = tariff.costOf(usage);
    if (this.isFinished || !usage.billing) return billed;
    // What the provider has billed so far leaves out the text that came after it.
    const counted = tariff({ ...usage, billing: { ...usage.billing, statedUsd: undefined, passes: undefined } });
    return { ...billed, usd: Math.max(billed.usd, counted) };
  }

  note(event: ReplyEvent): void {
    if (event.type === 'usage') this.reported = event.usage;
    else if (event.type === 'finish') this.isFinished = true;
    else if ('text' in event) this.outputChars += event.text.length;
  }
}
