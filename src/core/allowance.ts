import type { Cancellation } from './cancellation.js';
import type { Charge } from './trace.js';

/** What a call is expected to use, before it is made. */
export interface Estimate {
  /** `provider/model`. */
  model: string;
  inputTokens: number;
  /** Absent when the price is not known. */
  cost?: {
    /** The likely cost of the input. This much must be left for the call to be made. */
    inputUsd: number;
    /** The most that the whole call can cost. This much is held while it lasts. Infinite when there is no telling. */
    worstUsd: number;
  };
}

/** What is held for one call to a second model. */
export interface Hold {
  /** Lets go, and counts what the call used, if anything. It works after the request has ended too. */
  settle(charge?: Charge): void;
}

/** What one request's key may do. */
export interface Allowance {
  /** Whether it has a limit on tokens or money, and so needs `reserve`. */
  readonly isMetered: boolean;
  /** `model` is an alias or `provider/model`. */
  permits(model: string): boolean;
  /**
   * Holds the estimate until the request ends, in place of any earlier one. It waits while other calls hold the money,
   * and throws if the estimate does not fit.
   */
  reserve(estimate: Estimate): Promise<void>;
  /**
   * Holds the estimate for one of several calls, out of what `reserve` holds if that is enough. Waits and throws as it
   * does. Such a call may be shared and outlive the request, so only its own `cancellation` cuts the wait short.
   */
  hold(estimate: Estimate, cancellation?: Cancellation): Promise<Hold>;
}

export const NO_HOLD: Hold = { settle() {} };

export const UNLIMITED: Allowance = {
  isMetered: false,
  permits: () => true,
  reserve: async () => {},
  hold: async () => NO_HOLD,
};
