import { isAscii, isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { legacyEncoding } from '../../text/encoding.js';

/** Labels that mail programs put on anything. */
const SAYS_NOTHING = /^(|(us-?)?ascii|utf-?8|unknown.*|x-unknown|default.*|binary|base64|hex)$/;
const ALIASES: Record<string, string> = { 'iso-8859-1': 'windows-1252', 'iso-8859-8-i': 'iso-8859-8' };

/** Whether text in this charset looks like ASCII, so that nothing but its label tells how to read it. */
export const isSevenBit = (charset: string): boolean => /^(iso-2022-jp|(unicode-1-1-)?utf-7)/.test(charset);

/** A label is believed unless the bytes are plainly UTF-8. Without a usable one, the encoding is judged by the bytes. */
export async function decodeCharset(bytes: Buffer, label = ''): Promise<string> {
  const charset = label.toLowerCase();
  if (charset.startsWith('iso-2022-jp') || (!charset && isAscii(bytes) && bytes.includes('\x1b$B'))) {
    return new TextDecoder('iso-2022-jp').decode(bytes);
  }
  const isWide = /^(utf-?(16|32)|ucs)/.test(charset) && bytes.includes(0);
  if (isUtf8(bytes) && !isWide && !isSevenBit(charset)) return iconv.decode(bytes, 'utf-8');
  const name: string = Object.hasOwn(ALIASES, charset) ? (ALIASES[charset] as string) : charset;
  const isUsable = !SAYS_NOTHING.test(name) && iconv.encodingExists(name);
  return iconv.decode(bytes, isUsable ? name : await legacyEncoding(bytes));
}

export const decodeHtml = (bytes: Buffer, label?: string): Promise<string> =>
  decodeCharset(bytes, label || /charset=["']?([\w-]{1,40})/i.exec(bytes.toString('latin1', 0, 4096))?.[1]);
