import type { ReplyEvent } from '../core/events.js';
import type { Charge } from '../core/trace.js';
import { ProviderFailure } from '../providers/failure.js';
import { restoring, showsInFrames } from '../providers/prepare/restore.js';
import type { Answer, CallContext } from './context.js';
import type { Outbound } from './outbound.js';
import type { Transport } from './transport.js';
import { upstreamError } from './upstream-error.js';

/**
 * Makes one call, and resolves once the provider has begun to answer. Until then a failure is a `ProviderFailure`,
 * which can be retried; afterwards it comes out of the events, as an error for the caller.
 */
export async function call(transport: Transport, outbound: Outbound, context: CallContext): Promise<Answer> {
  const { target, wire, disguises } = outbound;
  const { trace, signal } = context;
  trace.attempts++;
  const relays = wire.relays === true && !showsInFrames(disguises);
  const batches = transport.events({
    account: target.account,
    wire,
    signal,
    through: (emit) => restoring(disguises, (event) => (event.type === 'relay' && !relays ? undefined : emit(event))),
  });
  const [first, tariff] = await Promise.all([batches.next(), target.tariff()]);
  const charge: Charge = { model: target.id, usage: { input: 0, output: 0 } };
  trace.charges.push(charge);

  const note = (event: ReplyEvent): void => {
    if (event.type === 'usage') {
      charge.usage = event.usage;
      charge.costUsd = tariff?.(event.usage);
      // The caller is told of what a transcriber or describer used as well.
      event.usage = trace.usage ?? event.usage;
    } else if (event.type !== 'start' && event.type !== 'relay') {
      trace.firstTokenAt ??= performance.now();
    }
  };
  async function* events(): AsyncGenerator<ReplyEvent[]> {
    try {
      for (let next = first; !next.done; next = await batches.next()) {
        next.value.forEach(note);
        yield next.value;
      }
    } catch (error) {
      throw callerError(error, outbound, context);
    } finally {
      await batches.return();
    }
  }
  return { model: target.model, relays, events: events() };
}

/** Notes a provider's failure, and words it for the caller. Any other error is left as it is. */
export function callerError(error: unknown, { target, request, wire }: Outbound, { trace }: CallContext): unknown {
  if (!(error instanceof ProviderFailure)) return error;
  trace.failures.push({ model: target.id, kind: error.kind, status: error.status });
  return upstreamError(error, target, { request, body: wire.body });
}
