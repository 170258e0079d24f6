import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { FastifyReply } from 'fastify';
import type { Config } from '../../config/schema.js';
import { type GatewayError, overloaded } from '../../core/errors.js';
import { sendError } from '../reply/send-error.js';
import { ClientClock } from './client-clock.js';

const POLL_MS = 10;
/** How long the last error of a reply that was cut short may take to leave. */
const LAST_WRITE_MS = 1000;

interface TrackedRequest {
  reply: FastifyReply;
  socket: Socket;
  /** Its place in the list, or -1 once it has left. */
  place: number;
  /** Cleared once it has been called. */
  onEnd?: () => Promise<void> | undefined;
  /** Only for a request that lasts until a tick. */
  clock?: ClientClock;
}

export function shuttingDown(): GatewayError {
  return overloaded('draining', 'This replica of the gateway is shutting down. Send the request again.');
}

/** The requests in flight. One ticker times them all, so that none needs a timer of its own. */
export class InFlightRequests {
  isDraining = false;
  readonly tickMs: number;
  /** Not a Set: the tables that one outgrows keep every request that was in them alive until a full collection. */
  private readonly requests: TrackedRequest[] = [];
  /** Requests that have not ended, or whose accounts are still being settled. */
  private unfinished = 0;
  private ticker?: NodeJS.Timeout;

  constructor(
    private readonly settings: Config['server'],
    private readonly onError: (error: unknown) => void,
  ) {
    this.tickMs = Math.ceil(Math.min(1, settings.clientTimeoutSeconds / 4, settings.keepAliveSeconds / 4) * 1000);
  }

  /** Calls `onEnd` once, however the request ends. Shutting down waits for what that returns. */
  watch(reply: FastifyReply, onEnd: TrackedRequest['onEnd']): void {
    const tracked: TrackedRequest = {
      reply,
      socket: reply.request.raw.socket,
      place: this.requests.length,
      onEnd,
      clock: undefined,
    };
    this.requests.push(tracked);
    this.unfinished++;
    this.ticker ??= setInterval(() => this.tick(), this.tickMs).unref();
    reply.raw.on('close', () => this.end(tracked));
  }

  /** Lets requests finish for up to `drainSeconds`, and then ends the rest with an error. */
  async drain(closeIdleConnections: () => void): Promise<void> {
    this.isDraining = true;
    await this.untilQuiet(this.settings.drainSeconds * 1000, () => {
      // Node takes a connection for idle even while the end of its reply is still on the way out.
      for (const { reply, onEnd } of this.requests) if (onEnd && reply.raw.writableEnded) return;
      closeIdleConnections();
    });
    for (const tracked of [...this.requests]) if (tracked.onEnd) interrupt(tracked.reply, shuttingDown());
    await this.untilQuiet(LAST_WRITE_MS);
  }

  /** For when the connections have been closed. */
  async close(): Promise<void> {
    clearInterval(this.ticker);
    for (const tracked of [...this.requests]) this.end(tracked);
    await this.untilQuiet(LAST_WRITE_MS);
  }

  private async untilQuiet(withinMs: number, meanwhile?: () => void): Promise<void> {
    const deadline = performance.now() + withinMs;
    while (this.unfinished > 0 && performance.now() < deadline) {
      meanwhile?.();
      await sleep(POLL_MS);
    }
  }

  private end(tracked: TrackedRequest): void {
    const { onEnd, reply, socket } = tracked;
    // The sender of a body that was refused is timed until it stops.
    if (reply.request.raw.complete || socket.destroyed) this.remove(tracked);
    if (!onEnd) return;
    tracked.onEnd = undefined;
    let settling: Promise<void> | undefined;
    try {
      settling = onEnd();
    } catch (error) {
      // This runs in an event listener, where a throw would end the process.
      this.onError(error);
    }
    if (settling) void settling.catch(this.onError).finally(() => this.unfinished--);
    else this.unfinished--;
  }

  private remove(tracked: TrackedRequest): void {
    if (tracked.place < 0) return;
    const last = this.requests.pop() as TrackedRequest;
    if (last !== tracked) {
      last.place = tracked.place;
      this.requests[last.place] = last;
    }
    tracked.place = -1;
  }

  private tick(): void {
    // Ticks are counted, not timed, so that a pause of the gateway's own is not held against clients.
    const elapsed = this.tickMs / 1000;
    for (const tracked of [...this.requests]) {
      const { reply, socket } = tracked;
      const { raw: request, exchange } = reply.request;
      // A pipelined request's response never closes if the connection goes first.
      if (socket.destroyed || (!tracked.onEnd && request.complete)) {
        this.end(tracked);
        continue;
      }
      tracked.clock ??= new ClientClock(socket, this.settings.clientTimeoutSeconds);
      const late =
        tracked.clock.checkSender(request, exchange.memory?.bytes ?? 0, elapsed) ?? tracked.clock.checkReader(elapsed);
      if (!late) this.keepAlive(reply, elapsed);
      else if (!reply.raw.headersSent) interrupt(tracked.reply, late);
      else {
        exchange.fail(late);
        socket.destroy();
      }
    }
  }

  private keepAlive({ raw: response, request: { exchange } }: FastifyReply, elapsedSeconds: number): void {
    if (exchange.silentSeconds === undefined || response.writableEnded || response.writableLength > 0) return;
    exchange.silentSeconds += elapsedSeconds;
    if (exchange.silentSeconds < this.settings.keepAliveSeconds) return;
    exchange.silentSeconds = 0;
    response.write(': keep-alive\n\n');
  }
}

/** Ends a request so that another can have its memory. */
export function displace(reply: FastifyReply, error: GatewayError): void {
  const { exchange, raw: request } = reply.request;
  // A client that is behind with the reply would otherwise decide when the memory comes free.
  const isBehind = reply.raw.writableLength > 0;
  // The body's reader answers by itself, and keeps the connection, so that a client which is still sending gets the error.
  if (request.complete) interrupt(reply, error);
  exchange.cancellation.abort(exchange.fail(error));
  if (isBehind) request.socket.destroy();
}

/** Cancels a request's work. A stream then writes the error as its last event; any other request is answered here. */
function interrupt(reply: FastifyReply, error: GatewayError): void {
  const { request } = reply;
  if (reply.raw.writableEnded) return;
  request.exchange.cancellation.abort(request.exchange.fail(error));
  if (reply.raw.headersSent) return;
  // Whoever is reading the body must hear that no more will come.
  reply.raw.once('close', () => request.raw.destroy(error));
  sendError(error, request, reply.header('connection', 'close'));
}
