import { untilAborted } from '../../core/concurrency.js';
import type { FetchContext, Fetched } from './fetched.js';

/** One download with any number of callers. Each pays for the bytes, and it stops when the last has left. */
export class SharedDownload<T extends Fetched> {
  private readonly controller = new AbortController();
  private readonly callers = new Set<(total: number) => void>();
  private readonly result: Promise<T>;
  private held = 0;

  constructor(
    /** `hold` is told how many bytes the download is about to hold in all, and throws when no caller can pay for them. */
    run: (signal: AbortSignal, hold: (total: number) => void) => Promise<T>,
    /** Called once, when nobody is waiting any more. */
    private readonly onDeserted: () => void,
  ) {
    this.result = run(this.controller.signal, (total) => {
      this.held = Math.max(this.held, total);
      for (const charge of this.callers) charge(this.held);
      this.controller.signal.throwIfAborted();
    });
    // Its callers may all have left.
    this.result.catch(() => undefined);
  }

  async join({ signal, spend }: FetchContext): Promise<T> {
    const overspent = new AbortController();
    let paid = 0;
    const leave = (): void => {
      if (!this.callers.delete(charge) || this.callers.size > 0) return;
      this.onDeserted();
      this.controller.abort();
    };
    const charge = (total: number): void => {
      if (total <= paid || overspent.signal.aborted) return;
      try {
        spend(total - paid);
        paid = total;
      } catch (error) {
        overspent.abort(error);
        leave();
      }
    };
    this.callers.add(charge);
    try {
      charge(this.held);
      const result = await untilAborted(untilAborted(this.result, overspent.signal), signal);
      charge(result.payload.size);
      overspent.signal.throwIfAborted();
      return result;
    } finally {
      leave();
    }
  }
}
