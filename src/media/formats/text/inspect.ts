import type { Payload } from '../../../core/payload.js';
import { estimateTextTokens } from '../../../core/text-tokens.js';
import { KB } from '../../../core/units.js';
import { typeIn } from '../file-types.js';
import type { UnidentifiedFile } from '../format.js';
import { essenceOf, filenameExtension, type Labels, parameterOf } from '../labels.js';
import { decode } from './decode.js';
import { isUtf8Piece, legacyEncoding, sniffEncoding } from './encoding.js';
import type { TextFacts } from './facts.js';
import { TEXT_TYPES } from './types.js';

const SAMPLE_BYTES = 64 * KB;
/** A longer file is judged by this many pieces, spread evenly through it. */
const MAX_PIECES = 8;
/** They choose among the types of a file that has proved to be text. As synonyms they would also vouch for links. */
const ALIASES = new Map([
  ['application/xml', 'text/xml'],
  ['application/xhtml+xml', 'text/html'],
  ['application/csv', 'text/csv'],
  ['text/json', 'application/json'],
  ['text/x-markdown', 'text/markdown'],
]);
/** An XML declaration, a comment, or a document type other than HTML's. */
const PROLOG = /\s*(?:<\?[^>]*>|<!--.*?-->|<!doctype\s(?!html)[^>[]*(?:\[[^\]]*\]\s*)?>)/isy;

export interface TextSample {
  encoding: string;
  /** The start of the file, decoded. */
  text: string;
  /** How many of the file's bytes that was. */
  bytes: number;
}

const samples = new WeakMap<UnidentifiedFile, Promise<TextSample | undefined>>();

/** Nothing for a binary file. Every format that is written as text looks at this, so it is read once for a file. */
export function textSampleOf(file: UnidentifiedFile): Promise<TextSample | undefined> {
  const sample = samples.get(file) ?? readSample(file);
  samples.set(file, sample);
  return sample;
}

export async function inspectText(file: UnidentifiedFile): Promise<TextFacts | undefined> {
  const sample = await textSampleOf(file);
  if (!sample) return undefined;
  const { encoding, text } = sample;
  const bytes = file.payload.size;
  const tokens = Math.ceil((estimateTextTokens(text) * bytes) / sample.bytes);
  return { kind: 'text', mime: textType(text, file.labels), bytes, encoding, tokens };
}

/** The text from its first element on, past any XML declaration, comments and document type. */
export function fromRootElement(text: string): string {
  let prologEnd = 0;
  for (PROLOG.lastIndex = 0; PROLOG.test(text); ) prologEnd = PROLOG.lastIndex;
  return text.slice(prologEnd).trimStart();
}

async function readSample({ payload, head, labels }: UnidentifiedFile): Promise<TextSample | undefined> {
  const charset = parameterOf(labels, 'charset');
  const sniffed = sniffEncoding(head, charset);
  if (!sniffed) return undefined;
  const start = await payload.read(0, Math.min(SAMPLE_BYTES, payload.size));
  const encoding = sniffed === '8-bit' ? await eightBitEncoding(payload, charset ?? charsetInMarkup(start)) : sniffed;
  return { encoding, text: await decode(start, encoding), bytes: start.length };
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
  if (/^<(!doctype\s+html|html|head|body)[\s>]/i.test(fromRootElement(text))) return 'text/html';
  const declared = essenceOf(labels);
  const labelled = [
    ALIASES.get(declared) ?? typeIn(TEXT_TYPES, declared) ?? declared,
    typeIn(TEXT_TYPES, filenameExtension(labels)),
  ];
  const specific = labelled.find((type) => type && type !== 'text/plain' && Object.hasOwn(TEXT_TYPES, type));
  return specific ?? (text.startsWith('<?xml') ? 'text/xml' : 'text/plain');
}
