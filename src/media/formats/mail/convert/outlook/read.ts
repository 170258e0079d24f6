import { decompressRTF } from '@kenjiuno/decompressrtf';
import { GatewayError } from '../../../../../core/errors.js';
import { encapsulatedHtml } from '../../../office/legacy/rtf/encapsulated-html.js';
import { parseRtf } from '../../../office/legacy/rtf/parse.js';
import { rtfToMarkdown } from '../../../office/legacy/rtf/to-markdown.js';
import { decodeHtml } from '../charset.js';
import { MAX_NESTING, type Message, type Part, tooDeep } from '../message.js';
import { plainTextParts } from '../mime/plain-text.js';
import { readMessage, smimeParts } from '../mime/read.js';
import { fieldsOf } from './fields.js';
import { bytesOf, codePageOf, ID, type MapiMessage, numberOf, type Properties, TYPE, textOf } from './properties.js';

const [RTF_BODY, HTML_BODY] = [0x1009, 0x1013];
const [LONG_FILENAME, DISPLAY_NAME, LINKED_PATH, MIME_TYPE, CONTENT_ID] = [0x3707, 0x3001, 0x370d, 0x370e, 0x3712];
const RTF_HEADER_BYTES = 16;
const CHARSETS: Record<number, string> = {
  50220: 'iso-2022-jp',
  50221: 'iso-2022-jp',
  50222: 'iso-2022-jp',
  51932: 'euc-jp',
  51949: 'euc-kr',
};

export async function readMapiMessage(source: MapiMessage, depth = 0, outerCodePage?: number): Promise<Message> {
  const codePage = codePageOf(source.properties, outerCodePage);
  const parts = [await bodyOf(source.properties, codePage)];
  for (const attachment of source.attachments) parts.push(await attachmentParts(attachment, codePage, depth + 1));
  return { fields: fieldsOf(source, codePage), parts: parts.flat(), otherHeaders: 0 };
}

async function bodyOf(properties: Properties, codePage: number): Promise<Part[]> {
  const plain = plainTextParts(textOf(properties, ID.body, codePage));
  const [html, rtf] = [await htmlOf(properties, codePage), bytesOf(properties, RTF_BODY)];
  const formatted: Part | undefined = html ? { type: 'html', html } : rtf?.length ? rtfBody(rtf) : undefined;
  return formatted ? [{ type: 'alternatives', versions: [plain, [formatted]] }] : plain;
}

async function htmlOf(properties: Properties, codePage: number): Promise<string> {
  const { type, values: [bytes] = [] } = properties.get(HTML_BODY) ?? {};
  if (!bytes || type !== TYPE.binary) return textOf(properties, HTML_BODY, codePage);
  const sentIn = numberOf(properties, ID.internetCodePage);
  return decodeHtml(bytes, sentIn ? (CHARSETS[sentIn] ?? `cp${sentIn}`) : undefined);
}

function rtfBody(compressed: Buffer): Part {
  const damaged: Part = { type: 'omitted', name: 'the formatted body', why: 'it is damaged' };
  // The library believes the stated length, and would read on past the end.
  if (compressed.length < RTF_HEADER_BYTES || compressed.readUInt32LE(0) > compressed.length) return damaged;
  let rtf: Buffer;
  try {
    rtf = Buffer.from(decompressRTF([...compressed]));
  } catch {
    return damaged;
  }
  try {
    const html = encapsulatedHtml(parseRtf(rtf).root);
    return html ? { type: 'html', html } : { type: 'text', text: rtfToMarkdown(rtf) };
  } catch (error) {
    if (error instanceof GatewayError) return damaged;
    throw error;
  }
}

async function attachmentParts(
  { properties, message }: MapiMessage['attachments'][number],
  codePage: number,
  depth: number,
): Promise<Part[]> {
  const text = (id: number): string | undefined => textOf(properties, id, codePage) || undefined;
  const name = text(LONG_FILENAME) ?? text(DISPLAY_NAME) ?? text(ID.shortFilename);
  if (depth > MAX_NESTING) return [tooDeep(name ?? 'a part')];
  if (message) return [{ type: 'message', name, message: await readMapiMessage(message, depth, codePage) }];
  const [bytes, declaredType, id, link] = [
    bytesOf(properties, ID.attachmentData),
    text(MIME_TYPE),
    text(CONTENT_ID),
    text(LINKED_PATH),
  ];
  if (!bytes) {
    if (link) return [{ type: 'text', text: `[Attached as a link: ${name ?? ''} ${link}]` }];
    return [{ type: 'omitted', name: name ?? 'an attachment', why: 'it is an embedded object with no file in it' }];
  }
  // Outlook keeps all of a signed or encrypted message in one attachment.
  if (declaredType === 'multipart/signed') return (await readMessage(bytes, depth)).parts;
  if (name === 'smime.p7m') return smimeParts(bytes, depth);
  return [{ type: 'file', name, declaredType, bytes, addresses: id ? [`cid:${id}`] : [] }];
}
