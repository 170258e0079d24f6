import multipart, { type Multipart, type MultipartFile } from '@fastify/multipart';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { untilAborted } from '../../core/concurrency.js';
import { GatewayError, invalidRequest } from '../../core/errors.js';
import { formatBytes, KB } from '../../core/units.js';
import { quoted } from '../../dialects/fields.js';
import { BodyMeter } from '../admission/body-meter.js';
import type { Lease } from '../admission/lease.js';

const MAX_FIELDS = 64;
const MAX_FIELD_BYTES = 64 * KB;
/** Whoever receives the file bounds its size. */
const LIMITS = { parts: MAX_FIELDS + 1, fieldSize: MAX_FIELD_BYTES, fileSize: Number.POSITIVE_INFINITY };

const PROBLEMS: Readonly<Record<string, string>> = {
  FST_PARTS_LIMIT: `The form has more than ${MAX_FIELDS} fields.`,
  FST_PROTO_VIOLATION: 'The form has a field with a reserved name.',
  FST_INVALID_MULTIPART_CONTENT_TYPE: 'The request body must be multipart/form-data, as `curl -F` sends it.',
};
const MALFORMED = 'The form is cut short, or its boundary is not the one in the Content-Type header. Send it again.';

const isFile = (type: string | undefined, filename: string | undefined): boolean =>
  filename !== undefined || type === 'application/octet-stream';

/** The plugin would parse a field that is labelled as JSON, under no limits, so such a field is taken as a stream. */
const isStreamed = (_name: string | undefined, type: string | undefined, filename: string | undefined): boolean =>
  isFile(type, filename) || type?.startsWith('application/json') === true;

export interface Discardable {
  discard(): Promise<void>;
}

export interface FormFile<Content> {
  content: Content;
  /** Untrusted text, which may be empty. */
  filename: string;
  declaredType: string;
}

export interface Form<Content> {
  file: FormFile<Content>;
  fields: URLSearchParams;
}

export interface FormReader<Content, Result> {
  /** The name of the field that holds the file. */
  field: string;
  /** The memory that `receive` holds once it has been given so many bytes. */
  held(bytes: number): number;
  /** Takes the bytes as they arrive. If it throws, it must leave nothing behind. */
  receive(chunks: AsyncIterable<Buffer>): Promise<Content>;
  /** Called once the whole form has arrived. Afterwards the content is discarded, unless this has kept it. */
  use(form: Form<Content>): Promise<Result>;
}

/** Routes that call `readForm` are declared in here, so that no other request pays for the plugin's hooks. */
export function withForms(server: FastifyInstance, declareRoutes: (scope: FastifyInstance) => void): void {
  server.register(async (scope) => {
    // An encoded name can hold a slash, so `nameOf` drops the path, once it has decoded the name.
    await scope.register(multipart, { limits: LIMITS, preservePath: true, isPartAFile: isStreamed });
    declareRoutes(scope);
  });
}

/** Streams a form with one file, whose other fields may come before it or after. */
export async function readForm<Content extends Discardable, Result>(
  request: FastifyRequest,
  { field, held, receive, use }: FormReader<Content, Result>,
): Promise<Result> {
  const memory = request.exchange.memory as Lease;
  const meter = new BodyMeter(request.raw, { held, growth: 1 });
  const { signal } = request.exchange.cancellation;
  const fields = new URLSearchParams();
  let file: FormFile<Content> | undefined;
  try {
    for await (const part of partsOf(request, signal)) {
      if (part.type === 'field' || !isFile(part.mimetype, part.filename)) {
        const value = await textOf(part, signal);
        await memory.reserve(2 * value.length);
        fields.append(part.fieldname, value);
      } else {
        if (file)
          throw new GatewayError(
            'invalid_request',
            'The form has more than one file. Send each in a request of its own.',
          );
        if (part.fieldname !== field) throw badField(part, `holds a file, which belongs in "${field}"`);
        file = {
          content: await receive(chunksOf(part, meter, signal)),
          filename: nameOf(part),
          declaredType: part.mimetype,
        };
      }
    }
    request.exchange.receivedAt = performance.now();
    memory.stage = 'working';
    if (!file) throw invalidRequest(field, `must be a file with a name, as \`curl -F ${field}=@report.pdf\` sends it.`);
    return await use({ file, fields });
  } finally {
    await file?.content.discard();
  }
}

async function* partsOf(request: FastifyRequest, signal: AbortSignal): AsyncGenerator<Multipart> {
  // The parser would wait for ever on a request that closed before it began to listen.
  if (request.raw.destroyed) throw new GatewayError('client_closed', 'The caller closed the connection.');
  // The plugin would learn this from Fastify's body parsing, which is switched off.
  request.isMultipart = (): boolean => /^multipart\/form-data/i.test(request.headers['content-type'] ?? '');
  yield* readable(request.parts(), signal);
}

async function* chunksOf(part: MultipartFile, meter: BodyMeter, signal: AbortSignal): AsyncGenerator<Buffer> {
  for await (const chunk of readable(part.file, signal)) {
    await meter.count(chunk.length);
    yield chunk;
  }
  if (meter.arrived === 0) throw invalidRequest(part.fieldname, 'is empty. Send at least one byte.');
}

async function textOf(part: Multipart, signal: AbortSignal): Promise<string> {
  const tooLong = (): GatewayError => badField(part, `is over ${formatBytes(MAX_FIELD_BYTES)}`);
  if (part.type === 'field') {
    if (part.valueTruncated) throw tooLong();
    return String(part.value);
  }
  const bytes = Buffer.alloc(MAX_FIELD_BYTES);
  let length = 0;
  for await (const chunk of readable<Buffer>(part.file, signal)) {
    if (length + chunk.length > MAX_FIELD_BYTES) throw tooLong();
    length += chunk.copy(bytes, length);
  }
  const json = bytes.toString('utf8', 0, length).trim();
  try {
    // A JSON string stands for its content. Any other value is left to whoever knows the field.
    return json.startsWith('"') ? JSON.parse(json) : json;
  } catch {
    throw badField(part, 'is labelled as JSON and is not');
  }
}

/** It stops waiting when the request is cancelled, since a sender that has stalled would never wake it. */
async function* readable<Item>(items: AsyncIterable<Item>, signal: AbortSignal): AsyncGenerator<Item> {
  const iterator = items[Symbol.asyncIterator]();
  for (;;) {
    const next = await untilAborted(iterator.next(), signal).catch((error) => {
      throw signal.aborted ? signal.reason : unreadable(error);
    });
    if (next.done) return;
    yield next.value;
  }
}

/** The last step of the name, without .NET's RFC 2047 encoding or the three escapes of browsers, `fetch` and curl. */
function nameOf({ filename = '' }: MultipartFile): string {
  const name = filename
    .replace(/^=\?utf-8\?B\?([a-z\d+/]+=*)\?=$/i, (_word, base64) => Buffer.from(base64, 'base64').toString())
    .replace(/%(22|0D|0A)/g, (escaped) => decodeURIComponent(escaped));
  return name.slice(Math.max(name.lastIndexOf('/'), name.lastIndexOf('\\')) + 1);
}

function badField({ fieldname }: Multipart, problem: string): GatewayError {
  return new GatewayError('invalid_request', `The form field ${quoted(fieldname)} ${problem}.`);
}

function unreadable(cause: unknown): GatewayError {
  return new GatewayError('invalid_request', PROBLEMS[(cause as { code?: string }).code ?? ''] ?? MALFORMED);
}
