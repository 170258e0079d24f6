import type { Allowance } from '../core/allowance.js';
import type { Cancellation } from '../core/cancellation.js';
import type { ReplyEvent } from '../core/events.js';
import type { MediaPolicy } from '../core/media.js';
import type { MemoryLease } from '../core/memory-lease.js';
import type { Trace } from '../core/trace.js';

/** Who a call is for, and how it is to be made. */
export interface CallContext {
  tenant: string;
  cancellation: Cancellation;
  /** The caller's changes to the configured policy. */
  policy: Partial<MediaPolicy>;
  allowance: Allowance;
  /** The caller's own key for the provider of the model that it named. */
  providerKey?: string;
  memory: MemoryLease;
  trace: Trace;
}

/** A reply that has begun. Reading it throws a `GatewayError` if it breaks off. */
export interface Answer {
  model: string;
  /** Whether the events include the provider's own frames. */
  relays: boolean;
  /** Each batch is what one read from the provider held. */
  events: AsyncIterable<ReplyEvent[]>;
}
