import { isUtf8 } from 'node:buffer';
import { randomUUID } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { GatewayError } from '../core/errors.js';
import type { JsonObject } from '../core/json.js';
import { BYTES_PER_TURN } from '../core/payload.js';
import type { Splice } from '../core/spliced-json.js';
import { JsonScanner } from './json-scan.js';
import { liftBase64 } from './lift-base64.js';

/** The fields in which some dialect carries media. Lifted base64 in any other becomes a string again. */
const MEDIA_FIELDS = new Set([
  'url',
  'data',
  'file_data',
  'file_url',
  'image_url',
  'input_audio',
  'audio_url',
  'video_url',
  'document_url',
]);

/** `JSON.parse` for a body that arrives in chunks, except that long base64 stays in those chunks, as a `Splice`. */
export class JsonReader {
  private readonly chunks: Buffer[] = [];
  private readonly scanner = new JsonScanner();
  /** How far `take` has come: the chunk, and its position in the body. */
  private next = 0;
  private position = 0;

  push(chunk: Buffer): void {
    if (chunk.length === 0) return;
    this.scanner.scan(chunk);
    this.chunks.push(chunk);
  }

  /** The value, or a promise of it when there is base64 to check. */
  finish(): unknown {
    return this.scanner.spans.length === 0 ? parse(this.chunks) : this.liftAndParse();
  }

  private async liftAndParse(): Promise<unknown> {
    // The marker is new for each body and never leaves the process, so no caller's text can start with it.
    const marker = randomUUID();
    const splices: Splice[] = [];
    const rest: Buffer[][] = [];
    let pausedAt = 0;
    for (const { start, end } of this.scanner.spans) {
      if (start - pausedAt >= BYTES_PER_TURN) {
        pausedAt = start;
        await nextTurn();
      }
      rest.push(this.take(start));
      const slices = this.take(end);
      const splice = await liftBase64(slices);
      rest.push(splice ? [Buffer.from(marker + (splices.push(splice) - 1))] : slices);
    }
    rest.push(this.take(Number.POSITIVE_INFINITY));
    const value = parse(rest.flat());
    if (splices.length > 0) putBack(value, marker, splices);
    return value;
  }

  /** The bytes from the end of the last call up to `end`. */
  private take(end: number): Buffer[] {
    const taken: Buffer[] = [];
    for (let chunk = this.chunks[this.next]; chunk && this.position < end; chunk = this.chunks[this.next]) {
      const length = Math.min(chunk.length, end - this.position);
      this.position += length;
      taken.push(length < chunk.length ? chunk.subarray(0, length) : chunk);
      if (length < chunk.length) this.chunks[this.next] = chunk.subarray(length);
      else this.next++;
    }
    return taken;
  }
}

function parse(chunks: Buffer[]): unknown {
  const bytes = chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks);
  if (!isUtf8(bytes)) throw new GatewayError('invalid_request', 'The request body is not valid UTF-8.');
  const text = bytes.toString();
  try {
    return JSON.parse(text.charCodeAt(0) === 0xfeff ? text.slice(1) : text);
  } catch (error) {
    // Some of the parser's messages quote the body, and its positions leave out what was lifted.
    const reason = /^[^"]*?(?= in JSON| after JSON)|^Unexpected end of JSON input/.exec((error as Error).message)?.[0];
    throw new GatewayError('invalid_request', `The request body is not valid JSON${reason ? `: ${reason}` : ''}.`);
  }
}

function putBack(node: unknown, marker: string, splices: Splice[]): void {
  if (typeof node !== 'object' || node === null) return;
  for (const [field, value] of Object.entries(node)) {
    if (typeof value === 'string' && value.startsWith(marker)) {
      const splice = splices[Number(value.slice(marker.length))];
      (node as JsonObject)[field] = MEDIA_FIELDS.has(field) ? splice : String(splice);
    } else {
      putBack(value, marker, splices);
    }
  }
}
