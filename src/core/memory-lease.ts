/** One request's claim on the memory that all requests share. It ends when its last holder has let go. */
export interface MemoryLease {
  /** Counts more bytes. It throws a 503 when there is no room now, and a 413 when there never could be. */
  take(bytes: number): void;
  /** Keeps the lease until `work` has settled, for work that holds the request's bytes and may outlast its reply. */
  keepUntil(work: Promise<unknown>): void;
}

/** For the one-line commands, which share their process with nobody. */
export const UNCOUNTED: MemoryLease = { take() {}, keepUntil() {} };
