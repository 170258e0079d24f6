import { randomUUID } from 'node:crypto';
import { Base64Payload, base64Length, type Chunks, type Payload } from './payload.js';

/**
 * Longer text is sent a piece at a time. In one write, all of it would be copied at once, and would stay queued in the
 * socket, uncounted, if the provider answered without reading it.
 */
const PIECE_CHARS = 128 * 1024;

/** The write in progress. `JSON.stringify` is synchronous, so there is never more than one. */
let writing: { marker?: string; splices: Splice[] } | undefined;

/** A JSON string, `prefix` and then base64, that is never built as a string. */
export class Splice {
  constructor(
    /** Empty, or the head of a data URL. It needs no escaping. */
    readonly prefix: string,
    readonly payload: Payload,
  ) {}

  /** The string itself, for base64 that came in a request and turned out not to be media. */
  toString(): string {
    if (!(this.payload instanceof Base64Payload)) throw new Error('Only writeJson can write this payload.');
    return this.prefix + this.payload.text();
  }

  toJSON(): string {
    if (!writing) return this.toString();
    // The marker is new for each body and never leaves the process, so no caller's text can equal it.
    writing.marker ??= randomUUID();
    writing.splices.push(this);
    return writing.marker;
  }
}

/** Bare base64 for a request body. It is typed as the string it will be on the wire, to suit the vendors' types. */
export function base64Of(payload: Payload): string {
  return new Splice('', payload) as unknown as string;
}

/** As `base64Of`, as a data URL. `mime` is one of our canonical types, never a caller's text. */
export function dataUrlOf(mime: string, payload: Payload): string {
  return new Splice(`data:${mime};base64,`, payload) as unknown as string;
}

/** A serialised JSON body: text, with payloads to be sent as base64 in between. It can be sent any number of times. */
export class JsonBody {
  readonly byteLength: number;

  constructor(readonly pieces: readonly (string | Payload)[]) {
    let length = 0;
    for (const piece of pieces) {
      length += typeof piece === 'string' ? Buffer.byteLength(piece) : base64Length(piece.size);
    }
    this.byteLength = length;
  }

  /** The whole body, when it is short and holds no payload. */
  get text(): string | undefined {
    const [first] = this.pieces as [string];
    return this.pieces.length === 1 && first.length <= PIECE_CHARS ? first : undefined;
  }

  chunks(): Chunks {
    const runs = this.pieces.map((piece) => (typeof piece === 'string' ? encodeText(piece) : piece.base64()));
    // Slices of the request are all at hand, and an array costs less for each than a generator does.
    return runs.every((run) => Array.isArray(run)) ? runs.flat() : inTurn(runs);
  }
}

function encodeText(text: string): Iterable<Buffer> {
  return text.length <= PIECE_CHARS ? [Buffer.from(text)] : encodeInPieces(text);
}

function* encodeInPieces(text: string): Generator<Buffer> {
  for (let at = 0; at < text.length; ) {
    let end = at + PIECE_CHARS;
    // The two halves of a surrogate pair must be encoded together.
    if ((text.codePointAt(end - 1) ?? 0) > 0xffff) end++;
    yield Buffer.from(text.slice(at, end));
    at = end;
  }
}

async function* inTurn(runs: Chunks[]): AsyncGenerator<Buffer> {
  for (const run of runs) yield* run;
}

/** `JSON.stringify`, except that the base64 of each `Splice` stays where it is. */
export function writeJson(value: unknown): JsonBody {
  const write: NonNullable<typeof writing> = { splices: [] };
  writing = write;
  let text: string;
  try {
    text = JSON.stringify(value);
  } finally {
    writing = undefined;
  }
  if (!write.marker) return new JsonBody([text]);

  return new JsonBody(
    text.split(write.marker).flatMap((before, index) => {
      const splice = write.splices[index];
      return splice ? [before + splice.prefix, splice.payload] : [before];
    }),
  );
}
