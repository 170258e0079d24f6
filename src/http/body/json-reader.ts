import { isAscii, isUtf8 } from 'node:buffer';
import { randomUUID } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { GatewayError } from '../../core/errors.js';
import { indexKeyBytes } from '../../core/index-keys.js';
import type { JsonObject } from '../../core/json.js';
import { BYTES_PER_VALUE } from '../../core/json-limits.js';
import { BYTES_PER_TURN, base64Length } from '../../core/payload.js';
import type { Splice } from '../../core/spliced-json.js';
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

/** Text is held twice: parsed, and written out again for the provider. */
const COPIES_OF_TEXT = 2;

/** Is asked for memory before it is used. A promise makes the reader wait. */
type Reserve = (bytes: number) => Promise<void> | undefined;

/** `JSON.parse` for a body that arrives in chunks, except that long base64 stays in those chunks, as a `Splice`. */
export class JsonReader {
  /** Whether the value points into the chunks. Otherwise they are garbage once it is parsed. */
  keepsChunks = false;
  private chunks: Buffer[] = [];
  private readonly scanner = new JsonScanner();
  /** How far `take` has come: the chunk, and its position in the body. */
  private next = 0;
  private position = 0;
  /** One character beyond Latin-1 doubles the size of all the text that is written out with it. */
  private bytesPerCharacter = 1;

  constructor(private readonly reserve: Reserve = () => undefined) {}

  push(chunk: Buffer): void {
    if (chunk.length === 0) return;
    this.scanner.scan(chunk);
    this.chunks.push(chunk);
  }

  /** The value, or a promise of it when there is base64 to check or memory to wait for. */
  finish(): unknown {
    return this.scanner.spans.length === 0 ? this.parse(this.chunks) : this.liftAndParse();
  }

  private parse(chunks: Buffer[]): unknown {
    this.chunks = [];
    if (this.scanner.hasWideEscape || !chunks.every((chunk) => isAscii(chunk))) this.bytesPerCharacter = 2;
    const length = chunks.reduce((sum, chunk) => sum + chunk.length, 0);
    const waiting = this.reserve(this.sizeOfText(length) + this.scanner.values * BYTES_PER_VALUE);
    return waiting ? waiting.then(() => this.counted(parse(chunks))) : this.counted(parse(chunks));
  }

  private counted(value: unknown): unknown {
    const waiting = this.scanner.hasIndexKey ? this.reserve(indexKeyBytes(value)) : undefined;
    return waiting ? waiting.then(() => value) : value;
  }

  private sizeOfText(characters: number): number {
    return characters * this.bytesPerCharacter * COPIES_OF_TEXT;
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
    const value = await this.parse(rest.flat());
    if (splices.length === 0) return value;

    const texts: [holder: JsonObject, field: string, splice: Splice][] = [];
    visitMarked(value, marker, (holder, field, index) => {
      const splice = splices[index] as Splice;
      if (!MEDIA_FIELDS.has(field)) texts.push([holder, field, splice]);
      else {
        holder[field] = splice;
        this.keepsChunks = true;
      }
    });
    const length = texts.reduce((sum, [, , { payload }]) => sum + base64Length(payload.size), 0);
    if (length > 0) await this.reserve(this.sizeOfText(length));
    for (const [holder, field, splice] of texts) holder[field] = String(splice);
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

function visitMarked(
  node: unknown,
  marker: string,
  visit: (holder: JsonObject, field: string, index: number) => void,
): void {
  if (typeof node !== 'object' || node === null) return;
  for (const [field, value] of Object.entries(node)) {
    if (typeof value === 'string' && value.startsWith(marker))
      visit(node as JsonObject, field, Number(value.slice(marker.length)));
    else visitMarked(value, marker, visit);
  }
}
