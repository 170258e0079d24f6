/** What a call is expected to use, before it is made. */
export interface Estimate {
  /** `provider/model`. */
  model: string;
  inputTokens: number;
  /** Absent when the price is not known. */
  cost?: { inputUsd: number; outputUsd: number };
}

/** What one request's key may do. */
export interface Allowance {
  /** Whether it has a limit on tokens or money, and so needs `reserve`. */
  readonly isMetered: boolean;
  /** `model` is an alias or `provider/model`. */
  permits(model: string): boolean;
  /** Holds the estimate against the key's limits, in place of any earlier one. Throws if it does not fit. */
  reserve(estimate: Estimate): Promise<void>;
}

export const UNLIMITED: Allowance = { isMetered: false, permits: () => true, reserve: async () => {} };
