import { decodeWords } from 'postal-mime';
import { decodeCharset } from '../charset.js';

/** A message or one of its parts. The headers are unfolded, with one character for each byte. */
export interface Entity {
  headers: [name: string, value: string][];
  body: Buffer;
}

export interface StructuredHeader {
  /** In lower case. */
  value: string;
  parameters: Map<string, string>;
}

const HEADER = /^([!-9;-~]{1,100})[ \t]{0,10}:/;
const PARAMETER = /[;\s]([\w*.-]{1,60})\s{0,10}=\s{0,10}(?:"((?:[^"\\]|\\.){0,4000})"|([^;]*))/g;
const [LINE_FEED, RETURN, EQUALS] = [0x0a, 0x0d, 0x3d];

/** The headers end at a blank line. A line that is no header starts the body too, unless headers go on after it. */
export function readEntity(bytes: Buffer): Entity {
  const headers: Entity['headers'] = [];
  let at = 0;
  while (at < bytes.length) {
    const end = lineEnd(bytes, at);
    const line = bytes.toString('latin1', at, end).replace(/\r{0,2}\n$/, '');
    if (line === '') return { headers, body: bytes.subarray(end) };
    const [match, name] = HEADER.exec(line) ?? [];
    const last = headers.at(-1);
    if (match && name) headers.push([name.toLowerCase(), line.slice(match.length).trimStart()]);
    else if (last && /^[ \t]/.test(line)) last[1] += ` ${line.trimStart()}`;
    else if (last && !line.startsWith('--') && HEADER.test(bytes.toString('latin1', end, end + 120)))
      last[1] += ` ${line}`;
    else break;
    at = end;
  }
  return { headers, body: bytes.subarray(at) };
}

export const lineEnd = (bytes: Buffer, from: number): number => bytes.indexOf(LINE_FEED, from) + 1 || bytes.length;

export const headerOf = ({ headers }: Entity, name: string): string | undefined =>
  headers.find(([each]) => each === name)?.[1].trim();

/** For people to read. Raw bytes in a header are most likely in the charset of the body. */
export async function headerText(value: string, charset?: string): Promise<string> {
  const bytes = Buffer.from(value, 'latin1');
  return decodeWords(await decodeCharset(bytes, /[\x80-\xff]/.test(value) ? charset : undefined));
}

export function structuredHeader(entity: Entity, name: string): StructuredHeader {
  const header = headerOf(entity, name) ?? '';
  const parameters = new Map<string, string>();
  for (const [, key = '', quoted, bare = ''] of header.matchAll(PARAMETER)) {
    parameters.set(key.toLowerCase(), quoted?.replace(/\\(["\\])/g, '$1') ?? bare.trim());
  }
  return { value: (header.split(/[;\s(]/, 1)[0] as string).toLowerCase(), parameters };
}

/** A parameter that may be cut into numbered pieces, and percent-encoded in a charset that it names (RFC 2231). */
export async function parameterText({ parameters }: StructuredHeader, name: string): Promise<string | undefined> {
  const keys = parameters.has(`${name}*`) ? [`${name}*`] : [];
  while (keys[0] !== `${name}*`) {
    const key = [`${name}*${keys.length}*`, `${name}*${keys.length}`].find((each) => parameters.has(each));
    if (!key) break;
    keys.push(key);
  }
  let charset: string | undefined;
  const pieces = (keys.length > 0 ? keys : [name]).map((key, index) => {
    const piece = parameters.get(key) ?? '';
    if (!key.endsWith('*')) return piece;
    const [prefix = '', stated] = (index === 0 && /^([\w-]*)'[\w-]*'/.exec(piece)) || [];
    charset ??= stated;
    return piece
      .slice(prefix.length)
      .replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
  });
  const bytes = Buffer.from(pieces.join(''), 'latin1');
  return decodeWords(await decodeCharset(bytes, charset)) || undefined;
}

/** The body without its transfer encoding. */
export function contentOf(entity: Entity): Buffer {
  const encoding = structuredHeader(entity, 'content-transfer-encoding').value.replaceAll('"', '');
  const { value: type } = structuredHeader(entity, 'content-type');
  if (encoding === 'quoted-printable' && !type.startsWith('multipart/')) return fromQuotedPrintable(entity.body);
  // A part that holds others may not be encoded. Some are, and some only say so.
  const isRaw = /^(multipart|message)\//.test(type) && /[:-]/.test(entity.body.toString('latin1', 0, 1024));
  if (encoding !== 'base64' || isRaw) return entity.body;
  // Node stops at the first padding, and some programs pad every line.
  const runs = entity.body.toString('latin1').split(/=+/);
  return Buffer.concat(runs.map((run) => Buffer.from(run, 'base64')));
}

function fromQuotedPrintable(encoded: Buffer): Buffer {
  const bytes = Buffer.alloc(encoded.length);
  let length = 0;
  for (let at = 0; at < encoded.length; at++) {
    let byte = encoded[at] as number;
    if (byte === EQUALS) {
      let next = at + 1;
      while (encoded[next] === 0x20 || encoded[next] === 0x09 || encoded[next] === RETURN) next++;
      if (next >= encoded.length || encoded[next] === LINE_FEED) {
        at = next;
        continue;
      }
      const hex = encoded.toString('latin1', at + 1, at + 3);
      if (/^[\da-f]{2}$/i.test(hex)) [byte, at] = [Number.parseInt(hex, 16), at + 2];
    }
    bytes[length++] = byte;
  }
  return bytes.subarray(0, length);
}

/** The parts of a multipart body, and whether its closing line was there. Nothing if no part is opened. */
export function splitMultipart(body: Buffer, boundary: string): { parts: Buffer[]; isClosed: boolean } | undefined {
  const delimiter = Buffer.from(`--${boundary}`, 'latin1');
  const parts: Buffer[] = [];
  let start: number | undefined;
  for (let at = body.indexOf(delimiter), end = 0; at >= 0; at = body.indexOf(delimiter, end)) {
    end = lineEnd(body, at);
    const rest = body.toString('latin1', at + delimiter.length, end).trim();
    if ((at > 0 && body[at - 1] !== LINE_FEED) || (rest !== '' && rest !== '--')) continue;
    if (start !== undefined) parts.push(body.subarray(start, Math.max(start, at - (body[at - 2] === RETURN ? 2 : 1))));
    if (rest === '--') return start === undefined ? undefined : { parts, isClosed: true };
    start = end;
  }
  return start === undefined ? undefined : { parts: [...parts, body.subarray(start)], isClosed: false };
}
