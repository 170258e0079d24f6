import type { FailureKind, ProviderFailure } from '../../providers/failure.js';

/** The failures that say something about the target, as opposed to the request. */
const TARGET_FAULTS: ReadonlySet<FailureKind> = new Set([
  'rate-limit',
  'overloaded',
  'timeout',
  'server',
  'auth',
  'forbidden',
  'billing',
  'no-model',
]);
const MAX_COOLDOWN_MS = 5 * 60_000;

/** Which of the aliases' targets are failing, as this process sees it. */
export class Health {
  private readonly targets = new Map<string, { coolUntil: number; succeededAt: number }>();

  constructor(private readonly cooldownMs: number) {}

  isCooling(id: string): boolean {
    return (this.targets.get(id)?.coolUntil ?? 0) > performance.now();
  }

  /** Says whether this call is a probe of a target that has been failing. While it runs, other calls stay away. */
  begin(id: string): boolean {
    const state = this.targets.get(id);
    if (!state?.coolUntil) return false;
    state.coolUntil = Math.max(state.coolUntil, performance.now() + this.cooldownMs);
    return true;
  }

  succeeded(id: string): void {
    this.targets.set(id, { coolUntil: 0, succeededAt: performance.now() });
  }

  /** A target that has served others since `startedAt` is well, whatever it made of this request. */
  failed(id: string, failure: ProviderFailure, startedAt: number): void {
    const succeededAt = this.targets.get(id)?.succeededAt ?? 0;
    if (!TARGET_FAULTS.has(failure.kind) || succeededAt > startedAt) return;
    // A reply that came and was of no use, such as an empty one, is about its prompt.
    if (failure.kind === 'server' && !failure.retryable && failure.status === undefined) return;
    const cooldownMs = Math.max(this.cooldownMs, Math.min(failure.retryAfterMs ?? 0, MAX_COOLDOWN_MS));
    this.targets.set(id, { coolUntil: performance.now() + cooldownMs, succeededAt });
  }
}
