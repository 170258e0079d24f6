import { isAscii } from 'node:buffer';
import { base64Length } from '../../core/payload.js';
import { Splice } from '../../core/spliced-json.js';
import { KB } from '../../core/units.js';

const SLICE_CHARACTERS = 32 * KB;
const OUTSIDE_LATIN_1 = /[\u0100-\uffff]/;

/** The most that UTF-8 or a legacy encoding takes as a string: one letter outside Latin-1 makes every character two bytes. */
export const stringBytesOf = (encoded: Buffer): number => (isAscii(encoded) ? 1 : 2) * encoded.length;

/** What a text takes again in the provider's body, where a control character grows sixfold. */
export function bodyBytesOf(text: string): number {
  const bytes = jsonBytesOf(text);
  return OUTSIDE_LATIN_1.test(text) ? Math.max(bytes, 2 * (bytes - Buffer.byteLength(text) + text.length)) : bytes;
}

/** `Buffer.byteLength(JSON.stringify(value))` for plain data, without making that string. */
export function jsonBytesOf(value: unknown): number {
  if (typeof value === 'string') return quotedBytesOf(value);
  if (typeof value !== 'object' || value === null) return (JSON.stringify(value) ?? 'null').length;
  if (value instanceof Splice) return value.prefix.length + base64Length(value.payload.size) + 2;
  // Each member is followed by a comma or by the closing bracket.
  let members = 0;
  if (Array.isArray(value)) for (const item of value) members += jsonBytesOf(item) + 1;
  else {
    for (const [key, item] of Object.entries(value)) {
      if (item !== undefined) members += quotedBytesOf(key) + 1 + jsonBytesOf(item) + 1;
    }
  }
  return 1 + Math.max(members, 1);
}

function quotedBytesOf(text: string): number {
  let bytes = 2;
  for (let start = 0, end = 0; start < text.length; start = end) {
    end = start + SLICE_CHARACTERS;
    // Half of a surrogate pair would be escaped.
    if ((text.codePointAt(end - 1) ?? 0) > 0xffff) end++;
    bytes += Buffer.byteLength(JSON.stringify(text.slice(start, end))) - 2;
  }
  return bytes;
}
