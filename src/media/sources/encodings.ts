import { GatewayError } from '../../core/errors.js';

const PERCENT = 0x25;
const PADDING = 0x3d;
const byteSet = (characters: string): Uint8Array =>
  Uint8Array.from({ length: 256 }, (_, byte) => Number(characters.includes(String.fromCharCode(byte))));
const BASE64 = byteSet('ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/-_');
const SPACE = byteSet(' \t\r\n\f');
const HEX = byteSet('0123456789abcdefABCDEF');

/** The bytes that percent-encoded text spells. As in a browser, a `%` that starts no escape stands for itself. */
export function decodePercent(text: string): Buffer {
  const bytes = Buffer.from(text);
  let filled = bytes.indexOf(PERCENT);
  if (filled < 0) return bytes;
  for (let at = filled; at < bytes.length; at++) {
    const high = bytes[at + 1] ?? 0;
    const low = bytes[at + 2] ?? 0;
    const escaped = bytes[at] === PERCENT && HEX[high] && HEX[low];
    bytes[filled++] = escaped ? hexValue(high) * 16 + hexValue(low) : (bytes[at] as number);
    if (escaped) at += 2;
  }
  return bytes.subarray(0, filled);
}

const hexValue = (digit: number): number => (digit <= 0x39 ? digit - 0x30 : (digit | 0x20) - 0x57);

/** Base64 in either alphabet: wrapped, unpadded or percent-encoded. Unlike Node's decoder, it skips no bad character. */
export function decodeBase64(text: string): Buffer {
  const bytes = decodePercent(text);
  let digits = 0;
  let padding = 0;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at] as number;
    if (BASE64[byte]) {
      if (padding > 0) throw badBase64(`it goes on after its "=" padding, at position ${at}`);
      bytes[digits++] = byte;
    } else if (byte === PADDING) padding++;
    else if (!SPACE[byte]) throw badBase64(`the character at position ${at} is not in the base64 alphabet`);
  }
  if (digits % 4 === 1) throw badBase64(`its ${digits} characters cannot spell whole bytes, so it was cut short`);
  return Buffer.from(bytes.toString('latin1', 0, digits), 'base64');
}

function badBase64(problem: string): GatewayError {
  return new GatewayError(
    'invalid_media',
    `The file is not valid base64: ${problem}. Encode the whole file in one piece, or send an http(s) URL.`,
  );
}
