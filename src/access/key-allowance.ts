import { setTimeout as sleep } from 'node:timers/promises';
import { type Allowance, type Estimate, type Hold, NO_HOLD } from '../core/allowance.js';
import type { Cancellation } from '../core/cancellation.js';
import type { Charge, Trace } from '../core/trace.js';
import type { Claim, Demand, Tally } from '../storage/shared-state/tally.js';
import type { Counters } from './counters.js';
import type { KeyAccount, Verdict } from './key-account.js';
import type { Caller } from './keyring.js';
import { toUnits } from './money.js';
import { refusalError, refuseImpossible } from './refusals.js';

/** A caller may have its reply, and be back with the next request, a moment before the last one is settled. */
const SETTLING_MS = 50;
/** How long one request waits, in all, for money that other calls hold. Proxies commonly give up after a minute. */
const MAX_WAIT_MS = 45_000;

interface Held {
  tokens: number;
  money: number;
  /** The end of the minute in which the tokens were counted. */
  minuteEndsAt: number;
}

const NOTHING: Held = { tokens: 0, money: 0, minuteEndsAt: 0 };

/** One request's standing against its key's limits: admitted at the door, reserved before the call, settled at the end. */
export class KeyAllowance implements Allowance {
  readonly isLimited: boolean;
  readonly isMetered: boolean;
  private reserved = NOTHING;
  private isInFlight = false;
  private isSettled = false;
  private waitedMs = 0;
  /** Each resolves when one of this request's calls to a second model is settled. */
  private holds?: Set<Promise<void>>;
  /** The end of the queue for `hold`. */
  private lastHold?: Promise<unknown>;
  #account?: KeyAccount;

  constructor(
    private readonly caller: Caller,
    private readonly counters: Counters,
  ) {
    this.isMetered = Boolean(caller.tpm || caller.budget);
    this.isLimited = this.isMetered || Boolean(caller.rpm || caller.maxRequestsInFlight);
  }

  permits(model: string): boolean {
    return this.caller.models?.test(model) ?? true;
  }

  /** Counts the request. One that will call a model is also refused here if nothing is left, before any work is done. */
  async admit(callsModel: boolean): Promise<void> {
    const { rpm, tpm, maxRequestsInFlight } = this.caller;
    if (!rpm && !maxRequestsInFlight && !(callsModel && this.isMetered)) return;
    const claim = {
      requests: demand(1, 1, rpm),
      inFlight: demand(1, 1, maxRequestsInFlight),
      tokens: callsModel ? demand(0, 1, tpm) : undefined,
      money: callsModel ? demand(0, 1, this.budget) : undefined,
    };
    let verdict = await this.account.claim(claim);
    if (verdict.refusal === 'inFlight') verdict = await sleep(SETTLING_MS).then(() => this.account.claim(claim));
    // Money that is only held is waited for later, when the call's cost is known.
    if (verdict.refusal === 'held') verdict = await this.account.claim({ ...claim, money: undefined });
    this.granted(verdict);
    this.isInFlight = maxRequestsInFlight !== undefined;
    if (this.isSettled) await this.letGo([]);
  }

  async reserve(estimate: Estimate): Promise<void> {
    refuseImpossible(estimate, this.caller);
    this.reserved = await this.holdAnew(estimate, () => this.isSettled);
    // The caller has left meanwhile, and nothing will be sent.
    if (this.isSettled) await this.letGo([]);
  }

  async hold(estimate: Estimate, cancellation?: Cancellation): Promise<Hold> {
    if (!this.isMetered) return NO_HOLD;
    refuseImpossible(estimate, this.caller);
    // One at a time, so that each knows of those before it, and can wait for them.
    const take = async (): Promise<Hold> =>
      this.asHold(
        this.takeReserved(estimate) ?? (await this.holdAnew(estimate, () => cancellation?.reason !== undefined)),
      );
    const turn = this.lastHold ? this.lastHold.then(take, take) : take();
    this.lastHold = turn;
    return turn;
  }

  /** Replaces what is reserved with what was really used. */
  settle({ charges }: Trace): Promise<void> {
    this.isSettled = true;
    return this.letGo(charges.filter((charge) => !charge.hasOwnHold));
  }

  /** It is that of the period in which the request began. */
  private get account(): KeyAccount {
    this.#account ??= this.counters.accountOf(this.caller);
    return this.#account;
  }

  private get budget(): number | undefined {
    return this.caller.budget && toUnits(this.caller.budget.usd);
  }

  private amountsOf({ inputTokens, cost }: Estimate): Pick<Held, 'tokens' | 'money'> {
    const { tpm, budget } = this.caller;
    return { tokens: tpm ? inputTokens : 0, money: budget ? toUnits(Math.min(cost?.worstUsd ?? 0, budget.usd)) : 0 };
  }

  /**
   * Only the input must fit, but the worst case is held. So the last call to be let in is the only one that can
   * take a key past its budget, and no call is refused for its own `max_tokens`.
   */
  private async holdAnew(estimate: Estimate, isAbandoned: () => boolean): Promise<Held> {
    this.release(this.reserved, []);
    this.reserved = NOTHING;
    const { tokens, money } = this.amountsOf(estimate);
    const claim = {
      tokens: demand(tokens, tokens, this.caller.tpm),
      money: demand(money, Math.max(toUnits(estimate.cost?.inputUsd ?? 0), 1), this.budget),
    };
    const { tokensResetMs } = this.granted(await this.claimInTurn(claim, isAbandoned));
    return { tokens, money, minuteEndsAt: Date.now() + tokensResetMs };
  }

  private takeReserved(estimate: Estimate): Held | undefined {
    const { reserved } = this;
    const { tokens, money } = this.amountsOf(estimate);
    if (reserved === NOTHING || tokens > reserved.tokens || money > reserved.money) return undefined;
    this.reserved = { ...reserved, tokens: reserved.tokens - tokens, money: reserved.money - money };
    return { ...reserved, tokens, money };
  }

  private asHold(held: Held): Hold {
    this.holds ??= new Set();
    const { holds } = this;
    let announce: () => void;
    const settled = new Promise<void>((resolve) => {
      announce = resolve;
    });
    holds.add(settled);
    return {
      settle: (charge) => {
        if (!holds.delete(settled)) return;
        this.release(held, charge ? [charge] : []);
        // Otherwise the request's next step carries the news.
        if (this.isSettled) void this.account.publish();
        announce();
      },
    };
  }

  private async claimInTurn(claim: Claim, isAbandoned: () => boolean): Promise<Verdict> {
    // A request is never refused for what it holds itself, so this wait has no deadline.
    while (this.holds?.size) {
      const ownCalls = Promise.race(this.holds);
      const verdict = await this.account.claim(claim);
      if (verdict.refusal !== 'held') return verdict;
      await ownCalls;
    }
    const startedAt = performance.now() - this.waitedMs;
    const verdict = await this.account.claim(
      claim,
      () => !isAbandoned() && performance.now() - startedAt < MAX_WAIT_MS,
    );
    this.waitedMs = performance.now() - startedAt;
    return verdict;
  }

  private granted({ refusal, tally }: Verdict): Tally {
    if (refusal) throw refusalError(refusal, tally, this.caller, this.account.period);
    return tally;
  }

  private async letGo(charges: readonly Charge[]): Promise<void> {
    if (!this.#account) return;
    this.release(this.reserved, charges);
    if (this.isInFlight) this.account.release({ inFlight: 1 });
    this.reserved = NOTHING;
    this.isInFlight = false;
    await this.account.publish();
  }

  private release(held: Held, charges: readonly Charge[]): void {
    let [tokens, usd] = [0, 0];
    for (const { usage, costUsd = 0 } of charges) {
      tokens += usage.input + usage.output;
      usd += costUsd;
    }
    // What was held in a minute that has ended is not given back to the next.
    const tokenChange = Math.max(tokens - held.tokens, Date.now() < held.minuteEndsAt ? -held.tokens : 0);
    this.account.release({ held: held.money, spent: toUnits(usd), tokenChange: this.caller.tpm ? tokenChange : 0 });
  }
}

const demand = (amount: number, needs: number, limit: number | undefined): Demand | undefined =>
  limit === undefined ? undefined : { amount, needs, limit };
