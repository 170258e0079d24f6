import { hash } from 'node:crypto';
import { mergeFacts } from '../../catalog/catalog.js';
import type { ModelProfile } from '../../catalog/profile.js';
import { Target } from '../routing/target.js';
import type { Mend } from './mend.js';

const REMEMBERED_MS = 3_600_000;
/** Callers choose model names and fields, so each tenant's memory is bounded. The oldest go first. */
const MAX_MODELS = 256;
const MAX_MENDS = 16;

interface Entry {
  mends: (Mend & { expiresAt: number })[];
  /** The target as these mends leave it. One with a caller's key is not kept. */
  target?: Target;
}

/** The same model, with the facts of some mends. */
export function mendedTarget({ account, model, profile, traced }: Target, mends: readonly Mend[]): Target {
  const mended = mends.reduce((facts, mend) => mergeFacts(facts, mend.facts) as ModelProfile, profile);
  return new Target(account, model, mended, traced.isListed);
}

/** The mends that have worked in this process in the last hour, by tenant, model and credential. */
export class MendMemory {
  private readonly tenants = new Map<string, Map<string, Entry>>();

  mendsOf(tenant: string, target: Target): readonly Mend[] {
    return this.entryOf(tenant, target)?.mends ?? [];
  }

  /** The targets as this tenant has found them to be. */
  recall(tenant: string, targets: Target[]): Target[] {
    if (!this.tenants.has(tenant)) return targets;
    return targets.map((target) => {
      const entry = this.entryOf(tenant, target);
      if (!entry) return target;
      const mended = entry.target ?? mendedTarget(target, entry.mends);
      if (!target.account.callerKey) entry.target = mended;
      return mended;
    });
  }

  /** Says whether it was news, since requests that were refused together each find the same mend. */
  remember(tenant: string, target: Target, mend: Mend): boolean {
    const known = this.entryOf(tenant, target)?.mends ?? [];
    if (known.some(({ facts }) => JSON.stringify(facts) === JSON.stringify(mend.facts))) return false;
    const entries = this.tenants.get(tenant) ?? new Map<string, Entry>();
    this.tenants.set(tenant, entries);
    entries.set(keyOf(target), {
      mends: [...known, { ...mend, expiresAt: Date.now() + REMEMBERED_MS }].slice(-MAX_MENDS),
    });
    if (entries.size > MAX_MODELS) entries.delete(entries.keys().next().value as string);
    return true;
  }

  private entryOf(tenant: string, target: Target): Entry | undefined {
    const entries = this.tenants.get(tenant);
    const entry = entries?.get(keyOf(target));
    if (!entries || !entry) return undefined;
    const mends = entry.mends.filter(({ expiresAt }) => expiresAt > Date.now());
    if (mends.length === entry.mends.length) return entry;
    if (mends.length > 0) entries.set(keyOf(target), { mends });
    else entries.delete(keyOf(target));
    return entries.get(keyOf(target));
  }
}

/** What one account is refused, another may be allowed. */
function keyOf({ id, account: { callerKey } }: Target): string {
  return callerKey ? `${id} ${hash('sha256', callerKey)}` : id;
}
