import type { Tariff } from '../../catalog/prices.js';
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
    return this.tariff?.(this.usage);
  }

  note(event: ReplyEvent): void {
    if (event.type === 'usage') this.reported = event.usage;
    else if (event.type === 'finish') this.isFinished = true;
    else if ('text' in event) this.outputChars += event.text.length;
  }
}
