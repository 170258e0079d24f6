import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { GatewayError } from '../../core/errors.js';
import { formatBytes, KB } from '../../core/units.js';

const MIN_BYTES_PER_SECOND = 8 * KB;
/** A body that holds part of the byte budget must keep a pace that would bring all of it within this many timeouts. */
const TIMEOUTS_PER_BODY = 10;

/** Tells, from a socket's counters, when a client has kept the gateway waiting for too long. */
export class ClientClock {
  private secondsBehind = 0;
  private secondsUnread = 0;
  private received: number;
  private delivered = '';

  constructor(
    private readonly socket: Socket,
    private readonly timeoutSeconds: number,
  ) {
    this.received = socket.bytesRead;
  }

  /** A sender falls behind as time passes, and catches up with each byte. It cannot get ahead. */
  checkSender(request: IncomingMessage, heldBytes: number, elapsedSeconds: number): GatewayError | undefined {
    const arrived = this.socket.bytesRead - this.received;
    this.received += arrived;
    // With a full buffer, it is the gateway that keeps the client waiting.
    if (request.complete || request.readableLength >= request.readableHighWaterMark) return undefined;
    const rate = Math.max(MIN_BYTES_PER_SECOND, heldBytes / (TIMEOUTS_PER_BODY * this.timeoutSeconds));
    this.secondsBehind = Math.max(0, this.secondsBehind + elapsedSeconds - arrived / rate);
    if (this.secondsBehind < this.timeoutSeconds) return undefined;
    return new GatewayError(
      'request_timeout',
      `The request body came too slowly: it fell ${this.timeoutSeconds} s behind a pace of ${formatBytes(Math.round(rate))} a second. Send it again.`,
    );
  }

  checkReader(elapsedSeconds: number): GatewayError | undefined {
    const waiting = this.socket.writableLength;
    // A write counts as waiting until all of it has gone. Only libuv's queue shows a large one going bit by bit.
    const queued = (this.socket as { _handle?: { writeQueueSize?: number } })._handle?.writeQueueSize ?? 0;
    const delivered = waiting > 0 ? `${this.socket.bytesWritten - waiting} ${queued}` : '';
    this.secondsUnread = waiting > 0 && delivered === this.delivered ? this.secondsUnread + elapsedSeconds : 0;
    this.delivered = delivered;
    if (this.secondsUnread < this.timeoutSeconds) return undefined;
    return new GatewayError('client_closed', `The caller read nothing of the reply for ${this.timeoutSeconds} s.`);
  }
}
