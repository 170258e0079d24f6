import multipart, { type Multipart, type MultipartFile } from '@fastify/multipart';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { GatewayError, invalidRequest } from '../../core/errors.js';
import { formatBytes, KB } from '../../core/units.js';
import { quoted } from '../../dialects/fields.js';
import { BodyMeter } from '../admission/body-meter.js';
import type { Lease } from '../admission/memory-budget.js';
import { skipRest } from './read-body.js';

const MAX_FIELDS = 64;
const MAX_FIELD_BYTES = 64 * KB;
/** Whoever receives the file bounds its size. */
const LIMITS = { files: 1, parts: MAX_FIELDS + 1, fieldSize: MAX_FIELD_BYTES, fileSize: Number.POSITIVE_INFINITY };

const PROBLEMS: Readonly<Record<string, string>> = {
  FST_FILES_LIMIT: 'The form has more than one file. Send each in a request of its own.',
  FST_PARTS_LIMIT: `The form has more than ${MAX_FIELDS} fields.`,
  FST_PROTO_VIOLATION: 'The form has a field with a reserved name.',
  FST_INVALID_JSON_FIELD_ERROR: 'The form has a field that is labelled as JSON and is not.',
  FST_INVALID_MULTIPART_CONTENT_TYPE: 'The request body must be multipart/form-data, as `curl -F` sends it.',
};
const MALFORMED = 'The form is cut short, or its boundary is not the one in the Content-Type header. Send it again.';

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
    await scope.register(multipart, { limits: LIMITS, preservePath: true });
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
  const fields = new URLSearchParams();
  let file: FormFile<Content> | undefined;
  try {
    for await (const part of partsOf(request)) {
      if (part.type === 'field') {
        if (part.valueTruncated) throw badField(part, `is over ${formatBytes(MAX_FIELD_BYTES)}`);
        const value = typeof part.value === 'string' ? part.value : JSON.stringify(part.value);
        await memory.reserve(2 * value.length);
        fields.append(part.fieldname, value);
      } else {
        if (part.fieldname !== field) throw badField(part, `holds a file, which belongs in "${field}"`);
        file = { content: await receive(chunksOf(part, meter)), filename: nameOf(part), declaredType: part.mimetype };
      }
    }
    request.exchange.receivedAt = performance.now();
    memory.stage = 'working';
    if (!file) throw invalidRequest(field, `must be a file with a name, as \`curl -F ${field}=@report.pdf\` sends it.`);
    return await use({ file, fields });
  } catch (error) {
    await skipRest(request.raw);
    throw error;
  } finally {
    await file?.content.discard();
  }
}

async function* partsOf(request: FastifyRequest): AsyncGenerator<Multipart> {
  // The parser would wait for ever on a request that closed before it began to listen.
  if (request.raw.destroyed) throw new GatewayError('client_closed', 'The caller closed the connection.');
  // The plugin would learn this from Fastify's body parsing, which is switched off.
  request.isMultipart = (): boolean => /^multipart\/form-data/i.test(request.headers['content-type'] ?? '');
  yield* readable(request.parts());
}

async function* chunksOf(part: MultipartFile, meter: BodyMeter): AsyncGenerator<Buffer> {
  for await (const chunk of readable(part.file)) {
    await meter.count(chunk.length);
    yield chunk;
  }
  if (meter.arrived === 0) throw invalidRequest(part.fieldname, 'is empty. Send at least one byte.');
}

async function* readable<Item>(items: AsyncIterable<Item>): AsyncGenerator<Item> {
  try {
    yield* items;
  } catch (error) {
    throw unreadable(error);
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
