import { decodeCharset, decodeHtml, isSevenBit } from '../charset.js';
import { MAX_NESTING, type Message, type Part, tooDeep } from '../message.js';
import {
  contentOf,
  type Entity,
  headerOf,
  headerText,
  parameterText,
  readEntity,
  splitMultipart,
  structuredHeader,
} from './entity.js';
import { plainTextParts, unflow } from './plain-text.js';
import { ENCRYPTED, signedContent } from './smime.js';

const SHOWN = [
  'From',
  'Sender',
  'Reply-To',
  'To',
  'Cc',
  'Bcc',
  'Newsgroups',
  'Date',
  'Subject',
  'Importance',
  'Sensitivity',
  'Keywords',
  'Comments',
];
/** They are used up in reading the message. */
const STRUCTURAL = /^(mime-version$|content-)/;
/** A bounce's report, and the headers that it quotes, are part of what the message says. */
const BODY_TEXT =
  /^(text\/(plain|rfc822-headers)|message\/(global-)?(delivery-status|disposition-notification|feedback-report|headers))$/;
const MESSAGE = /^message\/(rfc822|global|news)$/;
const SIGNATURE = /^application\/(x-)?(pkcs7|pgp)-signature$/;

export async function readMessage(bytes: Buffer, depth = 0): Promise<Message> {
  const entity = readEntity(bytes);
  const charset = structuredHeader(entity, 'content-type').parameters.get('charset');
  const fields: Message['fields'] = [];
  for (const label of SHOWN) {
    for (const [name, value] of entity.headers) {
      if (name === label.toLowerCase()) fields.push([label, await headerText(value, charset)]);
    }
  }
  const otherHeaders = entity.headers.filter(([name]) => !STRUCTURAL.test(name)).length - fields.length;
  const address = headerOf(entity, 'snapshot-content-location');
  if (address) fields.push(['Address', await headerText(address)]);
  return { fields, otherHeaders, parts: await partsOf(entity, depth) };
}

async function partsOf(entity: Entity, depth: number, defaultType = 'text/plain'): Promise<Part[]> {
  const contentType = structuredHeader(entity, 'content-type');
  const disposition = structuredHeader(entity, 'content-disposition');
  const type = contentType.value.includes('/') ? contentType.value : defaultType;
  const name = (await parameterText(disposition, 'filename')) ?? (await parameterText(contentType, 'name'));
  if (depth > MAX_NESTING) return [tooDeep(name ?? 'a part')];
  const bytes = contentOf(entity);
  const { parameters } = contentType;
  const charset = parameters.get('charset')?.toLowerCase();

  if (type === 'multipart/encrypted') return [{ type: 'omitted', name: 'the content', why: ENCRYPTED }];
  if (type.startsWith('multipart/')) return multipart(bytes, type, parameters.get('boundary'), depth + 1);
  if (MESSAGE.test(type)) return [{ type: 'message', name, message: await readMessage(bytes, depth + 1) }];
  if (SIGNATURE.test(type)) {
    return [{ type: 'omitted', name: name ?? 'signature', why: 'it is a digital signature, which was not checked' }];
  }
  if (/pkcs7-mime$/.test(type) || name === 'smime.p7m') return smimeParts(bytes, depth + 1);
  // The other half of such a pair is the file itself.
  if (type === 'application/applefile')
    return [{ type: 'omitted', name: name ?? type, why: 'it is only the icon and settings of a Mac file' }];

  if (bytes.length <= 2 && headerOf(entity, 'x-apple-content-length')) {
    return [{ type: 'omitted', name: name ?? type, why: 'Apple Mail keeps it in a file of its own' }];
  }

  const location = headerOf(entity, 'content-location')?.replaceAll(' ', '');
  const isBody = disposition.value !== 'attachment' && !name;
  if (isBody && type === 'text/html') return [{ type: 'html', html: await decodeHtml(bytes, charset), base: location }];
  if (isBody && BODY_TEXT.test(type)) {
    const text = await decodeCharset(bytes, charset);
    const isFlowed = parameters.get('format')?.toLowerCase() === 'flowed';
    return plainTextParts(isFlowed ? unflow(text, parameters.get('delsp')?.toLowerCase() === 'yes') : text);
  }
  const id = headerOf(entity, 'content-id')?.replace(/^<|>$/g, '');
  const addresses = [id && `cid:${id}`, location].filter((address) => address !== undefined);
  if (charset && isSevenBit(charset)) {
    return [
      { type: 'file', name, addresses, declaredType: type, bytes: Buffer.from(await decodeCharset(bytes, charset)) },
    ];
  }
  return [{ type: 'file', name, addresses, declaredType: charset ? `${type}; charset=${charset}` : type, bytes }];
}

async function multipart(body: Buffer, type: string, boundary: string | undefined, depth: number): Promise<Part[]> {
  // Where the header names no boundary or a wrong one, the body shows it.
  const shown = /^--(\S{1,200})\r?\ncontent-/im.exec(body.toString('latin1', 0, 4096))?.[1];
  const split = (boundary && splitMultipart(body, boundary)) || (shown && splitMultipart(body, shown));
  if (!split) return plainTextParts(await decodeCharset(body));
  const children: Part[][] = [];
  for (const bytes of split.parts) {
    children.push(await partsOf(readEntity(bytes), depth, type === 'multipart/digest' ? 'message/rfc822' : undefined));
  }
  const parts: Part[] =
    type === 'multipart/alternative' ? [{ type: 'alternatives', versions: children }] : children.flat();
  if (!split.isClosed) parts.push({ type: 'omitted', name: 'any further parts', why: 'the message is cut short' });
  return parts;
}

/** What an S/MIME envelope holds, if it is only signed. */
export async function smimeParts(envelope: Buffer, depth: number): Promise<Part[]> {
  const content = signedContent(envelope);
  if (!content) return [{ type: 'omitted', name: 'the content', why: ENCRYPTED }];
  return partsOf(readEntity(content), depth);
}
