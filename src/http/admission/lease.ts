import { GatewayError } from '../../core/errors.js';
import type { MemoryLease } from '../../core/memory-lease.js';
import type { Holder, TenantUse } from './memory-shares.js';

/** The budget, as its leases call it. */
export interface LeaseBudget {
  take(lease: Lease, bytes: number): void;
  reserve(lease: Lease, bytes: number): Promise<void> | undefined;
  awaitTurn(lease: Lease, bytes: number, expected: number): Promise<void> | undefined;
  checkSize(bytes: number): void;
  giveBack(lease: Lease, bytes: number): void;
  stopWaiting(lease: Lease): void;
  release(lease: Lease): void;
}

/** What one request holds of the budget. */
export class Lease implements MemoryLease, Holder {
  bytes = 0;
  stage: Holder['stage'] = 'working';
  hasEnded = false;
  leavesBy = 0;
  /** Over all its waits, so that bodies which grow against each other cannot each wait again and again. */
  waitedMs = 0;
  private holders = 1;
  private readonly letGo = (): void => {
    if (--this.holders === 0) this.budget.release(this);
  };

  constructor(
    private readonly budget: LeaseBudget,
    readonly tenant: TenantUse,
    readonly order: number,
    /** Ends the request with an error. It is cleared at the end, so that a lease keeps no request alive. */
    public interrupt: ((error: GatewayError) => void) | undefined,
  ) {}

  take(bytes: number): void {
    if (this.holders === 0) throw ended();
    this.budget.take(this, bytes);
  }

  /** As `take`, but with no room it returns a promise that waits briefly for some. One wait at a time. */
  reserve(bytes: number): Promise<void> | undefined {
    return this.budget.reserve(this, bytes);
  }

  /** Waits for a turn to read a body of `bytes` more, which may come to `expected` once it is parsed. */
  awaitTurn(bytes: number, expected: number): Promise<void> | undefined {
    return this.budget.awaitTurn(this, bytes, expected);
  }

  checkSize(bytes: number): void {
    this.budget.checkSize(bytes);
  }

  giveBack(bytes: number): void {
    this.budget.giveBack(this, bytes);
  }

  keepUntil(work: Promise<unknown>): void {
    if (this.holders === 0) return;
    this.holders++;
    work.then(this.letGo, this.letGo);
  }

  /** The reply has ended. The bytes stay counted for any work that goes on. */
  end(): void {
    this.hasEnded = true;
    this.interrupt = undefined;
    this.budget.stopWaiting(this);
    this.letGo();
  }
}

export const ended = (): GatewayError => new GatewayError('client_closed', 'The request has ended.');
