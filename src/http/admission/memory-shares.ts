import { MB } from '../../core/units.js';

/** Large requests leave the rest to small ones, and one tenant leaves the rest to the others. */
const LARGE_SHARE = 7 / 8;
const TENANT_SHARE = 15 / 16;

/** How far a request has come. The further, the more is lost when it is made to give way. */
export const STAGES = ['reading', 'working', 'replying'] as const;

export interface Holder {
  readonly tenant: TenantUse;
  /** Rises in order of arrival. */
  readonly order: number;
  bytes: number;
  stage: (typeof STAGES)[number];
  /** Once its reply has ended, there is nothing left to interrupt. */
  hasEnded: boolean;
  /** It was displaced a moment ago, and is expected to let go by this time. */
  leavesBy: number;
}

export interface TenantUse {
  bytes: number;
  requests: number;
}

/** Who holds how much of the memory budget, and the rules for whether more fits. */
export class MemoryShares<Request extends Holder> {
  /** Unlike the totals below, this counts all of a request that is larger than the budget. */
  used = 0;
  readonly holders = new Set<Request>();
  private total = 0;
  private large = 0;
  private activeTenants = 0;
  private readonly tenants = new Map<string, TenantUse>();
  private readonly largeLimit: number;
  private readonly smallBytes: number;

  constructor(readonly limit: number) {
    this.largeLimit = Math.floor(limit * LARGE_SHARE);
    this.smallBytes = Math.min(4 * MB, limit / 64);
  }

  tenant(name: string): TenantUse {
    let use = this.tenants.get(name);
    if (!use) {
      use = { bytes: 0, requests: 0 };
      this.tenants.set(name, use);
    }
    return use;
  }

  add(holder: Request): void {
    this.holders.add(holder);
    if (holder.tenant.requests++ === 0) this.activeTenants++;
  }

  remove(holder: Request): void {
    this.resize(holder, 0);
    this.holders.delete(holder);
    if (--holder.tenant.requests === 0) this.activeTenants--;
  }

  resize(holder: Holder, bytes: number): void {
    const change = this.counted(bytes) - this.counted(holder.bytes);
    this.used += bytes - holder.bytes;
    this.total += change;
    holder.tenant.bytes += change;
    this.large += this.largePart(bytes) - this.largePart(holder.bytes);
    holder.bytes = bytes;
  }

  isLarge(bytes: number): boolean {
    return bytes > this.smallBytes;
  }

  isOnlyLarge(holder: Holder): boolean {
    return this.large === this.largePart(holder.bytes);
  }

  /** `promised` is what other large requests are expected to take. */
  fits(holder: Holder, more: number, promised = 0): boolean {
    const bytes = holder.bytes + more;
    const growth = this.growth(holder, more);
    if (growth === 0) return true;
    const large = this.large - this.largePart(holder.bytes) + this.largePart(bytes) + promised;
    if (this.isLarge(bytes) && large > this.largeLimit) return false;
    return this.total + growth <= this.limit && holder.tenant.bytes + growth <= this.limit * TENANT_SHARE;
  }

  /** Whether its tenant would then hold no more than an equal part for each tenant that is here. */
  isWithinShare(holder: Holder, more = 0): boolean {
    return holder.tenant.bytes + this.growth(holder, more) <= this.largeLimit / this.activeTenants;
  }

  /** Whether the tenant has several requests in flight, and no fewer than the average tenant. */
  isBusiest({ requests }: TenantUse): boolean {
    return requests > 1 && requests >= this.holders.size / this.activeTenants;
  }

  /**
   * The requests that must end for `holder` to have `more`, or undefined if that would not be enough. A tenant within its
   * share displaces one beyond it. Otherwise only later bodies that are still arriving give way, so that bodies which
   * have filled the budget between them cannot all wait for each other.
   */
  victimsFor(holder: Holder, more: number): Request[] | undefined {
    const isEntitled = this.isWithinShare(holder, more);
    const mustGiveWay = (other: Request): boolean =>
      other.tenant !== holder.tenant && isEntitled !== this.isWithinShare(other)
        ? isEntitled
        : other.stage === 'reading' && other.order > holder.order;
    const candidates = [...this.holders]
      .filter((other) => other !== holder && other.bytes > 0 && !other.hasEnded)
      .sort(
        (a, b) =>
          Number(this.isLarge(b.bytes)) - Number(this.isLarge(a.bytes)) ||
          STAGES.indexOf(a.stage) - STAGES.indexOf(b.stage) ||
          b.order - a.order,
      );

    // Each is taken off the books in turn, to see when there would be room, and then put back.
    const removed = new Map<Request, number>();
    const remove = (other: Request): void => {
      removed.set(other, other.bytes);
      this.resize(other, 0);
    };
    const now = performance.now();
    for (const other of this.holders) if (other !== holder && other.leavesBy > now) remove(other);
    const victims: Request[] = [];
    for (const other of candidates) {
      if (this.fits(holder, more)) break;
      if (!mustGiveWay(other)) continue;
      victims.push(other);
      remove(other);
    }
    const isEnough = this.fits(holder, more);
    for (const [other, bytes] of removed) this.resize(other, bytes);
    return isEnough ? victims : undefined;
  }

  private growth({ bytes }: Holder, more: number): number {
    return this.counted(bytes + more) - this.counted(bytes);
  }

  /** A request that is larger than the budget counts as filling it, and so is served when it is the only large one. */
  counted(bytes: number): number {
    return Math.min(bytes, this.largeLimit);
  }

  private largePart(bytes: number): number {
    return this.isLarge(bytes) ? this.counted(bytes) : 0;
  }
}
