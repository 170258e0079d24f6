import type { IncomingMessage } from 'node:http';
import { finished } from 'node:stream/promises';
import { GatewayError } from '../core/errors.js';
import { formatBytes } from '../core/units.js';
import { JsonReader } from './json-reader.js';

/** Reads a body under the byte budget. A declared length is reserved before any of it is read. */
export async function readJsonBody(request: IncomingMessage, maxBytes: number): Promise<unknown> {
  const { headers, exchange } = request;
  const declared = Number(headers['content-length'] ?? 0);
  try {
    if (declared > maxBytes) throw tooLarge(maxBytes);
    if ((headers['content-encoding'] ?? 'identity') !== 'identity') {
      throw new GatewayError('invalid_request', 'The request body is compressed. Send it without a Content-Encoding.');
    }
    const waiting = exchange.budget.reserve(exchange, declared);
    if (waiting) await waiting;
    return await receive(request, declared, maxBytes);
  } catch (error) {
    await skipRest(request);
    throw error;
  }
}

/** Reads the rest of the body and throws it away, so that a client which is still sending gets the error. */
export async function skipRest(request: IncomingMessage): Promise<void> {
  request.unpipe().resume();
  // Such a connection is closed straight after the reply, which would reset it under the sender.
  if (request.headers.connection?.toLowerCase() === 'close') await finished(request).catch(() => undefined);
}

function receive(request: IncomingMessage, reserved: number, maxBytes: number): Promise<unknown> {
  const { exchange } = request;
  return new Promise((resolve, reject) => {
    const reader = new JsonReader();
    let received = 0;
    const fail = (error: unknown): void => {
      request.off('data', onData).off('end', onEnd).off('error', onError);
      reject(error);
    };
    const onError = (): void =>
      fail(new GatewayError('client_closed', 'The connection closed before the body was complete.'));
    const onEnd = (): void => {
      exchange.receivedAt = performance.now();
      try {
        resolve(reader.finish());
      } catch (error) {
        reject(error);
      }
    };
    const onData = (chunk: Buffer): void => {
      try {
        received += chunk.length;
        if (received > maxBytes) throw tooLarge(maxBytes);
        const waiting = received > reserved && exchange.budget.reserve(exchange, chunk.length);
        if (waiting) {
          request.pause();
          waiting.then(() => request.resume(), fail);
        }
        reader.push(chunk);
      } catch (error) {
        fail(error);
      }
    };
    if (request.destroyed) onError();
    else request.on('data', onData).on('end', onEnd).on('error', onError);
  });
}

function tooLarge(maxBytes: number): GatewayError {
  return new GatewayError(
    'request_too_large',
    `The request body is over ${formatBytes(maxBytes)}. Send large files by URL.`,
  );
}
