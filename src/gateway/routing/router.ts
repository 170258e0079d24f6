import type { Config } from '../../config/schema.js';
import type { Estimate } from '../../core/allowance.js';
import { type ErrorCode, GatewayError } from '../../core/errors.js';
import { isAboutAccess, ProviderFailure } from '../../providers/failure.js';
import type { CallContext } from '../context.js';
import { Health } from './health.js';
import { withRetries } from './retry.js';
import type { Target } from './target.js';

/** Our own refusals that another model may not meet. */
const DEPENDS_ON_TARGET: ReadonlySet<ErrorCode> = new Set([
  'unsupported_media',
  'media_too_large',
  'provider_not_configured',
  'model_not_allowed',
]);

/** Work that is ready to be sent to one target. */
export interface Sendable<Result> {
  /** What is held against the key's limits before it is sent. Absent for work that is free, or that holds its own. */
  estimate?(): Promise<Estimate>;
  send(context: CallContext): Promise<Result>;
  /** Words a provider's failure for the caller. */
  callerError(error: unknown): unknown;
}

/** Retries a target, and then falls back to the next. All of it happens before any byte is forwarded. */
export class Router {
  private readonly health: Health;

  constructor(readonly settings: Config['routing']) {
    this.health = new Health(settings.cooldownSeconds * 1000);
  }

  /** `prepare` is called for each target in turn, until one answers. */
  async run<Result>(
    targets: Target[],
    context: CallContext,
    prepare: (target: Target) => Promise<Sendable<Result>>,
  ): Promise<Result> {
    const { health, settings } = this;
    // One that is cooling goes last, and is not left out: a doubtful try is better than a certain error.
    const ordered =
      targets.length > 1
        ? targets.toSorted((a, b) => Number(health.isCooling(a.id)) - Number(health.isCooling(b.id)))
        : targets;
    let refusal: unknown;
    let upstream: unknown;
    for (const target of ordered) {
      // A caller's own key says nothing about ours.
      const isWatched = targets.length > 1 && !target.account.callerKey;
      const isProbe = isWatched && health.begin(target.id);
      const startedAt = performance.now();
      let work: Sendable<Result> | undefined;
      try {
        const ready = await prepare(target);
        if (context.allowance.isMetered && ready.estimate) await context.allowance.reserve(await ready.estimate());
        work = ready;
        const result = await withRetries(isProbe ? { ...settings, retries: 0 } : settings, context, () =>
          ready.send(context),
        );
        if (isWatched) health.succeeded(target.id);
        return result;
      } catch (error) {
        if (work && error instanceof ProviderFailure) {
          if (isWatched) health.failed(target.id, error, startedAt);
          upstream = work.callerError(error);
          // A caller who brought a key wants to hear that it was refused, and not to spend ours.
          if (error.kind === 'invalid' || (isAboutAccess(error) && target.account.callerKey)) break;
        } else if (error instanceof GatewayError && DEPENDS_ON_TARGET.has(error.code)) {
          refusal ??= error;
        } else {
          throw error;
        }
      }
    }
    if (upstream instanceof GatewayError && context.trace.calls.length > 1) upstream.isFinal = true;
    throw upstream ?? refusal;
  }
}
