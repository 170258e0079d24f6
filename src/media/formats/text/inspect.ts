import { isUtf8 } from 'node:buffer';
import { StringDecoder } from 'node:string_decoder';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { UNCOUNTED } from '../../../core/memory-lease.js';
import { mimeOfExtension } from '../../../core/mime.js';
import { BytesPayload, type Payload } from '../../../core/payload.js';
import { estimateTextTokens } from '../../../core/text-tokens.js';
import { KB, MB } from '../../../core/units.js';
import { stringBytesOf } from '../../run/text-size.js';
import type { Labels, TextFacts } from '../facts.js';
import { essenceOf, parameterOf, typeOfFilename } from '../labels.js';
import { isUtf8Piece, legacyEncoding } from './encoding.js';

const SAMPLE_BYTES = 64 * KB;
/** A longer file is judged by this many pieces, spread evenly through it. */
const MAX_PIECES = 8;
const MENDED_BYTES_PER_TURN = 128 * KB;
const LONE_BYTE = /(?<![\x80-\xff])[\x80-\xff](?![\x80-\xff])/g;
const TEXT_TYPES = new Set([
  'text/markdown',
  'text/csv',
  'text/tab-separated-values',
  'text/html',
  'text/xml',
  'application/json',
]);
const ALIASES = new Map([
  ['application/xml', 'text/xml'],
  ['application/xhtml+xml', 'text/html'],
  ['application/csv', 'text/csv'],
  ['text/json', 'application/json'],
  ['text/x-markdown', 'text/markdown'],
]);
/** An XML declaration, a comment, or a document type other than HTML's. */
const PROLOG = /\s*(?:<\?[^>]*>|<!--.*?-->|<!doctype\s(?!html)[^>[]*(?:\[[^\]]*\]\s*)?>)/isy;

/** `sniffed` is what `sniffEncoding` said. An SVG is text too, and is returned with its own type. */
export async function inspectText(payload: Payload, sniffed: string, labels: Labels): Promise<TextFacts> {
  const sample = await payload.read(0, Math.min(SAMPLE_BYTES, payload.size));
  const stated = parameterOf(labels, 'charset') ?? charsetInMarkup(sample);
  const encoding = sniffed === '8-bit' ? await eightBitEncoding(payload, stated) : sniffed;
  const text = await decode(sample, encoding);
  const tokens = Math.ceil((estimateTextTokens(text) * payload.size) / sample.length);
  return { kind: 'text', mime: textType(text, labels), bytes: payload.size, encoding, tokens };
}

/** The whole text, without a byte-order mark. */
export async function decodeText(
  payload: Payload,
  { encoding }: Pick<TextFacts, 'encoding'>,
  memory = UNCOUNTED,
): Promise<string> {
  if (!(payload instanceof BytesPayload)) memory.take(payload.size);
  const bytes = await payload.bytes();
  memory.take(stringBytesOf(bytes));
  if (encoding !== 'utf-8' || isUtf8(bytes)) return decode(bytes, encoding);
  // A long file was only sampled, and its few accented letters may have been missed.
  const actual = await legacyEncoding(bytes);
  return actual === 'utf-8' ? decodeWithStrays(bytes) : decode(bytes, actual);
}

/** A lone byte among ASCII is never UTF-8. It was pasted in from Windows-1252. */
async function decodeWithStrays(bytes: Buffer): Promise<string> {
  const { default: iconv } = await import('iconv-lite');
  const upperHalf = iconv.decode(Buffer.from(Array.from({ length: 128 }, (_, n) => 128 + n)), 'windows-1252');
  const asUtf8 = [...upperHalf].map((character) => Buffer.from(character).toString('latin1'));
  const isAsciiAt = (at: number): boolean => (bytes[at] ?? 0) < 128;
  const decoder = new StringDecoder();
  let text = '';
  for (let start = 0; start < bytes.length; start += MENDED_BYTES_PER_TURN) {
    const mended = bytes
      .toString('latin1', start, start + MENDED_BYTES_PER_TURN)
      // At the edge of a piece the pattern cannot see the byte's neighbour.
      .replace(LONE_BYTE, (byte, at: number) =>
        isAsciiAt(start + at - 1) && isAsciiAt(start + at + 1) ? (asUtf8[byte.charCodeAt(0) - 128] ?? byte) : byte,
      );
    text += decoder.write(Buffer.from(mended, 'latin1'));
    await nextTurn();
  }
  return (text + decoder.end()).replace(/^\ufeff+/, '');
}

async function decode(bytes: Buffer, encoding: string): Promise<string> {
  if (encoding === 'utf-8') return bytes.toString().replace(/^\ufeff+/, '');
  const decoder = (await import('iconv-lite')).default.getDecoder(encoding as 'utf8');
  let text = '';
  for (let at = 0; at < bytes.length; at += MB) {
    if (at > 0) await nextTurn();
    text += decoder.write(bytes.subarray(at, at + MB));
  }
  return (text + (decoder.end() ?? '')).replace(/^\ufeff+/, '');
}

async function eightBitEncoding(payload: Payload, stated: string | undefined): Promise<string> {
  const count = Math.min(Math.ceil(payload.size / SAMPLE_BYTES), MAX_PIECES);
  const length = Math.min(SAMPLE_BYTES, payload.size);
  for (let index = 0; index < count; index++) {
    const offset = index && Math.floor(((payload.size - length) * index) / (count - 1));
    const piece = await payload.read(offset, length);
    if (!isUtf8Piece(piece, index === 0, index === count - 1)) return legacyEncoding(piece, stated);
  }
  return 'utf-8';
}

function charsetInMarkup(sample: Buffer): string | undefined {
  const start = sample.toString('latin1', 0, KB);
  return /<(?:\?xml\s[^>]*encoding|meta\s[^>]*charset)=["']?([\w-]+)/i.exec(start)?.[1]?.toLowerCase();
}

function textType(text: string, labels: Labels): string {
  let prologEnd = 0;
  for (PROLOG.lastIndex = 0; PROLOG.test(text); ) prologEnd = PROLOG.lastIndex;
  const root = text.slice(prologEnd).trimStart();
  if (/^<(\w+:)?svg[\s>]/.test(root)) return 'image/svg+xml';
  if (/^<(!doctype\s+html|html|head|body)[\s>]/i.test(root)) return 'text/html';
  const declared = essenceOf(labels);
  const labelled = [ALIASES.get(declared) ?? mimeOfExtension(declared) ?? declared, typeOfFilename(labels)];
  return (
    labelled.find((type) => type && TEXT_TYPES.has(type)) ?? (text.startsWith('<?xml') ? 'text/xml' : 'text/plain')
  );
}
