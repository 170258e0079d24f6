import type { Payload } from '../../../core/payload.js';
import { estimateTextTokens } from '../../../core/text-tokens.js';
import { KB, MB } from '../../../core/units.js';
import { typeIn } from '../file-types.js';
import type { UnidentifiedFile } from '../format.js';
import { essenceOf, filenameExtension, type Labels, parameterOf } from '../labels.js';
import { decode, markNulRuns } from './decode.js';
import {
  type EncodingGuess,
  guessEncoding,
  hasStrayControls,
  isUtf8Piece,
  sniffEncoding,
  unmarkedUtf16,
} from './encoding.js';
import type { TextFacts } from './facts.js';
import { NUL_RUN, scan } from './scan.js';
import { TEXT_TYPES } from './types.js';

const SAMPLE_BYTES = 64 * KB;
/** A longer file is judged by this many pieces, spread evenly through it. */
const MAX_PIECES = 8;
const MAX_LEADING_NULS = 16 * MB;
const CHARSET_IN_MARKUP = /<(?:\?xml\s[^<>]{0,200}encoding|meta\s[^<>]{0,200}charset) ?= ?["']?([\w-]+)/i;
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

export interface TextSample extends EncodingGuess {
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
  const { payload, labels } = file;
  const { text } = sample;
  const { hasInlineFiles, hasNulRuns, legacyPiece } = await scan(payload, sample.encoding);
  const wasAllSampled = payload.size <= MAX_PIECES * SAMPLE_BYTES;
  const { encoding, otherEncoding } =
    legacyPiece && !wasAllSampled ? await guessEncoding(legacyPiece, statedCharsets(labels, text)) : sample;
  const mime = textType(text, labels);
  return {
    kind: 'text',
    mime,
    bytes: payload.size,
    encoding,
    tokens: Math.ceil((estimateTextTokens(text) * payload.size) / sample.bytes),
    ...(otherEncoding && { otherEncoding }),
    ...(hasInlineFiles && { hasInlineFiles }),
    ...(hasNulRuns && { hasNulRuns }),
    ...(hasStrayControls(hasNulRuns ? markNulRuns(text) : text) && { hasControls: true }),
    // A server that calls HTML plain text is showing its source.
    ...(mime === 'text/html' && labels.isDownloaded && essenceOf(labels) !== 'text/plain' && { isFetchedPage: true }),
  };
}

export async function sniffText(file: UnidentifiedFile): Promise<string | undefined> {
  const sample = await textSampleOf(file);
  return sample && textType(sample.text, file.labels);
}

/** The text from its first element on, past any XML declaration, comments and document type. */
export function fromRootElement(text: string): string {
  let prologEnd = 0;
  for (PROLOG.lastIndex = 0; PROLOG.test(text); ) prologEnd = PROLOG.lastIndex;
  return text.slice(prologEnd).trimStart();
}

async function readSample({ payload, head, labels }: UnidentifiedFile): Promise<TextSample | undefined> {
  const offset = await leadingNuls(payload, head);
  const first = offset > 0 ? await payload.read(offset, head.length) : head;
  const sniffed = (await unmarkedUtf16(first)) ?? sniffEncoding(first, parameterOf(labels, 'charset'));
  if (!sniffed || (offset > 0 && (sniffed !== '8-bit' || !first.includes('\n')))) return undefined;
  const start = await payload.read(offset, Math.min(SAMPLE_BYTES, payload.size));
  const guess = sniffed === '8-bit' ? await eightBitEncoding(payload, start, labels) : { encoding: sniffed };
  return { ...guess, text: await decode(start, guess.encoding), bytes: start.length };
}

/** A log that was emptied while its program kept writing starts with as many NULs as it had bytes. */
async function leadingNuls(payload: Payload, head: Buffer): Promise<number> {
  if (!NUL_RUN.equals(head.subarray(0, NUL_RUN.length))) return 0;
  const nuls = Buffer.alloc(SAMPLE_BYTES);
  for (let at = 0; at < Math.min(payload.size, MAX_LEADING_NULS); at += SAMPLE_BYTES) {
    const piece = await payload.read(at, SAMPLE_BYTES);
    if (!piece.equals(nuls.subarray(0, piece.length))) return at + piece.findIndex(Boolean);
  }
  return 0;
}

async function eightBitEncoding(payload: Payload, start: Buffer, labels: Labels): Promise<EncodingGuess> {
  const count = Math.min(Math.ceil(payload.size / SAMPLE_BYTES), MAX_PIECES);
  const length = Math.min(SAMPLE_BYTES, payload.size);
  for (let index = 0; index < count; index++) {
    const offset = index && Math.floor(((payload.size - length) * index) / (count - 1));
    const piece = await payload.read(offset, length);
    if (!isUtf8Piece(piece, index === 0, index === count - 1))
      return guessEncoding(piece, statedCharsets(labels, start.toString('latin1')));
  }
  return { encoding: 'utf-8' };
}

/** What the sender says, and then what the markup says. */
function statedCharsets(labels: Labels, start: string): string[] {
  return [parameterOf(labels, 'charset'), CHARSET_IN_MARKUP.exec(start)?.[1]].filter((name) => name !== undefined);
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
