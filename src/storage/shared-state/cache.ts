import type { Tally, TallyUpdate } from './tally.js';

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
  /** Records a holder's share of a key's use and judges its claims, in one step. */
  tally(update: TallyUpdate): Promise<Tally>;
  delete(key: string): Promise<void>;
  /** Throws unless the cache can be used. */
  check(): Promise<void>;
  close(): Promise<void>;
}
