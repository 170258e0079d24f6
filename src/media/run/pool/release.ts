import { MessageChannel, type MessagePort } from 'node:worker_threads';

let closedPort: MessagePort | undefined;

/**
 * Frees buffers now. Left to the collector, a few large bodies are enough to set off a full collection, again and again.
 * Each buffer becomes empty, so nothing may still be reading it or writing it to a socket.
 */
export function release(buffers: readonly Buffer[]): void {
  // A buffer that is transferred to a closed port is detached and dropped.
  if (!closedPort) {
    closedPort = new MessageChannel().port1;
    closedPort.close();
  }
  const owned = buffers.filter((buffer) => buffer.length > 0 && buffer.length === buffer.buffer.byteLength);
  closedPort.postMessage(
    undefined,
    owned.map((buffer) => buffer.buffer as ArrayBuffer),
  );
}
