import type { Part } from '../message.js';
import { ENCRYPTED } from './smime.js';

const UUENCODE_START = /^begin [0-7]{3,4} (\S.{0,254})$/;
const BASE64_LINE = /^[> ]{0,20}[A-Za-z\d+/]{60,}={0,2}$/;
/** A key or a certificate, which may be what the mail is about, is shorter. */
const MIN_BASE64_LINES = 60;

/** Joins the lines that the sender's program broke (RFC 3676). */
export function unflow(text: string, deletesSpace: boolean): string {
  const lines: string[] = [];
  let openQuotes: string | undefined;
  for (const line of text.split(/\r?\n/)) {
    const quotes = (/^>*/.exec(line) as RegExpExecArray)[0];
    const content = line.slice(quotes.length).replace(/^ /, '');
    const flows = content.endsWith(' ') && content !== '-- ';
    const kept = flows && deletesSpace ? content.slice(0, -1) : content;
    if (quotes === openQuotes) lines[lines.length - 1] += kept;
    else lines.push(quotes ? `${quotes} ${kept}` : kept);
    openQuotes = flows ? quotes : undefined;
  }
  return lines.join('\n');
}

/** A plain body, with the encoded blocks that it may hold taken out: uuencoded files, PGP, and quoted attachments. */
export function plainTextParts(text: string): Part[] {
  const lines = text.split(/\r\n?|\n/);
  const parts: Part[] = [];
  let start = 0;
  const endOf = (from: number, isInside: (line: string) => boolean): number => {
    let end = from;
    while (end < lines.length && isInside(lines[end] as string)) end++;
    return end;
  };
  const take = (from: number, end: number, part: Part): void => {
    parts.push({ type: 'text', text: lines.slice(start, from).join('\n') }, part);
    start = end;
  };
  for (let at = 0; at < lines.length; at = Math.max(at + 1, start)) {
    const line = lines[at] as string;
    const name = UUENCODE_START.exec(line)?.[1];
    if (name) {
      const end = endOf(at + 1, (each) => /^[ -`]*$/.test(each));
      if (lines[end] !== 'end') continue;
      take(at, end + 1, { type: 'file', name, addresses: [], bytes: uudecode(lines.slice(at + 1, end)) });
    } else if (line === '-----BEGIN PGP MESSAGE-----') {
      const end = endOf(at + 1, (each) => /^([\w+/=]*|(Version|Comment|Charset): .*)$/.test(each));
      take(at, lines[end]?.startsWith('-----END') ? end + 1 : end, {
        type: 'omitted',
        name: 'a PGP message',
        why: ENCRYPTED,
      });
    } else if (BASE64_LINE.test(line)) {
      const end = endOf(at, (each) => BASE64_LINE.test(each));
      if (end - at < MIN_BASE64_LINES) at = end - 1;
      else take(at, end, { type: 'omitted', name: `${end - at} lines of the text`, why: 'they are base64 data' });
    }
  }
  return [...parts, { type: 'text', text: lines.slice(start).join('\n') }];
}

/** Each line starts with its length in bytes, and each character stands for six bits. */
function uudecode(lines: string[]): Buffer {
  const decodeLine = (line: string): Uint8Array => {
    const sixBits = (at: number): number => ((line.charCodeAt(at) || 32) - 32) & 63;
    return Uint8Array.from({ length: sixBits(0) }, (_, index) => {
      const [at, place] = [1 + Math.floor(index / 3) * 4 + (index % 3), index % 3];
      return (sixBits(at) << (2 + 2 * place)) | (sixBits(at + 1) >> (4 - 2 * place));
    });
  };
  return Buffer.concat(lines.map(decodeLine));
}
