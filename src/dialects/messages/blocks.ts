import { withSource } from '../../core/caller-json.js';
import { UNSIGNED_CITATION } from '../../core/citations.js';
import type { Content, TextPart } from '../../core/conversation.js';
import { invalidRequest } from '../../core/errors.js';
import { isObject, type JsonObject } from '../../core/json.js';
import type { Attachment, MediaSource } from '../../core/media.js';
import { escapeClosingTags, quoteName } from '../../core/wrapper-text.js';
import { cacheMark, listAt, locatorAt, objectAt, optionalString, quoted, stringAt } from '../fields.js';
import { decodePages, sourceOfFileId, sourceOfLocator } from '../media-fields.js';
import { decodeMediaPart } from '../media-parts.js';
import { checked, rewritten } from '../source.js';
import { annotations, withoutMedia } from './unread.js';

type Part = Content<Attachment>;

const inDocument = (text: string): string => escapeClosingTags(text, ['document', 'context']);

/** Each block of some content, with its place in the request. A string stands for one text block. */
export function blocksAt(content: unknown, param: string): [JsonObject, string][] {
  if (typeof content === 'string') return content ? [[{ type: 'text', text: content }, param]] : [];
  if (content != null && !Array.isArray(content))
    throw invalidRequest(param, 'must be a string or an array of blocks.');
  return listAt(content, param).map((block, index) => [objectAt(block, `${param}[${index}]`), `${param}[${index}]`]);
}

export function decodeContent(content: unknown, param: string): Part[] {
  return blocksAt(content, param).flatMap(([block, at]) => decodeBlock(block, at));
}

export function decodeBlock(block: JsonObject, param: string): Part[] {
  const { type, ...fields } = block;
  switch (stringAt(type, `${param}.type`)) {
    case 'text': {
      const { text, ...rest } = fields;
      if (Array.isArray(rest.citations)) rest.citations = replayableCitations(rest.citations);
      const part: TextPart = { type: 'text', text: stringAt(text, `${param}.text`), ...annotations(rest, param) };
      return [withSource(part, rewritten(checked(block, ['citations']), { citations: rest.citations }))];
    }
    case 'image': {
      const { source, ...rest } = fields;
      if (source === undefined && (rest.data ?? rest.url ?? rest.base64))
        return [otherDoorsMedia(block, param) as Part];
      return [{ ...attachment(source, param), declaredKind: 'image', ...annotations(rest, param) }];
    }
    case 'document':
      return decodeDocument(block, param);
    default:
      return [otherDoorsMedia(block, param) ?? withSource(kept(block, standIn(block, param), param), { json: block })];
  }
}

/**
 * A document with files in it is laid out flat, so that they are fitted like any others. `document_start` and
 * `document_end` mark it off: Anthropic gets the one block back, and any other provider gets their text.
 */
function decodeDocument(block: JsonObject, param: string): Part[] {
  const { type: _type, source: given, cache_control: control, pages, ...fields } = block;
  const source = objectAt(given, `${param}.source`);
  const file = (): Attachment => ({ ...attachment(source, param), pages: decodePages(pages ?? source.pages, param) });
  const context = optionalString(fields.context);
  const opening = `<document${attribute('title', fields.title)}>${context ? `\n<context>${inDocument(context)}</context>` : ''}`;
  if (source.type === 'text') {
    return [
      kept(block, `${opening}\n${inDocument(stringAt(source.data, `${param}.source.data`))}\n</document>`, param),
    ];
  }

  const isContent = source.type === 'content';
  if (!isContent && Object.values(fields).every((value) => value === null)) {
    return [{ ...file(), ...annotations({ cache_control: control }, param) }];
  }
  const inner = isContent ? decodeContent(source.content, `${param}.source.content`) : [file()];
  if (inner.some((part) => part.type === 'text' && part.block)) {
    throw invalidRequest(`${param}.source.content`, 'may hold only text and image blocks.');
  }
  return [
    kept({ ...fields, type: 'document_start', source: isContent ? { type: 'content' } : undefined }, opening, param),
    ...inner.map((part) =>
      part.type === 'text' ? { ...part, text: inDocument(part.text) } : { ...part, enclosingTag: 'document' },
    ),
    kept({ type: 'document_end', cache_control: control }, '</document>', param),
  ];
}

/**
 * A reply's citation names the provider's copy of the document, and a request's has no such field. One that we wrote for
 * another provider's search has no index that Anthropic would take.
 */
function replayableCitations(citations: unknown[]): unknown[] | undefined {
  const isOurs = (citation: unknown): boolean => isObject(citation) && citation.encrypted_index === UNSIGNED_CITATION;
  const hasFileId = (citation: unknown): citation is JsonObject => isObject(citation) && 'file_id' in citation;
  if (!citations.some((citation) => isOurs(citation) || hasFileId(citation))) return citations;
  const kept = citations.filter((citation) => !isOurs(citation));
  return kept.length > 0
    ? kept.map((citation) => (hasFileId(citation) ? { ...citation, file_id: undefined } : citation))
    : undefined;
}

function otherDoorsMedia(block: JsonObject, param: string): Attachment | undefined {
  const media = decodeMediaPart(block, param);
  return media && { ...media.attachment, cache: cacheMark(block.cache_control) };
}

function attachment(value: unknown, param: string): Attachment {
  const source = objectAt(value, `${param}.source`);
  const declaredType = optionalString(source.media_type);
  return { type: 'attachment', param, source: decodeSource(source, param), declaredType, hints: {} };
}

function decodeSource(source: JsonObject, param: string): MediaSource {
  if (source.type === 'base64') return { type: 'locator', value: locatorAt(source.data, param) };
  if (source.type === 'url') return sourceOfLocator(locatorAt(source.url, param));
  if (source.type === 'file') return sourceOfFileId(stringAt(source.file_id, `${param}.source.file_id`));
  const known = 'base64, url or file, or for a document text or content';
  throw invalidRequest(`${param}.source`, `has the type ${quoted(source.type)}, which is not known. Use ${known}.`);
}

function kept(block: JsonObject, text: string, param: string): TextPart {
  return {
    type: 'text',
    text,
    block: { param, value: withoutMedia(block, param) },
    cache: cacheMark(block.cache_control),
  };
}

/** What a provider that does not know the block is told. Empty when no text can stand for it. */
function standIn(block: JsonObject, param: string): string {
  if (block.type === 'tool_reference')
    return `The tool ${stringAt(block.tool_name, `${param}.tool_name`)} is available.`;
  if (block.type === 'compaction') return optionalString(block.content) ?? '';
  if (block.type !== 'search_result') return '';
  const passages = listAt(block.content, `${param}.content`).map((passage, index) =>
    stringAt(isObject(passage) ? passage.text : undefined, `${param}.content[${index}].text`),
  );
  const opening = `<search_result${attribute('source', block.source)}${attribute('title', block.title)}>`;
  const body = passages.length > 0 ? `\n${escapeClosingTags(passages.join('\n'), ['search_result'])}` : '';
  return `${opening}${body}\n</search_result>`;
}

function attribute(name: string, value: unknown): string {
  return typeof value === 'string' ? ` ${name}=${quoteName(value)}` : '';
}
