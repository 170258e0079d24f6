import type { MemoryLease } from '../../core/memory-lease.js';

/** Whom a piece of media work is for: whose turn it takes, what stops it, and where its bytes are counted. */
export interface WorkContext {
  tenant: string;
  signal: AbortSignal;
  memory: MemoryLease;
}
