import type { Allowance, Estimate } from '../core/allowance.js';
import { GatewayError } from '../core/errors.js';
import type { Trace } from '../core/trace.js';
import type { Meter } from '../storage/cache.js';
import { tenantFolder } from '../storage/tenant-folder.js';
import type { Counters } from './counters.js';
import type { Caller } from './keyring.js';
import { type Period, periodAt } from './period.js';

const MINUTE_MS = 60_000;
/** Money is counted in billionths of a dollar, so that sums are exact. */
const UNITS_PER_USD = 1e9;
const NO_LIMIT = Number.MAX_SAFE_INTEGER;

interface Check extends Meter {
  refusal(retryAfterMs: number): GatewayError;
}

/** One request's standing against its key's limits: admitted at the door, reserved before the call, settled at the end. */
export class Tab implements Allowance {
  private readonly id: string;
  private readonly period?: Period;
  private held = { tokens: 0, money: 0, minuteEndsAt: 0 };
  private isSettled = false;

  constructor(
    private readonly caller: Caller,
    private readonly counters: Counters,
  ) {
    const { keyName = '', rpm, tpm, budget } = caller;
    this.id = rpm || tpm || budget ? tenantFolder(keyName) : '';
    this.period = budget && periodAt(budget.per, Date.now());
  }

  get isLimited(): boolean {
    return this.id !== '';
  }

  get isMetered(): boolean {
    return Boolean(this.caller.tpm || this.caller.budget);
  }

  permits(model: string): boolean {
    return this.caller.models?.test(model) ?? true;
  }

  /** Counts the request. One that will call a model is also refused here if nothing is left, before any work is done. */
  async admit(callsModel: boolean): Promise<void> {
    const { rpm } = this.caller;
    const checks = callsModel ? [this.tokens(0, 1), await this.money(0, 1)] : [];
    if (rpm) {
      const refusal = (wait: number): GatewayError => tooFast(`${rpm} requests`, wait);
      checks.push({ key: `rpm:${this.id}`, amount: 1, needs: 1, limit: rpm, ttlMs: MINUTE_MS, refusal });
    }
    await this.spend(checks);
  }

  /** Replaces the estimate with what was really used. */
  async settle({ usage, charges }: Trace): Promise<void> {
    this.isSettled = true;
    const money = toUnits(charges.reduce((sum, charge) => sum + (charge.costUsd ?? 0), 0));
    const adjusting = this.adjust((usage?.input ?? 0) + (usage?.output ?? 0), money);
    if (this.period) this.counters.ledger.add(`${this.period.name}/${this.id}`, money);
    await adjusting;
  }

  async reserve({ model, inputTokens, cost }: Estimate): Promise<void> {
    const { tpm = NO_LIMIT, budget } = this.caller;
    if (budget && !cost) {
      const message = `The price of ${model} is not known, so it cannot be counted against this key's budget. Set its \`price\` in the catalog, or use another model.`;
      throw new GatewayError('model_not_allowed', message, { param: 'model' });
    }
    if (inputTokens > tpm) {
      const message = `The request has about ${inputTokens} tokens, and this key may use ${tpm} a minute. Send less at once.`;
      throw new GatewayError('rate_limit_exceeded', message, { retryAfterMs: MINUTE_MS, isFinal: true });
    }
    // Some of the answer is held as well, so that many calls at once cannot run far past a budget.
    const input = toUnits(cost?.inputUsd ?? 0);
    const money = input + toUnits(cost?.outputUsd ?? 0);
    const tokens = inputTokens - this.held.tokens;
    const [resetMs = 0] = await this.spend([
      this.tokens(tokens, tokens),
      await this.money(money - this.held.money, input - this.held.money),
    ]);
    this.held = { tokens: inputTokens, money, minuteEndsAt: Date.now() + resetMs };
    // The caller has left meanwhile, and nothing will be sent.
    if (this.isSettled) await this.adjust(0, 0);
  }

  private async adjust(tokens: number, money: number): Promise<void> {
    const { held, period, caller } = this;
    this.held = { tokens: 0, money: 0, minuteEndsAt: 0 };
    // What was held in a minute that has ended is not given back to the next.
    const tokenChange = Math.max(tokens - held.tokens, Date.now() < held.minuteEndsAt ? -held.tokens : 0);
    const meters: Meter[] = [];
    if (caller.tpm && tokenChange)
      meters.push({ key: `tpm:${this.id}`, amount: tokenChange, needs: 0, limit: NO_LIMIT, ttlMs: MINUTE_MS });
    if (period && money !== held.money)
      meters.push({ ...this.moneyMeter(period), amount: money - held.money, needs: 0, limit: NO_LIMIT });
    if (meters.length > 0) await this.counters.cache.spend(meters);
  }

  private async spend(wanted: (Check | undefined)[]): Promise<number[]> {
    const checks = wanted.filter((check) => check !== undefined);
    if (checks.length === 0) return [];
    const { refused = -1, resetMs } = await this.counters.cache.spend(checks);
    const check = checks[refused];
    if (check) throw check.refusal(resetMs[refused] ?? check.ttlMs);
    return resetMs;
  }

  private tokens(amount: number, needs: number): Check | undefined {
    const { tpm } = this.caller;
    const refusal = (wait: number): GatewayError => tooFast(`${tpm} tokens`, wait);
    return tpm ? { key: `tpm:${this.id}`, amount, needs, limit: tpm, ttlMs: MINUTE_MS, refusal } : undefined;
  }

  private async money(amount: number, needs: number): Promise<Check | undefined> {
    const { period, caller } = this;
    if (!period || !caller.budget) return undefined;
    const { usd, per } = caller.budget;
    const refusal = (): GatewayError => {
      const message = `This key's budget of $${usd} a ${per} does not cover the request. It renews at ${new Date(period.endsAt).toISOString()}.`;
      return new GatewayError('budget_exceeded', message, { retryAfterMs: period.endsAt - Date.now(), isFinal: true });
    };
    const floor = await this.counters.ledger.floor(`${period.name}/${this.id}`);
    return { ...this.moneyMeter(period), amount, needs, limit: toUnits(usd), floor, refusal };
  }

  private moneyMeter({ name, endsAt }: Period): Pick<Meter, 'key' | 'ttlMs'> {
    return { key: `spend:${name}:${this.id}`, ttlMs: Math.max(endsAt - Date.now(), 0) + MINUTE_MS };
  }
}

const toUnits = (usd: number): number => Math.round(usd * UNITS_PER_USD);

function tooFast(limit: string, retryAfterMs: number): GatewayError {
  const message = `This key may use ${limit} a minute. Try again in ${Math.ceil(retryAfterMs / 1000)} s.`;
  return new GatewayError('rate_limit_exceeded', message, { retryAfterMs });
}
