import { GatewayError } from '../../core/errors.js';
import { MAX_MEMBERS } from '../../core/json-limits.js';
import { visitChunks } from '../../core/payload.js';
import { tooLong } from '../../gateway/conversations/kept-responses.js';
import type { Lease } from '../admission/lease.js';
import { JsonReader } from './json-reader.js';

const [OPEN, COMMA, CLOSE] = ['[', ',', ']'].map((mark) => Buffer.from(mark)) as [Buffer, Buffer, Buffer];

/** The items of kept JSON arrays, read as one request body is: under its limits, counted, and with files left as bytes. */
export async function readKeptItems(arrays: Buffer[][], memory: Lease): Promise<unknown[]> {
  const reader = new JsonReader((bytes) => memory.reserve(bytes));
  const chunks = [...arrays.flatMap((pieces, at) => [at === 0 ? OPEN : COMMA, ...pieces]), CLOSE];
  try {
    await visitChunks(chunks, (chunk) => reader.push(chunk));
  } catch (error) {
    throw error instanceof GatewayError ? tooLong('one request may hold') : error;
  }
  const items = ((await reader.finish()) as unknown[][]).flat();
  if (items.length > MAX_MEMBERS) throw tooLong(`${MAX_MEMBERS} items`);
  return items;
}
