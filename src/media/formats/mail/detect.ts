import { KB } from '../../../core/units.js';
import type { UnidentifiedFile } from '../format.js';
import { essenceOf, filenameExtension, type Labels } from '../labels.js';
import { EML, EMLX, MAIL_TYPES, MBOX, MHTML } from './types.js';

const MAX_HEADER_BYTES = 64 * KB;
const BYTE_ORDER_MARK = /^\xef\xbb\xbf/;
/** What starts a message in an mbox: "From", the sender, and a time. */
export const MBOX_SEPARATOR = /^From (?=[^\n]{0,300}\d\d?:\d\d)[^\n]{1,300}\d{4}[^\n]{0,60}(?:\n|$)/;
export const STRICT_MBOX_SEPARATOR = /^From \S+ +[A-Z][a-z]{2} [A-Z][a-z]{2} +\d\d? \d\d:\d\d/;
/** git writes this date in place of a time. A patch is code, and must stay exactly as it is. */
const GIT_PATCH = /^From [\da-f]{40,64} Mon Sep 17 00:00:00 2001/;
/** Apple Mail puts the message's length before it. */
export const EMLX_LENGTH = /^(\d{1,10}) {0,10}\r?\n/;
const HEADER = /^([!-9;-~]{1,100}):/;
/** A memo may begin with "From:" and "Subject:", but only a program writes these. */
const BY_A_PROGRAM = ['mime-version', 'message-id', 'received', 'return-path', 'content-type', 'dkim-signature'];
const FOR_A_PERSON = ['from', 'to', 'subject'];

/** Which of the types of mail that are written as text the file is, if any. */
export async function textMailType({ head, reader, labels }: UnidentifiedFile): Promise<string | undefined> {
  const firstLine = head.toString('latin1', 0, KB).replace(BYTE_ORDER_MARK, '');
  const isMbox = MBOX_SEPARATOR.test(firstLine) && !GIT_PATCH.test(firstLine);
  const isEmlx = EMLX_LENGTH.test(firstLine);
  if (!isMbox && !isEmlx && !HEADER.test(firstLine)) return undefined;

  const start = (await reader.upTo(0, MAX_HEADER_BYTES)).toString('latin1').replace(BYTE_ORDER_MARK, '');
  const headers = headersIn(isMbox || isEmlx ? start.slice(start.indexOf('\n') + 1) : start);
  const has = (names: string[]): boolean => names.some((name) => headers.has(name));
  if (isMbox) {
    const isPlainlyMbox = has([...BY_A_PROGRAM, ...FOR_A_PERSON]) || STRICT_MBOX_SEPARATOR.test(firstLine);
    return isPlainlyMbox || isLabelled(labels, MBOX) ? MBOX : undefined;
  }
  if (isSavedPage(headers, labels)) return MHTML;
  // Settings in YAML, and forms, can have the same names. They have no addresses in them.
  const hasAddress = ['from', 'to', 'message-id', 'return-path'].some((name) => headers.get(name)?.includes('@'));
  const isMime = headers.has('mime-version') || headers.get('subject')?.startsWith('=?');
  const isMail = isLabelled(labels, EML)
    ? has([...BY_A_PROGRAM, ...FOR_A_PERSON])
    : (isMime || (hasAddress && has(BY_A_PROGRAM))) &&
      (has(FOR_A_PERSON) || /^multipart\//i.test(headers.get('content-type') ?? ''));
  if (!isMail) return undefined;
  return isEmlx ? EMLX : EML;
}

/** By name, each header's first line. They end at the first line that is none. */
function headersIn(text: string): Map<string, string> {
  const headers = new Map<string, string>();
  for (const line of text.split('\n')) {
    const name = HEADER.exec(line)?.[1];
    if (name) headers.set(name.toLowerCase(), line.slice(name.length + 1).trim());
    else if (!/^[ \t]/.test(line)) break;
  }
  return headers;
}

function isSavedPage(headers: Map<string, string>, labels: Labels): boolean {
  const type = headers.get('content-type');
  if (type === undefined || headers.has('to') || headers.get('from')?.includes('@')) return false;
  const hasPage = /^multipart\/related/i.test(type) || headers.has('content-location');
  return isLabelled(labels, MHTML) || (hasPage && headers.has('mime-version'));
}

const isLabelled = (labels: Labels, mime: string): boolean =>
  [mime, ...(MAIL_TYPES[mime] ?? [])].some((name) => name === essenceOf(labels) || name === filenameExtension(labels));
