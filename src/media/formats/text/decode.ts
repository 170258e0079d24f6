import { isUtf8 } from 'node:buffer';
import { StringDecoder } from 'node:string_decoder';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { UNCOUNTED } from '../../../core/memory-lease.js';
import { BytesPayload, type Payload } from '../../../core/payload.js';
import { KB, MB } from '../../../core/units.js';
import { stringBytesOf } from '../../run/text-size.js';
import { legacyEncoding } from './encoding.js';
import type { TextFacts } from './facts.js';

const MENDED_BYTES_PER_TURN = 128 * KB;
const LONE_BYTE = /(?<![\x80-\xff])[\x80-\xff](?![\x80-\xff])/g;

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

export const markNulRuns = (text: string): string => text.replace(/\0{4,}/g, ({ length }) => `[${length} NULs]`);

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

export async function decode(bytes: Buffer, encoding: string): Promise<string> {
  if (encoding === 'utf-8') return bytes.toString().replace(/^\ufeff+/, '');
  // iconv-lite has no encodings that switch by escape sequences.
  if (encoding === 'iso-2022-jp') return new TextDecoder(encoding).decode(bytes);
  const decoder = (await import('iconv-lite')).default.getDecoder(encoding as 'utf8');
  let text = '';
  for (let at = 0; at < bytes.length; at += MB) {
    if (at > 0) await nextTurn();
    text += decoder.write(bytes.subarray(at, at + MB));
  }
  return (text + (decoder.end() ?? '')).replace(/^\ufeff+/, '');
}
