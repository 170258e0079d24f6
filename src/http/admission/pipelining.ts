import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';

const MAX_UNANSWERED = 32;

const unanswered = new WeakMap<Socket, { count: number }>();

/**
 * Node starts every request that a client has pipelined, and keeps each reply until those before it have been read.
 * A connection that runs too far ahead is closed. Says whether this request is to be served.
 */
export function admitOnConnection(socket: Socket, response: ServerResponse): boolean {
  // A reply has the socket from the start unless another is ahead of it.
  if (response.socket) return true;
  const waiting = unanswered.get(socket) ?? { count: 0 };
  unanswered.set(socket, waiting);
  response.once('socket', () => waiting.count--);
  if (++waiting.count > MAX_UNANSWERED) socket.destroy();
  return !socket.destroyed;
}
