import { untilAborted } from '../../core/concurrency.js';
import type { FetchContext, Fetched } from './fetched.js';

/** One download with any number of callers. Each pays for the bytes, and it stops when the last has left. */
export class SharedDownload<T extends Fetched> {
  private readonly controller = new AbortController();
  private readonly callers = new Set<(total: number) => void>();
  private readonly result: Promise<T>;
  private received = 0;

  constructor(
    run: (signal: AbortSignal, onBytes: (bytes: number) => void) => Promise<T>,
    /** Called once, when nobody is waiting any more. */
    private readonly onDeserted: () => void,
  ) {
    this.result = run(this.controller.signal, (bytes) => {
      this.received += bytes;
      for (const charge of this.callers) charge(this.received);
    });
  }

  async join({ signal, spend }: FetchContext): Promise<T> {
    const overspent = new AbortController();
    let paid = 0;
    const charge = (total: number): void => {
      if (total <= paid || overspent.signal.aborted) return;
      try {
        spend(total - paid);
        paid = total;
      } catch (error) {
        overspent.abort(error);
      }
    };
    this.callers.add(charge);
    try {
      charge(this.received);
      const result = await untilAborted(untilAborted(this.result, overspent.signal), signal);
      charge(result.payload.size);
      overspent.signal.throwIfAborted();
      return result;
    } finally {
      this.callers.delete(charge);
      if (this.callers.size === 0) {
        this.onDeserted();
        this.controller.abort();
      }
    }
  }
}
