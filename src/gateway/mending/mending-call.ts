import { createHash } from 'node:crypto';
import type { Estimate } from '../../core/allowance.js';
import type { PartReport } from '../../core/media.js';
import { writeJson } from '../../core/spliced-json.js';
import type { AppliedMend } from '../../core/trace.js';
import { type FailureKind, ProviderFailure } from '../../providers/failure.js';
import { findRemedies } from '../../providers/find-remedies.js';
import type { Attempt } from '../call/attempt.js';
import type { Answer, CallContext } from '../context.js';
import type { Sendable } from '../routing/router.js';
import type { Target } from '../routing/target.js';
import { type Mend, mendFor } from './mend.js';
import { type KnownMends, mendedTarget } from './mend-memory.js';

const MAX_MENDS = 2;
/** Servers refuse a request under all of these: a wrong endpoint is a 404, and llama.cpp refuses images with a 500. */
const REFUSALS: ReadonlySet<FailureKind> = new Set([
  'invalid',
  'media',
  'too-large',
  'no-model',
  'forbidden',
  'server',
  'stale-reasoning',
]);

/** A call to one model, which is fitted and sent again when the provider's refusal names its remedy. */
export class MendingCall implements Sendable<Answer> {
  private readonly tried: Mend[] = [];

  private constructor(
    /** With the mends so far. */
    public target: Target,
    private attempt: Attempt,
    private readonly fit: (target: Target) => Promise<Attempt>,
    private readonly memory: KnownMends,
  ) {}

  static async to(target: Target, fit: MendingCall['fit'], memory: KnownMends): Promise<MendingCall> {
    return new MendingCall(target, await fit(target), fit, memory);
  }

  estimate(): Promise<Estimate> {
    return this.attempt.estimate();
  }

  async send(context: CallContext): Promise<Answer> {
    for (;;) {
      try {
        const answer = await this.attempt.send(context);
        this.report(context);
        return answer;
      } catch (error) {
        if (!(error instanceof ProviderFailure) || !(await this.mend(error, context))) throw error;
      }
    }
  }

  callerError(error: unknown): unknown {
    return this.attempt.callerError(error);
  }

  /** Says whether there is now another request to send. A file that the mended model cannot take is thrown, as a refusal of ours. */
  private async mend(failure: ProviderFailure, { trace, allowance }: CallContext): Promise<boolean> {
    if (this.tried.length >= MAX_MENDS || !REFUSALS.has(failure.kind)) return false;
    const { warnings, parts } = trace;
    for (const remedy of findRemedies(this.target.account.settings.type, failure)) {
      const mend = mendFor(remedy, this.attempt.outbound);
      if (!mend) continue;
      const target = mendedTarget(this.target, [mend]);
      const attempt = await this.fit(target);
      const isTouched = mend.touches({ outbound: attempt.outbound, warnings: trace.warnings, parts: trace.parts });
      if (
        isTouched &&
        placeholders(trace.parts) <= placeholders(parts) &&
        digestOf(attempt) !== digestOf(this.attempt)
      ) {
        if (allowance.isMetered) await allowance.reserve(await attempt.estimate());
        Object.assign(this, { target, attempt });
        this.tried.push(mend);
        return true;
      }
      Object.assign(trace, { warnings, parts });
    }
    return false;
  }

  private report({ trace }: CallContext): void {
    const { target, attempt, memory } = this;
    const news = this.tried.filter((mend) => memory.remember(target, mend)).map(({ facts }) => facts);
    const applied: AppliedMend[] = [];
    for (const { kind, facts, touches, warning } of memory.mendsOf(target)) {
      if (!touches({ outbound: attempt.outbound, warnings: trace.warnings, parts: trace.parts })) continue;
      if (warning) attempt.parts.warnings.changed(...warning);
      applied.push({ kind, catalog: news.includes(facts) ? { [target.id]: facts } : undefined });
    }
    const call = trace.calls.at(-1);
    if (call && applied.length > 0) call.mends = applied;
  }
}

function placeholders(parts: readonly PartReport[]): number {
  return parts.filter(({ steps }) => steps.some(({ action }) => action === 'placeholder')).length;
}

/** Files count by their sizes, which any conversion changes. */
function digestOf({ outbound: { wire } }: Attempt): string {
  const digest = createHash('sha256').update(wire.url);
  for (const piece of writeJson(wire.body).pieces) digest.update(typeof piece === 'string' ? piece : `${piece.size}`);
  return digest.digest('hex');
}
