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
    /** The most that the whole call can cost. This much is held while it lasts. */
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
  /** Holds the estimate until the request ends, in place of any earlier one. Throws if it does not fit. */
  reserve(estimate: Estimate): Promise<void>;
  /** Holds the estimate for one of several calls, out of what `reserve` holds if that is enough. Throws as it does. */
  hold(estimate: Estimate): Promise<Hold>;
}

export const NO_HOLD: Hold = { settle() {} };

export const UNLIMITED: Allowance = {
  isMetered: false,
  permits: () => true,
  reserve: async () => {},
  hold: async () => NO_HOLD,
};
