import { type Claim, type Demand, MINUTE_MS, type Refusal, type Tally, type TallyUpdate } from './tally.js';

interface Expiring {
  expiresAt: number;
}

type Minute = Expiring & { count: number };
type Lease = Expiring & Pick<TallyUpdate, 'sequence' | 'inFlight' | 'held'> & { period?: string };
type Spend = Expiring & { sum: number; totals: Map<string, number> };

/** One key's use, in one process. `redis-tally.ts` does the same in Redis, and a test holds the two together. */
export class MemoryTally {
  private readonly requests: Minute = { count: 0, expiresAt: 0 };
  private readonly tokens: Minute = { count: 0, expiresAt: 0 };
  /** By holder. */
  private readonly leases = new Map<string, Lease>();
  /** By period. */
  private readonly spends = new Map<string, Spend>();

  update({ holder, sequence, leaseMs, inFlight, held, budget, claims }: TallyUpdate): Tally {
    const now = Date.now();
    const { requests, tokens, leases } = this;
    dropExpired(leases, now);
    if ((leases.get(holder)?.sequence ?? 0) > sequence) throw new Error('The update has been overtaken.');
    const own = { sequence, inFlight, held, period: budget?.period, expiresAt: now + leaseMs };
    leases.set(holder, own);
    const all = { inFlight: 0, held: 0 };
    for (const lease of leases.values()) {
      all.inFlight += lease.inFlight;
      if (lease.period === own.period) all.held += lease.held;
    }
    const counted = budget ? this.count(budget, now) : 0;
    const spent = Math.max(counted, budget?.floor ?? 0);
    for (const minute of [requests, tokens]) if (minute.expiresAt <= now) minute.count = 0;

    const judge = (claim: Claim): Refusal | undefined => {
      if (exceeds(claim.money, spent)) return 'spent';
      if (exceeds(claim.tokens, tokens.count)) return 'tokens';
      if (exceeds(claim.requests, requests.count)) return 'requests';
      if (exceeds(claim.inFlight, all.inFlight)) return 'inFlight';
      if (exceeds(claim.money, spent + all.held)) return 'held';
      raise(requests, claim.requests, now);
      raise(tokens, claim.tokens, now);
      for (const share of [own, all]) {
        share.inFlight += claim.inFlight?.amount ?? 0;
        share.held += claim.money?.amount ?? 0;
      }
      return undefined;
    };
    const refusals = claims.map(judge);
    const resetMs = ({ expiresAt }: Minute): number => (expiresAt > now ? expiresAt - now : MINUTE_MS);
    return { refusals, spent: counted, ...all, requestsResetMs: resetMs(requests), tokensResetMs: resetMs(tokens) };
  }

  private count({ period, ttlMs, totals }: NonNullable<TallyUpdate['budget']>, now: number): number {
    dropExpired(this.spends, now);
    const spend = this.spends.get(period) ?? { sum: 0, totals: new Map<string, number>(), expiresAt: now + ttlMs };
    this.spends.set(period, spend);
    for (const [holder, total] of Object.entries(totals)) {
      const rise = total - (spend.totals.get(holder) ?? 0);
      if (rise <= 0) continue;
      spend.totals.set(holder, total);
      spend.sum += rise;
    }
    return spend.sum;
  }
}

const exceeds = (demand: Demand | undefined, used: number): boolean =>
  demand !== undefined && used + demand.needs > demand.limit;

function raise(minute: Minute, demand: Demand | undefined, now: number): void {
  if (!demand?.amount) return;
  if (minute.expiresAt <= now) minute.expiresAt = now + MINUTE_MS;
  minute.count = Math.max(minute.count + demand.amount, 0);
}

function dropExpired(entries: Map<string, Expiring>, now: number): void {
  for (const [name, { expiresAt }] of entries) if (expiresAt <= now) entries.delete(name);
}
