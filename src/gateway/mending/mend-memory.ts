import { hash } from 'node:crypto';
import { mergeFacts } from '../../catalog/catalog.js';
import type { ModelProfile } from '../../catalog/profile.js';
import type { ChatRequest, Media } from '../../core/conversation.js';
import { Target } from '../routing/target.js';
import type { Mend } from './mend.js';

const REMEMBERED_MS = 3_600_000;
/** Callers choose model names and fields, so each tenant's memory is bounded. The oldest go first. */
const MAX_MODELS = 256;
const MAX_MENDS = 16;

interface Remembered extends Mend {
  expiresAt: number;
  /** A digest of the schemas that it is for. Absent when it is for any. */
  schemas?: string;
}

interface Entry {
  mends: Remembered[];
  /** The target as these mends leave it. One with a caller's key is not kept. */
  target?: Target;
}

/** The same model, with the facts of some mends. */
export function mendedTarget({ account, model, profile, traced }: Target, mends: readonly Mend[]): Target {
  const mended = mends.reduce((facts, mend) => mergeFacts(facts, mend.facts) as ModelProfile, profile);
  return new Target(account, model, mended, traced.isListed);
}

/** The mends that have worked in this process in the last hour. */
export class MendMemory {
  private readonly tenants = new Map<string, Map<string, Entry>>();

  /** Those that concern one request. */
  of(tenant: string, request: ChatRequest<Media>): KnownMends {
    const entries = this.tenants.get(tenant) ?? new Map<string, Entry>();
    this.tenants.set(tenant, entries);
    return new KnownMends(entries, request);
  }
}

/** One tenant's mends for requests like this one: to the same model, with the same credential, door and betas. */
export class KnownMends {
  private schemas?: string;

  constructor(
    private readonly entries: Map<string, Entry>,
    private readonly request: ChatRequest<Media>,
  ) {}

  mendsOf(target: Target): readonly Mend[] {
    return this.entryOf(target)?.mends.filter((mend) => this.applies(mend)) ?? [];
  }

  /** The targets as this tenant has found them to be. */
  recall(targets: Target[]): Target[] {
    if (this.entries.size === 0) return targets;
    return targets.map((target) => {
      const entry = this.entryOf(target);
      const mends = this.mendsOf(target);
      if (!entry || mends.length === 0) return target;
      if (target.account.callerKey || mends.length < entry.mends.length) return mendedTarget(target, mends);
      entry.target ??= mendedTarget(target, mends);
      return entry.target;
    });
  }

  /** Says whether it was news, since requests that were refused together each find the same mend. */
  remember(target: Target, mend: Mend): boolean {
    const { entries } = this;
    if (this.mendsOf(target).some(({ facts }) => JSON.stringify(facts) === JSON.stringify(mend.facts))) return false;
    // What was too complex is these schemas, and others are still to be enforced.
    const schemas = mend.kind === 'drop-strict' ? this.digestOfSchemas() : undefined;
    const mends = [...(this.entryOf(target)?.mends ?? []), { ...mend, schemas, expiresAt: Date.now() + REMEMBERED_MS }];
    entries.set(this.keyOf(target), { mends: mends.slice(-MAX_MENDS) });
    if (entries.size > MAX_MODELS) entries.delete(entries.keys().next().value as string);
    return true;
  }

  private applies({ schemas }: Remembered): boolean {
    return schemas === undefined || schemas === this.digestOfSchemas();
  }

  private digestOfSchemas(): string {
    const { tools, format } = this.request;
    this.schemas ??= hash(
      'sha256',
      JSON.stringify([tools.filter(({ strict }) => strict).map(({ parameters }) => parameters), format]),
    );
    return this.schemas;
  }

  private entryOf(target: Target): Entry | undefined {
    const { entries } = this;
    if (entries.size === 0) return undefined;
    const key = this.keyOf(target);
    const entry = entries.get(key);
    const mends = entry?.mends.filter(({ expiresAt }) => expiresAt > Date.now()) ?? [];
    if (!entry || mends.length === entry.mends.length) return entry;
    if (mends.length > 0) entries.set(key, { mends });
    else entries.delete(key);
    return entries.get(key);
  }

  /** A field that is refused at one endpoint, to one account or without a beta may be taken otherwise. */
  private keyOf({ id, account }: Target): string {
    const { dialect, nativeHeaders } = this.request;
    return hash('sha256', JSON.stringify([id, account.callerKey, dialect, nativeHeaders?.['anthropic-beta']]));
  }
}
