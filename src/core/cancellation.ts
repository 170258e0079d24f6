import { setMaxListeners } from 'node:events';

/**
 * Cancels a request, as when its caller has left. An `AbortSignal` costs a noticeable share of a small request on Node 20, so one is
 * made only for work that asks for it.
 */
export class Cancellation {
  /** Set once it is cancelled. */
  reason?: Error;
  #controller?: AbortController;
  #listeners?: Set<(reason: Error) => void>;

  /** Follows a signal, for work that several callers share. */
  static of(signal: AbortSignal): Cancellation {
    const cancellation = new Cancellation();
    if (signal.aborted) cancellation.abort(signal.reason);
    else signal.addEventListener('abort', () => cancellation.abort(signal.reason), { once: true });
    return cancellation;
  }

  get signal(): AbortSignal {
    if (!this.#controller) {
      this.#controller = new AbortController();
      // One request can have many files in progress, each listening.
      setMaxListeners(0, this.#controller.signal);
      if (this.reason) this.#controller.abort(this.reason);
    }
    return this.#controller.signal;
  }

  abort(reason: Error): void {
    if (this.reason) return;
    this.reason = reason;
    this.#controller?.abort(reason);
    for (const listener of this.#listeners ?? []) listener(reason);
  }

  listen(listener: (reason: Error) => void): void {
    this.#listeners ??= new Set();
    this.#listeners.add(listener);
  }

  unlisten(listener: (reason: Error) => void): void {
    this.#listeners?.delete(listener);
  }
}
