import type { IncomingMessage } from 'node:http';
import { GatewayError } from '../../core/errors.js';
import { formatBytes } from '../../core/units.js';
import { type BodyCost, BodyMeter } from '../admission/body-meter.js';
import type { Lease } from '../admission/lease.js';
import { ChunkJoiner } from './chunk-joiner.js';
import { JsonReader } from './json-reader.js';

/** The growth is that of plain text: its bytes, parsed, and written out again. */
const JSON_COST: BodyCost = { held: (arrived) => arrived, growth: 3 };

/** Reads a body under the memory budget, which counts its bytes as they arrive and then what they are parsed into. */
export async function readJsonBody(request: IncomingMessage, maxBytes: number): Promise<unknown> {
  const { headers } = request;
  const memory = request.exchange.memory as Lease;
  const declared = Number(headers['content-length'] ?? 0);
  try {
    if (declared > maxBytes) throw tooLarge(maxBytes);
    memory.checkSize(declared);
    if ((headers['content-encoding'] ?? 'identity') !== 'identity') {
      throw new GatewayError('invalid_request', 'The request body is compressed. Send it without a Content-Encoding.');
    }
    return await receiveAndParse(request, memory, maxBytes);
  } catch (error) {
    memory.giveBack(memory.bytes);
    throw error;
  }
}

async function receiveAndParse(request: IncomingMessage, memory: Lease, maxBytes: number): Promise<unknown> {
  const reader = new JsonReader((bytes) => memory.reserve(bytes));
  const received = await receive(request, reader, maxBytes);
  request.exchange.receivedAt = performance.now();
  const value = await reader.finish();
  if (!reader.keepsChunks) memory.giveBack(received);
  memory.stage = 'working';
  return value;
}

/** Resolves to the body's length. */
function receive(request: IncomingMessage, reader: JsonReader, maxBytes: number): Promise<number> {
  const { cancellation } = request.exchange;
  return new Promise((resolve, reject) => {
    const meter = new BodyMeter(request, JSON_COST);
    const joiner = new ChunkJoiner((chunk) => reader.push(chunk));
    let waiting: Promise<void> | undefined;
    /** The request outlives its body, and must not keep it alive through a listener. */
    const stop = (): void => {
      request.off('data', onData).off('end', onEnd).off('error', onError);
      cancellation.unlisten(fail);
    };
    const fail = (error: unknown): void => {
      stop();
      reject(error);
    };
    const onError = (): void =>
      fail(new GatewayError('client_closed', 'The connection closed before the body was complete.'));
    const onEnd = (): void => {
      stop();
      try {
        joiner.end();
        resolve(waiting ? waiting.then(() => meter.arrived) : meter.arrived);
      } catch (error) {
        reject(error);
      }
    };
    const onData = (chunk: Buffer): void => {
      try {
        if (meter.arrived + chunk.length > maxBytes) throw tooLarge(maxBytes);
        waiting = meter.count(chunk.length);
        if (waiting) {
          request.pause();
          waiting.then(() => request.resume(), fail);
        }
        joiner.write(chunk);
      } catch (error) {
        fail(error);
      }
    };
    if (request.destroyed) return onError();
    request.on('data', onData).on('end', onEnd).on('error', onError);
    cancellation.listen(fail);
  });
}

function tooLarge(maxBytes: number): GatewayError {
  return new GatewayError(
    'request_too_large',
    `The request body is over ${formatBytes(maxBytes)}. Send large files by URL.`,
  );
}
