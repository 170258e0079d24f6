import type { IncomingMessage } from 'node:http';
import { KB, MB } from '../../core/units.js';
import type { Lease } from './lease.js';

/** A body gets a turn only once this much has come, so that headers alone make nobody wait. */
const BYTES_BEFORE_TURN = 32 * KB;
/** A body with no declared length is taken to be small until this much has come, and then to be large. */
const UNDECLARED_BYTES_BEFORE_TURN = MB;
const ASSUMED_BYTES = 16 * MB;

export interface BodyCost {
  /** The memory that is held once so many bytes have arrived. */
  held(arrived: number): number;
  /** How many times that the request is likely to take in the end. */
  growth: number;
}

/** Counts a body against its request's lease as it arrives. */
export class BodyMeter {
  arrived = 0;
  private held = 0;
  private hasHadTurn = false;
  private readonly lease: Lease;

  constructor(
    private readonly request: IncomingMessage,
    private readonly cost: BodyCost,
  ) {
    this.lease = request.exchange.memory as Lease;
    this.lease.stage = 'reading';
  }

  /** Returns a promise when no more must be read until it resolves. */
  count(bytes: number): Promise<void> | undefined {
    const { cost, lease, held: before } = this;
    this.arrived += bytes;
    this.held = cost.held(this.arrived);
    const more = this.held - before;
    const declared = this.request.headers['content-length'];
    if (this.hasHadTurn || this.arrived < (declared ? BYTES_BEFORE_TURN : UNDECLARED_BYTES_BEFORE_TURN))
      return lease.reserve(more);
    this.hasHadTurn = true;
    const rest = cost.held(Number(declared ?? ASSUMED_BYTES)) - before;
    const turn = lease.awaitTurn(rest, rest * cost.growth);
    return turn ? turn.then(() => lease.reserve(more)) : lease.reserve(more);
  }
}
