/** A counter that starts again `ttlMs` after it was first raised. */
export interface Meter {
  key: string;
  /** What to add. It may be negative, and the count stops at zero. */
  amount: number;
  /** How much must be left under `limit` for anything to be added. */
  needs: number;
  limit: number;
  ttlMs: number;
  /** The count is known to be at least this, whatever the cache has lost. */
  floor?: number;
}

export interface MeterReadings {
  /** The first meter that had no room, in which case none was changed. */
  refused?: number;
  /** For each meter, how long until it starts again. */
  resetMs: number[];
}

/** Small, disposable state that replicas share. Anything in it may be lost at any time. */
export interface Cache {
  get(key: string): Promise<string | undefined>;
  set(key: string, value: string, ttlMs: number): Promise<void>;
  /** Whether the key was empty, and so was set. */
  setIfAbsent(key: string, value: string, ttlMs: number): Promise<boolean>;
  /** Gives the key a new life, or with zero removes it, if it still holds `value`. Says whether it did. */
  expireIfEqual(key: string, value: string, ttlMs: number): Promise<boolean>;
  /** Adds to the number that the key holds, and returns the sum. An empty key is left empty. */
  add(key: string, amount: number): Promise<number | undefined>;
  /** Adds to all the meters or to none, in one step. */
  spend(meters: readonly Meter[]): Promise<MeterReadings>;
  delete(key: string): Promise<void>;
  /** Throws unless the cache can be used. */
  check(): Promise<void>;
  close(): Promise<void>;
}
