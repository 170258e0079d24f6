import type { IncomingMessage } from 'node:http';
import { GatewayError } from '../core/errors.js';
import { formatBytes } from '../core/units.js';
import { JsonReader } from './json-reader.js';

/** On a refusal the rest of the body is read and thrown away, so that a client which is still sending gets the error. */
export function readJsonBody(request: IncomingMessage, maxBytes: number): Promise<unknown> {
  const tooLarge = (): GatewayError =>
    new GatewayError(
      'request_too_large',
      `The request body is over ${formatBytes(maxBytes)}. Send large files by URL.`,
    );
  if (Number(request.headers['content-length']) > maxBytes) throw tooLarge();
  if ((request.headers['content-encoding'] ?? 'identity') !== 'identity') {
    throw new GatewayError('invalid_request', 'The request body is compressed. Send it without a Content-Encoding.');
  }

  return new Promise((resolve, reject) => {
    const reader = new JsonReader();
    let received = 0;
    const onEnd = (): void => resolve(reader.finish());
    const onData = (chunk: Buffer): void => {
      try {
        received += chunk.length;
        if (received > maxBytes) throw tooLarge();
        reader.push(chunk);
      } catch (error) {
        request.off('data', onData).off('end', onEnd);
        reject(error);
      }
    };
    request.on('data', onData).on('end', onEnd);
    request.on('error', () =>
      reject(new GatewayError('client_closed', 'The connection closed before the body was complete.')),
    );
  });
}
