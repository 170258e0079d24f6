/** `amount` is added if `needs` is left under `limit`. */
export interface Demand {
  amount: number;
  needs: number;
  limit: number;
}

/** What one request asks of its key's limits. It gets all of it or none. */
export interface Claim {
  /** In this minute. */
  requests?: Demand;
  /** In this minute. A negative amount gives some back, and the count stops at zero. */
  tokens?: Demand;
  inFlight?: Demand;
  /** The amount is held. What is left is the limit, less all that is spent and held. */
  money?: Demand;
}

/** Why a claim may be refused, in the order of checking. `held` is money that would be left but for other calls. */
export const REFUSALS = ['spent', 'tokens', 'requests', 'inFlight', 'held'] as const;
export type Refusal = (typeof REFUSALS)[number];

export const MINUTE_MS = 60_000;

/**
 * One holder's whole share of a key's use, and its new claims. The share is stated in totals and not in changes, so
 * the next update puts right any that was lost, or applied without an answer.
 */
export interface TallyUpdate {
  /** The key's id, in hex. */
  id: string;
  holder: string;
  /** Rises with each of a holder's updates. One that has been overtaken changes nothing. */
  sequence: number;
  /** `inFlight`, `held` and what the claims add to them lapse after this long without another update. */
  leaseMs: number;
  inFlight: number;
  held: number;
  budget?: {
    period: string;
    ttlMs: number;
    /** What some holders have spent in the period. Each one's highest total is kept. */
    totals: Record<string, number>;
    /** Claims are judged as if at least this much were spent, whatever the cache has lost. */
    floor: number;
  };
  claims: Claim[];
}

/** A key's use over all holders, after an update. */
export interface Tally {
  /** For each claim. Undefined where it was granted. */
  refusals: (Refusal | undefined)[];
  /** The sum of the totals, without the floor. */
  spent: number;
  held: number;
  inFlight: number;
  requestsResetMs: number;
  tokensResetMs: number;
  /** Set when the shared cache has missed the update, and the figures are this process's alone. */
  isFallback?: boolean;
}
